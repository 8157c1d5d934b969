/** Equations 1 to 4 and Table 1 of "A Parallelism Strategy Optimization Search Algorithm ...", as costs for `balance`. */
import { balance, totalOf, type Budget } from '../../host/backend/pipeline/balance.js';
import { usefulLanes, type Cost } from '../../host/backend/pipeline/hardware.js';

const LAYERS = [
  { inputs: 3, outputs: 96, inputSide: 227, outputSide: 55, kernel: 11, stride: 4, padding: 0 },
  { inputs: 48, outputs: 256, inputSide: 27, outputSide: 27, kernel: 5, stride: 1, padding: 2 },
  { inputs: 256, outputs: 384, inputSide: 13, outputSide: 13, kernel: 3, stride: 1, padding: 1 },
  { inputs: 192, outputs: 384, inputSide: 13, outputSide: 13, kernel: 3, stride: 1, padding: 1 },
  { inputs: 192, outputs: 256, inputSide: 13, outputSide: 13, kernel: 3, stride: 1, padding: 1 },
];

/** The paper gives neither this nor its control overhead, which is taken as 0. */
const BLOCK_WORDS = 1024;
const USABLE_BLOCKS = 0.6;

function costOf(layer: (typeof LAYERS)[number], inputLanes: number, outputLanes: number, rows: number): Cost {
  const { inputs, outputs, inputSide, outputSide, kernel, stride, padding } = layer;
  const segments = Math.ceil(outputSide / rows);
  const slices = Math.ceil(inputs / inputLanes);
  const inputRows = kernel + stride * (rows - 1) - (segments === 1 ? 2 * padding : 0);
  return {
    dsp: rows * kernel * inputLanes * outputLanes,
    cycles: slices * segments * kernel * outputSide * Math.ceil(outputs / outputLanes),
    bram: Math.ceil((slices * (inputSide + 2 * padding) * segments) / BLOCK_WORDS) * inputRows * inputLanes,
  };
}

/** The slowest stage and the resources, on a device with so many DSP slices and blocks of 18 Kb. */
export function balanceAlexnet(device: Budget): Cost {
  const stages = LAYERS.map((layer) =>
    usefulLanes(layer.inputs).flatMap((inputLanes) =>
      usefulLanes(layer.outputs).flatMap((outputLanes) =>
        usefulLanes(layer.outputSide).map((rows) => costOf(layer, inputLanes, outputLanes, rows)),
      ),
    ),
  );
  const chosen = balance(stages, { dsp: device.dsp, bram: USABLE_BLOCKS * device.bram })!;
  return { cycles: Math.max(...chosen.map(({ cycles }) => cycles)), ...totalOf(chosen) };
}
