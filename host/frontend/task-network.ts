/** Gives a network the end that its task needs. */
import type { Graph } from '../graph/graph.js';
import type { HeadName, ResizeRule } from '../graph/task.js';
import { segmenterOf } from './class-map.js';
import { boxDetector, ownDetector, unknownHead, withDecoder, type Detector } from './detection/decoder.js';
import type { Network } from './network/network.js';
import type { ImportOptions } from './network/options.js';

export interface TaskNetwork {
  /** What is quantised and judged. */
  network: Network;
  /** The same with the outputs that the package will have. */
  whole: Network;
  /** For the calibration's pictures, unless the user names a rule. */
  resize?: ResizeRule;
  /** Whether its outputs hold a detector's boxes, decoded or not. */
  holdsBoxes?: boolean;
  /** Completes the quantised graph. */
  finish(graph: Graph): Graph;
}

/** As each is trained. The YOLOs get a letterbox. */
const RESIZE_OF_HEAD: Partial<Record<HeadName, ResizeRule>> = { SSD: 'stretch', BlazeFace: 'pad' };

export function forTask(
  network: Network,
  { task, threshold, prefersBoxes, notice }: ImportOptions,
): TaskNetwork {
  const unchanged: TaskNetwork = { network, whole: network, finish: (graph) => graph };
  if (task === 'segment') {
    const segmenter = segmenterOf(network, threshold);
    return { ...segmenter, network: segmenter.body, resize: 'stretch' };
  }
  if (task === 'detect') {
    const detector = boxDetector(network);
    if (!detector) throw unknownHead(network);
    if (detector.assumption) notice?.(`${network.name}: ${detector.assumption}`);
    return detecting(detector);
  }
  const own = ownDetector(network);
  if (own) return detecting(own);

  const found = task === undefined ? boxDetector(network) : undefined;
  if (!found) return unchanged;
  if (prefersBoxes && !found.isGuess) return detecting(found);
  notice?.(
    `${network.name} ${found.isGuess ? 'seems to have' : 'has'} the head of a ${found.task!.head} detector. With --task detect it gives boxes in place of its tensors.`,
  );
  return { ...unchanged, holdsBoxes: !found.isGuess };
}

function detecting(detector: Detector): TaskNetwork {
  const { body, whole, task } = detector;
  const resize = task && (RESIZE_OF_HEAD[task.head] ?? 'letterbox');
  return {
    network: body,
    whole,
    resize,
    holdsBoxes: true,
    finish: (graph) => ({ ...withDecoder(graph, detector), ...(task && { task: { ...task, resize } }) }),
  };
}
