/** The layout of a .zyn package. docs/package.md explains it. */
import { ANSWER_RECORDS } from './answers.js';
import { HEAD_RECORDS } from './head.js';
import { STEP_RECORDS } from './steps.js';
import { TRAINING_RECORDS } from './training.js';

/** "ZYNP" in the order of the file's bytes. */
export const PACKAGE_MAGIC = 0x504e595a;

/** Covers the header, manifest, graph and stored weights. A release reads every version up to its own. */
export const FORMAT_VERSION = 1;

/**
 * Covers the records that only the firmware reads. Version 3 adds int16 ports and float inputs. A package states
 * the oldest version that has its ports, so that an older firmware refuses only what it would misread.
 */
export const PROGRAM_VERSION = 3;

/** A package of an older version is compiled again. */
export const OLDEST_PROGRAM_VERSION = 2;

/** Sections, and blocks of the arena, start on a cache line of either core. */
export const PACKAGE_ALIGNMENT = 64;

/** The header and its padding. */
export const HEADER_BYTES = 192;

/** The rows of an FC layer's weights on the CPU are padded with zeros to whole vectors. */
export const VECTOR_BYTES = 16;

/** An FC layer that skips zeros on the CPU sums so many outputs at once, and pads its rows to a multiple. */
export const SPARSE_TILE_OUTPUTS = 2 * VECTOR_BYTES;

/** Entries in a table that has one for each value of a byte. */
export const BYTE_VALUES = 256;

/** Cleaning an input of this size from the cache is worth doing while the fabric works on another. */
export const LARGE_INPUT_BYTES = 65536;

/** The most terms that a formula may have. */
export const MAX_FORMULA_TERMS = 64;

/** The most loops that a rearrangement may nest. */
export const MAX_LOOPS = 12;

/** In the order of the file. They do not overlap. */
export const SECTIONS = {
  text: 'UTF-8 text that the other records point into.',
  inputs: 'A `port` for each input.',
  outputs: 'A `port` for each output.',
  layers: 'A `layer` for each node of the graph.',
  labels: 'A `span` of text for each class.',
  steps: 'The program: steps end to end, in running order.',
  descriptors: "The fabric's chains, in the order of their steps.",
  constants: 'Weights, parameters and tables, in the form in which they are used.',
  manifest: "JSON for the host: the platform, the report and the graph's outline.",
  nodes: "JSON for the host: the graph's nodes.",
  nodeArrays: "For the host: the nodes' arrays, apart from the weights.",
} as const;

export type SectionName = keyof typeof SECTIONS;

export interface RecordField {
  /** A 32-bit little-endian scalar, or the name of another record. */
  type: string;
  doc: string;
}

export interface RecordLayout {
  doc: string;
  /** In order, with no gaps. */
  fields: Readonly<Record<string, RecordField>>;
}

const SECTION_FIELDS = Object.fromEntries(
  Object.entries(SECTIONS).map(([name, doc]) => [name, { type: 'span', doc }]),
) as Record<SectionName, { type: 'span'; doc: string }>;

