/** The start of a NumPy file: magic, version, the header's length, and a Python dictionary as text. */
import { ZynapseError } from '../base/errors.js';

const MAGIC = '\x93NUMPY';
const VERSION_OFFSET = 6;
const LENGTH_OFFSET = 8;
const VERSION_1_TEXT_OFFSET = 10;
const VERSION_2_TEXT_OFFSET = 12;
const DATA_ALIGNMENT = 64;

export interface NpyHeader {
  /** Byte order, kind and size, such as `<f4`. */
  descr: string;
  fortranOrder: boolean;
  shape: number[];
  dataOffset: number;
}

export function parseNpyHeader(bytes: Buffer, path: string): NpyHeader {
  if (bytes.toString('latin1', 0, 2) === 'PK') {
    throw new ZynapseError(`${path} is an .npz archive. Unzip it, or save one array with numpy.save.`);
  }
  if (bytes.length < VERSION_2_TEXT_OFFSET || bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new ZynapseError(`${path} is not a NumPy file. Save the array with numpy.save.`);
  }
  const version = bytes[VERSION_OFFSET];
  if (version < 1 || version > 3) {
    throw new ZynapseError(`${path} has .npy format version ${version}. Save it in version 1, 2 or 3.`);
  }
  const textOffset = version === 1 ? VERSION_1_TEXT_OFFSET : VERSION_2_TEXT_OFFSET;
  const dataOffset = textOffset + bytes.readUIntLE(LENGTH_OFFSET, textOffset - LENGTH_OFFSET);
  const text = bytes.toString('latin1', textOffset, dataOffset).replaceAll('"', "'");

  const descr = /'descr'\s*:\s*'([^']*)'/.exec(text)?.[1];
  const order = /'fortran_order'\s*:\s*(True|False)/.exec(text)?.[1];
  const sizes = /'shape'\s*:\s*\(([\d\s,L]*)\)/.exec(text)?.[1];
  if (descr === undefined || order === undefined || sizes === undefined || dataOffset > bytes.length) {
    throw new ZynapseError(
      `${path} has a damaged header, or holds records. Save a plain array of numbers with numpy.save.`,
    );
  }
  return {
    descr,
    fortranOrder: order === 'True',
    shape: (sizes.match(/\d+/g) ?? []).map(Number),
    dataOffset,
  };
}

/** A version 1 header for an array in C order. */
export function encodeNpyHeader(descr: string, shape: readonly number[]): Buffer {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const length = Math.ceil((VERSION_1_TEXT_OFFSET + text.length + 1) / DATA_ALIGNMENT) * DATA_ALIGNMENT;
  const header = Buffer.alloc(length, ' ');
  header.write(`${MAGIC}\x01\x00`, 'latin1');
  header.writeUInt16LE(length - VERSION_1_TEXT_OFFSET, LENGTH_OFFSET);
  header.write(text, VERSION_1_TEXT_OFFSET, 'latin1');
  header.write('\n', length - 1);
  return header;
}
