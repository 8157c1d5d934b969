/** Fashion-MNIST as another camera would see it: inverted, and turned by a quarter. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { encodeNpy } from '../../../host/io/npy.js';
import type { Scratch } from '../../../tests/support/temporary-folder.js';

const DATASET = '/usr/share/datasets/fashion-mnist';
const HEADER_BYTES = { images: 16, labels: 8 };
const SIDE = 28;

export interface Pictures {
  /** Both are .npy files. */
  path: string;
  truthPath: string;
  images: Uint8Array[];
  truth: number[];
}

/** The first `perClass` of each class. */
export function changedPictures(split: 'train' | 't10k', perClass: number, scratch: Scratch): Pictures {
  const read = (name: string): Buffer => gunzipSync(readFileSync(join(DATASET, `${split}-${name}-ubyte.gz`)));
  const pixels = read('images-idx3').subarray(HEADER_BYTES.images);
  const labels = read('labels-idx1').subarray(HEADER_BYTES.labels);
  const taken = Array<number>(10).fill(0);
  const indices = [...labels.keys()].filter((index) => taken[labels[index]]++ < perClass);
  const images = indices.map((index) =>
    new Uint8Array(SIDE * SIDE).map((_, at) => {
      const [row, column] = [Math.floor(at / SIDE), at % SIDE];
      return 255 - pixels[(index * SIDE + column) * SIDE + SIDE - 1 - row];
    }),
  );
  const truth = indices.map((index) => labels[index]);
  return {
    path: scratch.write(
      `${split}.npy`,
      encodeNpy([images.length, SIDE, SIDE], new Uint8Array(Buffer.concat(images))),
    ),
    truthPath: scratch.write(`${split}-truth.npy`, encodeNpy([truth.length], Uint8Array.from(truth))),
    images,
    truth,
  };
}
