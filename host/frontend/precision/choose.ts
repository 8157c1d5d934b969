/** Quantises a network in the precision that the options ask for or that it needs, and checks the result. */
import { fromDecibels } from '../../base/decibels.js';
import type { Graph } from '../../graph/graph.js';
import { statePairs } from '../../graph/states.js';
import { describeNodes } from '../network/describe.js';
import type { Precision } from '../network/float-layers.js';
import type { Network } from '../network/network.js';
import type { ImportOptions } from '../network/options.js';
import { prepareRanges, quantiseNetwork, Quantiser, type Quantised } from '../quantise/quantise.js';
import type { SampleSource } from '../quantise/samples.js';
import { stateNotices } from '../quantise/state-formats.js';
import { FidelityCheck } from './check.js';
import { demandsOf, precisionRules } from './demands.js';
import { FAITHFUL_BOXES_DB, FAITHFUL_DB, FAITHFUL_STREAM_DB, Judge } from './fidelity.js';
import { divideSamples } from './held-out.js';
import { rewrittenForPrecision } from './rewrites.js';
import { attempt, BUDGET_SHARES, snrOf, widenUntilFaithful } from './search.js';
import { Widener, type Demands } from './widening.js';

export interface Chosen {
  graph: Graph;
  /** Absent if nothing had to be calibrated. */
  origin?: FloatOrigin;
  /** Absent if there was nothing to check it on. */
  check?: FidelityCheck;
}

/** What the quantiser started from. */
export interface FloatOrigin {
  /** After equalisation, so that its tensors are those that `int8` approximates. */
  network: Network;
  samples: SampleSource;
  /** The graph in int8 throughout. */
  int8: Graph;
  /** Whether the chosen graph has more precision than that. */
  isWidened: boolean;
}

/** Changes the network's weights. `samples` may be absent unless it `needsSamples`. */
export function choosePrecision(
  network: Network,
  samples: SampleSource | undefined,
  options: ImportOptions,
  holdsBoxes = false,
): Chosen {
  const { progress, notice, dump } = options;
  const rules = precisionRules(options);
  const demandsFor = (form: Network): Demands =>
    demandsOf(form, rules, (samples?.pixelExtremes.length ?? 0) > 0);
  const demands = demandsFor(network);
  if (!samples) {
    if (rules.general === 'int16')
      notice?.(`${network.name} is quantised already, so --precision changes nothing.`);
    return { graph: quantiseNetwork(network, undefined, options) };
  }

  const { fitted, checked, heldOut } = divideSamples(network, samples);
  prepareRanges(network, fitted, options);
  dump?.('equalise', describeNodes(network));
  const quantiser = new Quantiser(network, fitted, options);
  const tellOfStates = ({ statistics }: Quantiser): void =>
    stateNotices(statistics!.states).forEach((text) => notice?.(`${network.name}: ${text}`));
  const widener = new Widener(quantiser, demands);
  const asked = rules.general === 'int16' ? widener.most() : widener.least();
  const originOf = (result: Quantised, { wide, float }: Precision): FloatOrigin => {
    const isWidened = wide.size + float.size > 0 || result.network.tensors !== network.tensors;
    const { graph: int8, network: approximated } = isWidened ? quantiser.quantise() : result;
    return { network: approximated, samples, int8, isWidened };
  };
  if (samples.isNoise) {
    tellOfStates(quantiser);
    const result = quantiser.quantise(asked.precision);
    return { graph: result.graph, origin: originOf(result, asked.precision) };
  }

  const judge = new Judge(network, checked, quantiser.statistics!.yardstick, progress);
  let best = attempt(quantiser, widener, asked, judge);
  const lacks = (decibels: number): boolean => rules.general === 'auto' && snrOf(best) < decibels;
  if (lacks(statePairs(network).length > 0 ? FAITHFUL_STREAM_DB : FAITHFUL_DB)) {
    // The user's names are those of the usual form.
    const form =
      rules.named.length === 0
        ? rewrittenForPrecision(network, fitted, widener.starved(fromDecibels(FAITHFUL_DB)))
        : network;
    const thorough = new Quantiser(form, fitted, options, true);
    best = widenUntilFaithful(
      best,
      thorough,
      new Widener(thorough, demandsFor(form)),
      judge,
      BUDGET_SHARES.unfaithful,
    );
  } else if (holdsBoxes && lacks(FAITHFUL_BOXES_DB)) {
    // A detector's maps are so large that the first calibration ranks its tensors well enough.
    best = widenUntilFaithful(best, quantiser, widener, judge, BUDGET_SHARES.boxes);
  }
  tellOfStates(best.quantiser);
  const check = new FidelityCheck(judge, heldOut, best, rules.general);
  return {
    graph: check.withFigures(best.graph, best.verdicts),
    origin: originOf(best, best.widening.precision),
    check,
  };
}
