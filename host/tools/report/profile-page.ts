import { macsPerCycle } from '../../../hw-design/interface/engines.js';
import {
  formatBytes,
  formatCount,
  formatPercent,
  formatRounded,
  plural,
  type Column,
} from '../../base/format.js';
import { describePlatform } from '../../compiler/platform.js';
import { describeScheduling } from '../../package/scheduling.js';
import type { NoiseReport } from '../noise/measure.js';
import { mbPerGop, type LayerProfile } from '../profile/layers.js';
import type { Profile } from '../profile/profile.js';
import { sourceLines } from './assumptions.js';
import type { ProfileData } from './chart-data.js';
import { chart, folded, list, markup, section, table, type Markup } from './html.js';
import { describeWeakest, NOISE_COLUMNS } from './noise-text.js';
import { page } from './page.js';

const KIB = 1024;

function formatIntensity(value: number | undefined): string {
  return value === undefined ? '-' : formatRounded(value);
}

function headline(profile: Profile): Markup {
  const { model, cycles, cycleSource, ms, utilisation, ddrBytes, exact } = profile;
  const facts = [
    ['Total time', `${formatRounded(profile.totalMs)} ms`],
    ['Images a second', formatRounded(profile.imagesPerSecond)],
    [`Fabric cycles, ${cycleSource}`, formatCount(cycles)],
    ['Fabric time', `${formatRounded(ms)} ms`],
    ['CPU time, estimated', `${formatRounded(model.report.cpuMs)} ms`],
    ['Utilisation', formatPercent(utilisation)],
    [`DDR traffic, ${cycleSource}`, formatBytes(ddrBytes)],
    ['MB per GOP', formatIntensity(profile.mbPerGop)],
  ];
  const verdict = exact
    ? markup`<p class="note">Compiled with --fc ${model.fc}${describeScheduling(model)}. The output equals the reference interpreter's.</p>`
    : markup`<p class="alarm">The output differs from the reference interpreter's. "zynapse verify" names the layer.</p>`;
  return markup`${verdict}<dl>${facts.map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

function lossSection({ losses }: Profile): Markup {
  const items = losses.map(
    ({ text, advice }) => markup`<li><strong>${text}</strong> <span class="advice">${advice}</span></li>`,
  );
  return markup`<section><h2>The largest losses</h2><ol id="losses">${items}</ol></section>`;
}

function savingSection({ savings }: Profile): Markup {
  if (savings.length === 0) return markup``;
  const items = savings.map(({ text }) => markup`<li>${text}</li>`);
  return markup`<section><h2>What the build options save</h2><ul id="savings">${items}</ul></section>`;
}

function layerColumns(isCounted: boolean): Column<LayerProfile>[] {
  const figure = (title: string, cell: (layer: LayerProfile) => string): Column<LayerProfile> => ({
    title,
    cell: (layer) => (layer.cycles > 0 ? cell(layer) : ''),
    isNumber: true,
  });
  const ifCounted = (column: Column<LayerProfile>): Column<LayerProfile>[] => (isCounted ? [column] : []);
  return [
    { title: 'layer', cell: (layer) => layer.name },
    { title: 'operator', cell: (layer) => layer.op },
    figure('predicted cycles', (layer) => formatCount(layer.predictedCycles)),
    ...ifCounted(figure('counted cycles', (layer) => formatCount(layer.cycles))),
    figure('use', (layer) => formatPercent(layer.utilisation)),
    figure('predicted DDR', (layer) => formatBytes(layer.predictedDdrBytes)),
    ...ifCounted(figure('counted DDR', (layer) => formatBytes(layer.ddrBytes))),
    figure('MB per GOP', (layer) => formatIntensity(layer.mbPerGop)),
    { title: 'CPU ms', cell: (layer) => (layer.cpuMs > 0 ? formatRounded(layer.cpuMs) : ''), isNumber: true },
    { title: 'schedule', cell: (layer) => (layer.where === 'cpu' ? `CPU: ${layer.why}` : layer.schedule) },
  ];
}

function describeTraffic({ model: { report }, cycleSource, ddrBytes }: Profile): string {
  const amount = (bytes: number): string =>
    `${formatBytes(bytes)} (${formatIntensity(mbPerGop(bytes, report.fabricMacs))} MB per GOP)`;
  const counted =
    cycleSource === 'counted'
      ? `Counted: ${amount(ddrBytes)}.`
      : 'With --on rtl, counted bytes stand beside them.';
  return `Predicted: ${amount(report.predictedDdrBytes)}, with descriptors. ${counted}`;
}

function fabricSections(profile: Profile): Markup[] {
  const { cycleSource, layers } = profile;
  return [
    section(
      `Utilisation and stalls, ${cycleSource}`,
      "Each bar is a layer's cycles, and dark green is the part that a full array would need. Fused layers count with the layer before.",
      chart('stalls', 'Cycles of each layer by cause, and its utilisation', 380),
      folded('All layers', table(layerColumns(cycleSource === 'counted'), layers)),
    ),
    section(
      `Roofline, ${cycleSource}`,
      'Layers under the slope are limited by DDR, and those under the flat by the array. Larger dots take longer. ' +
        'A layer stands above the roof if its weights were fetched ahead, or if it skips rows that nothing reads.',
      chart('roofline', 'Operations a second against operations a byte', 360),
    ),
    section(
      'DDR traffic',
      describeTraffic(profile),
      chart('traffic', 'Bytes and MB per GOP of each layer', 340),
    ),
  ];
}

function noiseSection(noise: NoiseReport): Markup {
  return section(
    'Quantisation noise',
    `Signal-to-noise ratios against the float model, on ${plural(noise.samples, 'calibration sample')}; 6 dB is one bit. ` +
      '"Alone" gives a layer the float model\'s inputs, which leaves only its own noise. The prediction knows of rounding, not of clipping.',
    markup`<p id="weakest"><strong>${describeWeakest(noise)}</strong></p>`,
    chart('noise', 'Measured and predicted signal-to-noise ratio of each layer', 340),
    folded('All layers, in dB', table(NOISE_COLUMNS, noise.layers)),
  );
}

function chartData({
  model,
  cycleSource,
  firmwareTime,
  layers,
  activities,
  memory,
  noise,
}: Profile): ProfileData {
  const { board, engine } = model.platform;
  const { clockMHz } = firmwareTime ?? model.platform;
  // Reads share the ports' read channels, and one port writes beside them.
  const portBytesPerSecond = (engine.readPorts + 1) * board.portBytes * clockMHz * 1e6;
  return {
    kind: 'profile',
    source: cycleSource,
    clockMHz,
    peakGops: (2 * macsPerCycle(engine) * clockMHz) / 1e3,
    gigabytesPerSecond: Math.min(board.ddrBytesPerSecond, portBytesPerSecond) / 1e9,
    layers,
    activities,
    memory,
    capacityBytes: {
      activations: engine.activationKiB * KIB,
      weights: engine.weightKiB * KIB,
      arena: model.report.arenaBytes,
    },
    noise: noise?.layers,
  };
}

export function profilePage(profile: Profile): string {
  const { model, cycles, noise } = profile;
  const [source, ...assumed] = sourceLines(profile);
  const sections = [
    headline(profile),
    lossSection(profile),
    savingSection(profile),
    section(
      'Timeline, predicted',
      'One bar for each descriptor, in a colour for each layer. The CPU is estimated. Drag the ends of the slider to zoom.',
      chart('timeline', 'Loads, computes, stores and CPU work over time', 250),
    ),
    ...(cycles > 0 ? fabricSections(profile) : []),
    section(
      'Memory over time, predicted',
      `Addresses run upwards. Tiles come in pairs, so that one moves while the other is in use.${model.resident ? ' Resident weights are not drawn.' : ''}`,
      chart('memory', 'The activation buffer, the weight buffer and the arena over time', 600),
    ),
    noise && noiseSection(noise),
    section('Assumptions', source, list(assumed)),
  ];
  return page(`${model.name}: ${describePlatform(model.platform)}`, markup`${sections}`, chartData(profile));
}
