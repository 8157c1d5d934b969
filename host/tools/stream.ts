import { imageShape } from '../graph/ports.js';
import { inputStepAxis } from '../graph/steps.js';
import { findPieces } from '../io/pieces.js';
import { findSampleSets, type SampleSet } from '../io/sample-sets.js';
import type { SampleOptions } from '../io/sample.js';
import { packageGraph, type Package } from '../package/index.js';

/** The samples of a stream. Longer inputs are cut to the model's length, where its steps allow: a picture by its rows. */
export async function findStreamSets(
  model: Package,
  paths: string[],
  options: SampleOptions,
): Promise<SampleSet[]> {
  const graph = packageGraph(model);
  const axis = inputStepAxis(graph);
  const [{ shape, channelsFirst }] = graph.inputs;
  const image = imageShape(graph);
  const canCut = axis !== undefined && (!image || axis === (channelsFirst ? 2 : 1));
  if (!canCut || paths.length === 0) return findSampleSets(model, paths, options);
  return (await findPieces(paths, { shape, image, axis }, options)).map((piece) => [piece]);
}
