/** The passes that make an int8 graph smaller: low rank -> power-of-two tensors -> each layer's weights. */
import { UsageError, ZynapseError } from '../../base/errors.js';
import { formatPercent } from '../../base/format.js';
import type { Progress } from '../../base/progress.js';
import { checkGraph } from '../../graph/check.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import { rulesOf } from '../network/layer-names.js';
import {
  compareVerdicts,
  keepsConfidence,
  keepsTop1,
  verdictsOf,
  type Calibration,
  type CalibrationAccuracy,
  type Run,
  type Verdict,
} from './accuracy.js';
import { withPowerOfTwoTensors } from './block-float.js';
import { chooseEncodings, chooseRanks } from './choose-layers.js';
import { Encoder, type Encoded } from './encode.js';
import { hasFilters } from './encodings.js';
import { factorLayers, type Factoring } from './low-rank.js';
import type { CompressionOptions } from './options.js';
import type { StoredSample } from './run-samples.js';
import { searchEncodings } from './search.js';

export interface CompressOptions extends CompressionOptions {
  /** Guides the rounding of weights. `maxDrop` needs it, with its classes. */
  calibration?: Calibration;
  /** Give the ranges between low-rank factors, where there is no `calibration`. */
  rangeSamples?: StoredSample[];
  progress?: Progress;
  notice?: (text: string) => void;
}

export interface Compressed {
  graph: Graph;
  isLossy: boolean;
  /** The outputs of the layers whose encoding the options have settled. */
  settled: Set<TensorId>;
  factorings: Factoring[];
  accuracy?: CalibrationAccuracy;
}

/** Tensors keep their ids, and a layer keeps the one that it writes. The options have been checked. */
export function compressGraph(original: Graph, options: CompressOptions): Compressed {
  const { calibration, blockFloat = false, maxDrop, progress, notice } = options;
  const samples = calibration?.samples.slice(0, calibration.fitted) ?? [];
  const weightRules = rulesOf(options.weights);
  const ranks = chooseRanks(original, rulesOf(options.lowRank), notice);
  const { graph: factored, factorings } = withLowRanks(
    original,
    ranks,
    options.rangeSamples ?? samples,
    options,
  );
  const graph = blockFloat ? withPowerOfTwoTensors(factored) : factored;

  const plan = chooseEncodings(graph, weightRules, notice);
  const reporter = (task: string) => (done: number) => progress?.(task, done, graph.nodes.length);
  const roundsWeights = plan.size > 0 || blockFloat || maxDrop !== undefined;
  const encoder = new Encoder(
    graph,
    blockFloat,
    roundsWeights ? samples : [],
    reporter('Running the calibration data'),
  );
  let encoded = roundsWeights
    ? encoder.encode(plan, undefined, reporter('Rounding weights'))
    : encoder.original;

  let accuracy: CalibrationAccuracy | undefined;
  if (calibration?.classes) {
    const labelled = { ...calibration, classes: calibration.classes };
    const measure = (subject: Run): Verdict[] =>
      verdictsOf(subject, labelled, (done, total) => progress?.('Measuring accuracy', done, total));
    const before = measure(
      graph === original ? encoder.original : { graph: original, activations: new Map() },
    );
    let after = changesValues(original, encoded.graph) ? measure(encoded) : before;
    if (maxDrop !== undefined) {
      if (!keepsTop1(before, after, maxDrop))
        throw overBudget(original, compareVerdicts(before, after), maxDrop);
      const isAccurate = (tried: Encoded): boolean => {
        const verdicts = verdictsOf(tried, labelled);
        const isWithin =
          keepsTop1(before, verdicts, maxDrop) &&
          [0, labelled.fitted].every((first) =>
            keepsConfidence(before.slice(first), verdicts.slice(first), maxDrop),
          );
        if (isWithin) after = verdicts;
        return isWithin;
      };
      const start = encoded;
      encoded = searchEncodings(encoder, start, isAccurate, progress);
      if (encoded === start) notice?.(`--max-drop ${maxDrop} found no layer that it could make smaller.`);
    }
    accuracy = compareVerdicts(before, after);
  }

  checkGraph(encoded.graph);
  const settled = new Set([...encoded.plan.keys()].map((node) => node.output));
  return {
    graph: encoded.graph,
    isLossy: changesValues(original, encoded.graph),
    settled,
    factorings,
    accuracy,
  };
}

function withLowRanks(
  graph: Graph,
  ranks: ReturnType<typeof chooseRanks>,
  samples: StoredSample[],
  { progress, notice }: CompressOptions,
): { graph: Graph; factorings: Factoring[] } {
  if (ranks.size === 0) return { graph, factorings: [] };
  if (samples.length === 0) {
    throw new UsageError(
      `${graph.name}: the range between the factors of --low-rank comes from sample inputs. ` +
        'Give a few dozen typical ones with --calibrate.',
    );
  }
  const result = factorLayers(graph, ranks, samples, progress);
  for (const { node, rank, energy, largestRank } of result.factorings) {
    if (rank !== undefined) continue;
    notice?.(
      `--low-rank leaves "${node.name}" whole: even rank ${largestRank} keeps only ${formatPercent(energy)} of its energy. ` +
        'Give it a lower share, or a rank.',
    );
  }
  return result;
}

function changesValues(before: Graph, after: Graph): boolean {
  if (before.nodes.length !== after.nodes.length) return true;
  return (
    after.tensors.some((tensor, id) => tensor !== before.tensors[id]) ||
    after.nodes.some(
      (node, index) => hasFilters(node) && node.weights !== (before.nodes[index] as typeof node).weights,
    )
  );
}

function overBudget({ name }: Graph, { before, after }: CalibrationAccuracy, maxDrop: number): ZynapseError {
  return new ZynapseError(
    `${name}: the other options alone take top-1 on the calibration data from ${formatPercent(before)} to ` +
      `${formatPercent(after)}, which is more than --max-drop ${maxDrop} allows. Raise it, or ask less of them.`,
  );
}
