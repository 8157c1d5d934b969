/** Detectors' decoders of every form, on a picture with no candidate and on one with as many as the estimate assumes. */
import type { CpuCost } from '../../../host/backend/program/cpu/cost.js';
import { ASSUMED_CANDIDATES } from '../../../host/backend/program/cpu/detect.js';
import { Random } from '../../../host/base/random.js';
import {
  BOX_VALUES,
  PRIOR_FLOATS,
  type DetectionLevel,
  type HeadChannels,
} from '../../../host/graph/detection.js';
import type { ElementType } from '../../../host/graph/graph.js';
import type { DetectNode } from '../../../host/graph/operators/detect.js';
import { elementCount } from '../../../host/graph/shape.js';
import { storedBytesOf } from '../../../host/graph/values.js';
import { WideBuilder } from '../../../tests/compiler/wide-graphs.js';
import type { Workload } from './workloads.js';

interface Form extends Partial<DetectNode> {
  side: number;
  anchors: number;
  classes: number;
  hasObjectness?: boolean;
  type?: ElementType;
}

const FORMS: Form[] = [
  { side: 60, anchors: 3, classes: 40, hasObjectness: true, boxCoding: 'sigmoids' },
  { side: 12, anchors: 2, classes: 90, hasObjectness: true, boxCoding: 'sigmoidOffsets' },
  { side: 30, anchors: 1, classes: 60, hasObjectness: true, type: 'int16' },
  { side: 20, anchors: 1, classes: 3, hasObjectness: true, boxCoding: 'linear' },
  { side: 40, anchors: 1, classes: 100, boxCoding: 'distances', bins: 12 },
  { side: 50, anchors: 1, classes: 2, boxCoding: 'distances', bins: 20 },
  { side: 24, anchors: 1, classes: 30, boxCoding: 'distances', bins: 8, type: 'int16' },
  { side: 16, anchors: 6, classes: 50, acrossClasses: true },
  { side: 10, anchors: 4, classes: 20, everyClass: true },
  { side: 8, anchors: 3, classes: 1, scoreFunction: 'identity', boxCoding: 'linear' },
  { side: 10, anchors: 3, classes: 10, scoreFunction: 'softmax' },
  { side: 10, anchors: 2, classes: 5, type: 'float32' },
];

/** Real values of a map span this, and a class that is present stands at its top. */
const LOGIT = 8;

const SCAN_UNITS = [
  'step',
  'boxRow',
  'levelScan',
  'rowScan',
  'objectnessScan',
  'classScan',
  'classPlaneScan',
];

function decoder(
  { side, anchors, hasObjectness, type = 'int8', ...head }: Form,
  candidates: number,
): Workload {
  const builder = new WideBuilder();
  const inputs: number[] = [];
  const mapOf = (cells: number, count: number, first = 0): HeadChannels => {
    const given = builder.input([1, cells, cells, anchors * (first + count)], type);
    // From the fabric, so that no copy into its planes is counted with the decoder.
    const input = inputs.push(type === 'float32' ? given : builder.onTheFabric(given)) - 1;
    return { input, first, anchorStride: first + count };
  };
  const levels = [side, side / 2].map((cells): DetectionLevel => ({
    anchors,
    box: mapOf(cells, BOX_VALUES * (head.bins ?? 1)),
    ...(hasObjectness && { objectness: mapOf(cells, 1) }),
    classes: mapOf(cells, head.classes, Number(head.scoreFunction === 'softmax')),
    priors: new Float32Array(PRIOR_FLOATS * anchors).fill(4),
    stride: [8, 8],
  }));
  const usual = {
    ...({
      scoreFunction: 'sigmoid',
      scoreStep: 0,
      boxCoding: 'offsets',
      bins: 1,
      isVerticalFirst: false,
    } as const),
    ...{ threshold: 0.25, iou: 0.45, candidates: 4096, everyClass: false, acrossClasses: false },
  };
  const boxes = builder.add(
    { op: 'detect', inputs, levels, sizeFactors: [0.2, 0.2], ...usual, ...head },
    'float32',
    [1, ASSUMED_CANDIDATES * anchors, 6],
  );
  const graph = builder.finish(boxes);
  const maps = inputs.map((id) => graph.tensors[id]);
  if (type !== 'float32') graph.tensors.slice(0, boxes).forEach((map) => (map.scale *= LOGIT));

  const random = new Random(side);
  const values = maps.map(({ shape }) =>
    Float32Array.from({ length: elementCount(shape) }, () => -LOGIT * (0.5 + random.fraction() / 2)),
  );
  for (const { classes } of head.scoreFunction === 'softmax' ? levels : [])
    for (let at = 0; at < values[classes.input].length; at += classes.anchorStride)
      values[classes.input][at] = 0;
  const [{ objectness, classes }] = levels;
  for (const row of random.shuffled(side * side * anchors).slice(0, candidates)) {
    const place = row * classes.anchorStride + classes.first + random.integer(0, head.classes - 1);
    values[classes.input][place] = LOGIT * (0.5 + random.fraction() / 2);
    if (objectness) values[objectness.input][row] = LOGIT / 2;
  }
  const scanOf = (cost: CpuCost): CpuCost =>
    Object.fromEntries(
      Object.entries(cost).filter(([unit]) => !('boxRow' in cost) || SCAN_UNITS.includes(unit)),
    );
  return {
    graph,
    inputs: values.map((reals, index) => storedBytesOf(reals, maps[index])),
    actualCost: candidates === 0 ? scanOf : undefined,
  };
}

export function decoderWorkloads(): Workload[] {
  // The others score every row, whatever the picture.
  const filtered = FORMS.filter(
    ({ scoreFunction, type }) => scoreFunction !== 'softmax' && type !== 'float32',
  );
  return [
    ...FORMS.map((form) => decoder(form, ASSUMED_CANDIDATES)),
    ...filtered.map((form) => decoder(form, 0)),
  ];
}
