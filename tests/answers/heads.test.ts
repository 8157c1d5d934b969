/** A recognised head has to give the boxes that onnxruntime's outputs stand for. */
import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { boxDetector } from '../../host/frontend/detection/decoder.js';
import { importModel } from '../../host/frontend/front-end.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { FAITHFUL_DB } from '../../host/frontend/precision/fidelity.js';
import { runFloat } from '../../host/frontend/quantise/float-interpreter.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { transposed } from '../../host/graph/transpose.js';
import { iou } from '../../host/tools/detection/boxes.js';
import { runOnnxruntime } from '../support/onnxruntime.js';
import { bareMaps, PICTURE, ssd, yolov5, yolov8, yolox } from './detectors.js';

const { height, width } = PICTURE;
const random = new Random(1);
const planes = Float32Array.from({ length: 3 * height * width }, () => random.fraction());

function rowsOf({ shape, values }, isTransposed = false): number[][] {
  const [rows, columns] = isTransposed ? [shape[2], shape[1]] : shape.slice(1);
  const ordered = isTransposed ? transposed(values, columns) : values;
  return Array.from({ length: rows }, (_, row) => [...ordered.subarray(row * columns, (row + 1) * columns)]);
}

const fromCentre = ([x, y, w, h]: number[]) => ({ x: x - w / 2, y: y - h / 2, width: w, height: h });
const fromCorners = ([x, y, right, bottom]: number[]) => ({ x, y, width: right - x, height: bottom - y });
const inPixels = (box: number[]) => box.map((value, index) => value * (index % 2 === 0 ? width : height));
const best = (scores: number[], share = 1) => ({
  score: share * Math.max(...scores),
  index: scores.indexOf(Math.max(...scores)),
});

const withObjectness = ([output], scale = (box) => box) =>
  rowsOf(output).map((row) => ({ ...fromCentre(scale(row)), ...best(row.slice(5), row[4]) }));
const anchorFree =
  (classes: number) =>
  ([output]) =>
    rowsOf(output, true).map((row) => ({ ...fromCentre(row), ...best(row.slice(4, 4 + classes)) }));

const CASES = [
  ['YOLOv5', 'with three classes', yolov5(3), withObjectness],
  [
    'YOLOv5',
    'with one class, in shares',
    yolov5(1, { inShares: true }),
    (outputs) => withObjectness(outputs, inPixels),
  ],
  ['YOLOv3', 'with exponential sizes', yolov5(2, { isV3: true }), withObjectness],
  ['YOLOv8', 'with 20 classes', yolov8(20), anchorFree(20)],
  ['YOLOv8', 'with as many classes as box channels', yolov8(32, { bins: 8 }), anchorFree(32)],
  ['YOLOv8', 'with plain distances', yolov8(4, { bins: 1 }), anchorFree(4)],
  ['YOLOv8', "with a mask's channels", yolov8(1, { extra: 64 }), anchorFree(1)],
  ['YOLOv8', 'cut at its convolutions', yolov8(5, { isCut: true }), anchorFree(5), yolov8(5)],
  [
    'YOLOv8',
    'with corners and scores apart',
    yolov8(3, { isSplit: true }),
    ([scores, boxes]) =>
      rowsOf(boxes, true).map((box, row) => ({ ...fromCorners(box), ...best(rowsOf(scores, true)[row]) })),
  ],
  ['YOLOX', 'that decodes its boxes', yolox(4, { isDecoded: true }), withObjectness],
  ['YOLOX', 'that leaves out its grid', yolox(1), withObjectness, yolox(1, { isDecoded: true })],
  [
    'SSD',
    'with a softmax',
    ssd(2),
    ([scores, boxes]) =>
      rowsOf(boxes).map((box, row) => ({
        ...fromCorners(inPixels(box)),
        ...best(rowsOf(scores)[row].slice(1)),
      })),
  ],
] as const;

test.each(CASES)('a %s %s', async (name, _, file, candidatesOf, decoding = file) => {
  const outputs = await runOnnxruntime(decoding.bytes, [{ shape: [1, 3, height, width], values: planes }]);
  const expected = [];
  for (const box of candidatesOf(outputs).sort((a, b) => b.score - a.score)) {
    if (box.score >= 0.25 && !expected.some((kept) => kept.index === box.index && iou(kept, box) > 0.45))
      expected.push(box);
  }
  expect(expected.length).toBeGreaterThan(0);

  const detector = boxDetector(simplify(readNetwork(file)))!;
  expect(detector.task!.head).toBe(name);
  const [values] = runFloat(detector.whole, [transposed(planes, 3)]);
  const found = rowsOf({ shape: [1, values.length / 6, 6], values }).filter((row) => row[4] > 0);
  expect(found.map((row) => ({ ...fromCorners(row), score: row[4], index: row[5] }))).toEqual(
    expected.map((box) =>
      Object.fromEntries(Object.entries(box).map(([key, value]) => [key, expect.closeTo(value, 2)])),
    ),
  );
});

test('a head that is not recognised gets the list of those that are', async () => {
  await expect(importModel(bareMaps(), { task: 'detect' })).rejects.toThrow(
    /gives t\d+ \[1, 255, 4, 6\].*no detector's head.*YOLOv3.*YOLOX.*SSD.*Leave out --task/,
  );
});

test('a detector that is faithful in int8 is still widened for its boxes, with a task or without', async () => {
  // One large value makes the input's steps coarse.
  const samples = Array.from({ length: 8 }, () =>
    Float32Array.from(planes, (_, index) => (index === 0 ? 16 : random.fraction())),
  );
  const calibration = async () => ({ kind: 'tensors', samples });
  for (const task of ['detect', undefined]) {
    const [narrow, chosen] = await Promise.all(
      ['int8', 'auto'].map(async (precision) => {
        const graph = await importModel(yolov5(3), { task, calibration, precision, ranges: 'minmax' });
        return Math.min(...graph.outputs.map(({ fidelity }) => fidelity.snrDb));
      }),
    );
    expect(narrow).toBeGreaterThan(FAITHFUL_DB);
    expect(chosen).toBeGreaterThan(narrow + 10);
  }
});

test('the decoder reads wide maps as they are, with no conversion to float', async () => {
  const calibration = async () => ({ kind: 'tensors', samples: [planes] });
  const { nodes } = await importModel(yolox(3), { task: 'detect', calibration, precision: 'int16' });
  expect(nodes.map(({ op }) => op)).not.toContain('toFloat');
});
