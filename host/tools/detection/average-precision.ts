/** Mean average precision as COCO defines it, without its crowd regions and its ranges of area. */
import { iou, type Detection, type LabelledBox } from './boxes.js';

/** Precision is read at recalls of 0, 0.01 and so on to 1. */
const RECALL_STEPS = 100;

/** What is in one picture, and what a detector found there, in the same units. */
export interface PictureResult {
  truth: LabelledBox[];
  detections: Detection[];
}

interface Verdict {
  score: number;
  isHit: boolean;
}

/** From 0 to 1, over the classes that occur in the truth. A `leastIou` of 0.5 gives mAP50. */
export function meanAveragePrecision(pictures: PictureResult[], leastIou: number): number {
  const classes = new Set(pictures.flatMap(({ truth }) => truth.map((box) => box.index)));
  let sum = 0;
  for (const index of classes) {
    const ofClass = pictures.map(({ truth, detections }) => ({
      truth: truth.filter((box) => box.index === index),
      detections: detections.filter((box) => box.index === index),
    }));
    const objects = ofClass.reduce((count, { truth }) => count + truth.length, 0);
    const verdicts = ofClass.flatMap((picture) => judge(picture, leastIou));
    sum += averagePrecision(verdicts, objects);
  }
  return classes.size === 0 ? 0 : sum / classes.size;
}

/** From the best score down, each detection takes the free object that it overlaps most. */
function judge({ truth, detections }: PictureResult, leastIou: number): Verdict[] {
  const free = new Set(truth);
  return detections.toSorted(byFallingScore).map((detection) => {
    let match: LabelledBox | undefined;
    let bestIou = leastIou;
    for (const object of free) {
      const overlap = iou(detection, object);
      if (overlap >= bestIou) [match, bestIou] = [object, overlap];
    }
    if (match) free.delete(match);
    return { score: detection.score, isHit: match !== undefined };
  });
}

function averagePrecision(verdicts: Verdict[], objects: number): number {
  // Entry n is the best precision at which more than n objects are found.
  const precisions: number[] = [];
  verdicts.toSorted(byFallingScore).forEach(({ isHit }, rank) => {
    if (isHit) precisions.push((precisions.length + 1) / (rank + 1));
  });
  for (let hit = precisions.length - 2; hit >= 0; hit--)
    precisions[hit] = Math.max(precisions[hit], precisions[hit + 1]);

  let sum = 0;
  for (let step = 0; step <= RECALL_STEPS; step++) {
    const hitsNeeded = Math.max(Math.ceil((step * objects) / RECALL_STEPS), 1);
    sum += precisions[hitsNeeded - 1] ?? 0;
  }
  return sum / (RECALL_STEPS + 1);
}

function byFallingScore(a: { score: number }, b: { score: number }): number {
  return b.score - a.score;
}
