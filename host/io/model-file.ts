import { dirname, extname } from 'node:path';
import { ZynapseError } from '../base/errors.js';
import { readBytes } from '../base/files.js';

export interface ModelFile {
  /** As it should appear in messages. */
  name: string;
  bytes: Uint8Array;
  /** Where the files that the model refers to are. */
  folder?: string;
}

const FROM_PYTORCH = 'Export it with torch.onnx.export, and give the .onnx file';
const FROM_KERAS = 'Convert it with tf.lite.TFLiteConverter or tf2onnx, and give the .tflite or .onnx file';

/** Files that are given as a model by mistake, known by their extension or their first bytes. */
const MISTAKES: { extensions?: string[]; start?: RegExp; is: string; wayOut: string }[] = [
  { start: /^$/, is: 'empty', wayOut: 'Download or export the model again' },
  {
    start: /^version https:\/\/git-lfs/,
    is: 'a Git LFS pointer, not the model itself',
    wayOut: 'Fetch the model with "git lfs pull"',
  },
  {
    start: /^(\xef\xbb\xbf)?\s*<(!doctype html|html)/i,
    is: 'a web page, not a model',
    wayOut: 'Download the raw file that the page links to',
  },
  { extensions: ['.pt', '.pth', '.ckpt', '.safetensors'], is: 'a training checkpoint', wayOut: FROM_PYTORCH },
  { extensions: ['.h5', '.hdf5', '.keras'], start: /^\x89HDF/, is: 'a Keras model', wayOut: FROM_KERAS },
  {
    start: /^PK/,
    is: 'a zip archive, or a PyTorch or Keras model under another name',
    wayOut: 'Unpack it, or export the model as ONNX',
  },
];

export function readModelFile(path: string): ModelFile {
  const bytes = readBytes(path);
  const firstBytes = bytes.toString('latin1', 0, 256);
  const extension = extname(path).toLowerCase();
  const mistake = MISTAKES.find(
    ({ extensions, start }) => extensions?.includes(extension) || start?.test(firstBytes),
  );
  if (mistake) throw new ZynapseError(`${path} is ${mistake.is}. ${mistake.wayOut}.`);
  return { name: path, bytes, folder: dirname(path) };
}
