/** Finds each output plane of a compute descriptor in the weight buffer. */
import {
  arrayPlanes,
  FIRST_LUT_ROW,
  MOST_LUT_PLANES,
  WEIGHT_ROW_BYTES,
  WEIGHT_ROW_WORDS,
  weightRows,
  type Engine,
} from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import { stepsOf, type Compute } from '../../../package/fabric/descriptor.js';
import { expandStep, type LutBits } from '../../../package/fabric/lut-planes.js';
import type { PlaneWeights } from './array.js';
import { tapWordsOf } from './tap-reader.js';

export interface PlacedPlane extends PlaneWeights {
  /** Absent where the descriptor reads none. */
  parametersAt?: number;
}

function lutRows(engine: Engine): number {
  return weightRows(engine) / arrayPlanes(engine);
}

/** After the LUT lanes' own rows the model has room to expand them, so that one kernel serves all planes. */
export function weightBytesOf(engine: Engine): number {
  const withLuts = FIRST_LUT_ROW + (1 + MOST_LUT_PLANES) * lutRows(engine);
  return (hasOption(engine, 'lutLanes') ? withLuts : weightRows(engine)) * WEIGHT_ROW_BYTES;
}

function parameterRows(tile: Compute): number {
  return tile.hold || tile.keepParameters ? 0 : 1;
}

/** Output planes whose rows of weights take turns. */
function planesInTurn(tile: Compute): number {
  return tile.interleaved ? tile.outputPlanes : 1 + tile.planePairs;
}

/** The array's reads of the weight buffer for one turn: the LUT lanes' parameters, the slices', and the steps. */
function readsInTurn(tile: Compute): number {
  const depthwiseWords = stepsOf(tile) * Math.max(2, tapWordsOf(tile));
  const depthwiseRows = tile.unitWeights ? 0 : Math.ceil(depthwiseWords / WEIGHT_ROW_WORDS);
  return (
    Math.max(0, tile.lutPlanes - 1) + parameterRows(tile) + (tile.depthwise ? depthwiseRows : stepsOf(tile))
  );
}

function turnsOf(tile: Compute): number {
  return tile.outputPlanes / (planesInTurn(tile) + tile.lutPlanes);
}

/** Whether the engine has room for the descriptor's weights, and the lanes that they are for. */
export function weightsFit(tile: Compute, engine: Engine): boolean {
  const rows = readsInTurn(tile) * (tile.sharedParameters ? 1 : turnsOf(tile) * planesInTurn(tile));
  const lutsFit =
    hasOption(engine, 'lutLanes') &&
    planesInTurn(tile) === arrayPlanes(engine) &&
    tile.lutPacking !== 1 &&
    tile.lutPlanes <= 2 ** tile.lutPacking &&
    !(tile.depthwise || tile.interleaved || tile.sharedParameters || parameterRows(tile) === 0);
  return (
    Number.isInteger(turnsOf(tile)) &&
    tile.weightRow + rows <= weightRows(engine) &&
    (!tile.lutPlanes || lutsFit)
  );
}

function slicePlanesAt(tile: Compute, firstRow: number): PlacedPlane[] {
  const rowPitch = planesInTurn(tile) * WEIGHT_ROW_BYTES;
  return Array.from({ length: planesInTurn(tile) }, (_, plane) => {
    const at = (firstRow + plane) * WEIGHT_ROW_BYTES + Math.max(0, tile.lutPlanes - 1) * rowPitch;
    return parameterRows(tile) > 0
      ? { parametersAt: at, weightsAt: at + rowPitch, rowPitch }
      : { weightsAt: at, rowPitch };
  });
}

function lutPlanesAt(tile: Compute, firstRow: number, weights: Int8Array, engine: Engine): PlacedPlane[] {
  const { lutPlanes, lutPacking, lutScale } = tile;
  const lutRow = firstRow / arrayPlanes(engine);
  const firstStep = (FIRST_LUT_ROW + lutRow + lutPlanes) * WEIGHT_ROW_BYTES;
  const expanded = (FIRST_LUT_ROW + lutRows(engine) + MOST_LUT_PLANES * lutRow) * WEIGHT_ROW_BYTES;
  const planeBytes = stepsOf(tile) * WEIGHT_ROW_BYTES;
  const form = { lutBits: (8 >> lutPacking) as LutBits, lutScale };
  for (let at = 0; at < planeBytes; at += WEIGHT_ROW_BYTES)
    expandStep(
      weights.subarray(firstStep + at),
      form,
      lutPlanes,
      weights.subarray(expanded + at),
      planeBytes,
    );
  return Array.from({ length: lutPlanes }, (_, plane) => ({
    parametersAt: firstStep - (plane + 1) * WEIGHT_ROW_BYTES,
    weightsAt: expanded + plane * planeBytes,
    rowPitch: WEIGHT_ROW_BYTES,
  }));
}

export function placePlanes(tile: Compute, weights: Int8Array, engine: Engine): PlacedPlane[] {
  const turnRows = tile.sharedParameters ? 0 : readsInTurn(tile) * planesInTurn(tile);
  return Array.from({ length: turnsOf(tile) }, (_, turn) => tile.weightRow + turn * turnRows).flatMap(
    (firstRow) => [
      ...slicePlanesAt(tile, firstRow),
      ...(tile.lutPlanes > 0 ? lutPlanesAt(tile, firstRow, weights, engine) : []),
    ],
  );
}