export const RECORDS = {
  span: {
    doc: 'A run of bytes in the file, in a section or in the arena.',
    fields: {
      offset: { type: 'u32', doc: 'Of its first byte.' },
      bytes: { type: 'u32', doc: 'Its length.' },
    },
  },
  engineShape: {
    doc: 'The parameters that an engine shows in its registers.',
    fields: {
      pixels: { type: 'u32', doc: 'Pixels in the array.' },
      outputPixels: { type: 'u32', doc: 'Pixels in the output stage.' },
      readPorts: { type: 'u32', doc: 'AXI ports that read.' },
      activationKiB: { type: 'u32', doc: 'Activation buffer.' },
      weightKiB: { type: 'u32', doc: 'Weight buffer.' },
    },
  },
  header: {
    doc: 'Opens the file. The first three fields are the same in every format version.',
    fields: {
      magic: { type: 'u32', doc: '"ZYNP".' },
      formatVersion: { type: 'u32', doc: 'Of the header, manifest, graph and stored weights.' },
      headerChecksum: { type: 'u32', doc: 'CRC-32 of the rest of the header, with its padding.' },
      bodyChecksum: { type: 'u32', doc: 'CRC-32 of all that follows the header.' },
      packageBytes: { type: 'u32', doc: 'The length of the file.' },
      programVersion: { type: 'u32', doc: 'Of the ports, layers and steps.' },
      descriptorVersion: { type: 'u32', doc: 'Of the descriptors.' },
      arenaBytes: { type: 'u32', doc: 'The working memory that an inference needs.' },
      clockKHz: { type: 'u32', doc: 'The fabric clock that predictions assume.' },
      engine: { type: 'engineShape', doc: 'The engine that the package was made for.' },
      engineName: { type: 'span', doc: 'Text.' },
      modelName: { type: 'span', doc: 'Text.' },
      ...SECTION_FIELDS,
      head: {
        type: 'span',
        doc: 'In the constants: a `head`, and perhaps a `training`. Empty in packages of earlier releases.',
      },
      pipeline: {
        type: 'u32',
        doc: 'The fingerprint of its dedicated pipeline, or 0 for the shared engine.',
      },
      options: { type: 'u32', doc: 'The build options that it needs, as the `options` register shows them.' },
      task: { type: 'span', doc: 'In the constants: a `task`. Empty if it is not known.' },
    },
  },
  port: {
    doc: 'An input or output: stored values, row-major with channels last.',
    fields: {
      name: { type: 'span', doc: 'Text.' },
      data: { type: 'span', doc: 'In the arena. No step overwrites an input.' },
      scale: { type: 'f32', doc: 'real = scale x (stored - zeroPoint)' },
      zeroPoint: { type: 'i32', doc: 'The stored value of zero.' },
      type: { type: 'u32', doc: 'Of its values. Before program version 3: int8, or float32 for an output.' },
    },
  },
  layer: {
    doc: 'A node of the graph.',
    fields: {
      name: { type: 'span', doc: 'Text.' },
      macs: { type: 'f32', doc: 'Its multiply-accumulates, for rates.' },
    },
  },
  tensorLayout: {
    doc: 'Where each value of a feature map lies: [plane][row][column][channel of the plane].',
    fields: {
      height: { type: 'u32', doc: 'Rows.' },
      width: { type: 'u32', doc: 'Columns.' },
      channels: { type: 'u32', doc: 'Channels of all planes together.' },
      planeChannels: { type: 'u32', doc: 'Channels in a plane, and bytes from one pixel to the next.' },
      rowBytes: { type: 'u32', doc: 'From one row to the next. Planes follow without a gap.' },
    },
  },
  rescale: {
    doc: 'A factor of multiplier / 2^(31 + shift).',
    fields: {
      multiplier: { type: 'i32', doc: 'Not negative.' },
      shift: { type: 'i32', doc: 'From -30 to 31.' },
    },
  },
  fcChannel: {
    doc: 'The parameters of one output of an FC layer on the CPU.',
    fields: {
      bias: { type: 'i32', doc: "With the terms of the input's zero point folded in." },
      weightZeroPoint: { type: 'i32', doc: 'Multiplies the sum of the inputs.' },
      rescale: { type: 'rescale', doc: 'From the sum to the output.' },
    },
  },
  addOperand: {
    doc: 'One input of an add.',
    fields: {
      data: { type: 'span', doc: 'In the arena.' },
      zeroPoint: { type: 'i32', doc: 'Subtracted first.' },
      rescale: { type: 'rescale', doc: 'To the scale that both share.' },
    },
  },
  axisShape: {
    doc: 'A row-major tensor, as seen by a kernel that works along one axis.',
    fields: {
      outer: { type: 'u32', doc: 'The product of the axes before it.' },
      size: { type: 'u32', doc: 'Of the axis itself.' },
      inner: { type: 'u32', doc: 'The product of the axes after it.' },
    },
  },
  factor: {
    doc: 'One operand of a product. Its strides count values, and are 0 where it repeats.',
    fields: {
      data: { type: 'span', doc: 'In the arena.' },
      valueType: { type: 'u32', doc: 'int8 or int16.' },
      zeroPoint: { type: 'i32', doc: 'Subtracted first.' },
      rowStride: { type: 'u32', doc: 'From one row to the next.' },
      runStride: { type: 'u32', doc: 'From one run to the next.' },
      valueStride: { type: 'u32', doc: '1 or 0.' },
    },
  },
  neighbours: {
    doc: 'The two rows or columns that one of a resize lies between.',
    fields: {
      near: { type: 'u32', doc: 'The first.' },
      far: { type: 'u32', doc: 'The second.' },
      weight: { type: 'u32', doc: 'Of the second, in 2^-16.' },
    },
  },
  windowAxis: {
    doc: 'How a window moves along the rows or the columns of a feature map.',
    fields: {
      inputSize: { type: 'u32', doc: 'Positions in the input.' },
      outputSize: { type: 'u32', doc: 'Positions in the output.' },
      kernel: { type: 'u32', doc: 'Taps.' },
      stride: { type: 'u32', doc: 'From one window to the next.' },
      dilation: { type: 'u32', doc: 'From one tap to the next.' },
      padding: { type: 'u32', doc: 'Positions before the input.' },
    },
  },
  term: {
    doc: 'One operation of a formula. The last gives the result.',
    fields: {
      apply: { type: 'u32', doc: 'The function.' },
      first: { type: 'u32', doc: 'An earlier term.' },
      second: { type: 'u32', doc: 'An earlier term.' },
      data: { type: 'span', doc: 'What an `input` or a `constant` reads.' },
    },
  },
  ...HEAD_RECORDS,
  ...TRAINING_RECORDS,
  ...ANSWER_RECORDS,
  ...STEP_RECORDS,
} as const satisfies Record<string, RecordLayout>;

export type RecordName = keyof typeof RECORDS;

const SCALAR_BYTES = 4;

export function isRecordName(type: string): type is RecordName {
  return type in RECORDS;
}

export function sizeOfType(type: string): number {
  if (!isRecordName(type)) return SCALAR_BYTES;
  return Object.values<RecordField>(RECORDS[type].fields).reduce(
    (sum, field) => sum + sizeOfType(field.type),
    0,
  );
}

export interface PlacedRecordField extends RecordField {
  name: string;
  /** In bytes. */
  offset: number;
}

export function placeRecord(record: RecordName): PlacedRecordField[] {
  let next = 0;
  return Object.entries<RecordField>(RECORDS[record].fields).map(([name, field]) => {
    const offset = next;
    next += sizeOfType(field.type);
    return { ...field, name, offset };
  });
}
