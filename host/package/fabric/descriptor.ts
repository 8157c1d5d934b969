import {
  DESCRIPTOR_FORMATS,
  HEADER_FIELDS,
  type OPCODES,
  PARAMETER_FIELDS,
  type COMPUTE_FIELDS,
  type GATES_FIELDS,
  type TRANSFER_FIELDS,
} from '../../../hw-design/interface/descriptors.js';
import type { Clamp } from '../../graph/graph.js';
import { RecordCodec, type Values } from './record.js';
import type { VectorBody } from './vector.js';

/** Only loads of weights have these. */
type WeightFields = 'packing' | 'codebook' | 'firstMarks';

/** Only loads through the unpacker have these. */
type UnpackFields = Extract<
  keyof typeof TRANSFER_FIELDS,
  `unpack${string}` | `pixel${string}` | 'reverseChannels' | 'usePixelTables'
>;

type OptionalFields = WeightFields | UnpackFields | 'compressed' | 'zeroValue';

export type Transfer = Omit<Values<typeof TRANSFER_FIELDS>, OptionalFields> &
  Partial<Record<OptionalFields, number>>;
export type Gates = Values<typeof GATES_FIELDS>;
export type Compute = Values<typeof COMPUTE_FIELDS>;

/** How a channel rescales its biased sums below 0, where the descriptor is `twoSided`. */
export type NegativeSide = Record<'negativeMultiplier' | 'negativeShift' | 'negativeRounding', number>;
export type ChannelParameters = Omit<Values<typeof PARAMETER_FIELDS>, keyof NegativeSide> &
  Partial<NegativeSide>;

export const HEADER = new RecordCodec(HEADER_FIELDS);
export const TRANSFER = new RecordCodec(DESCRIPTOR_FORMATS.transfer.fields);
export const COMPUTE = new RecordCodec(DESCRIPTOR_FORMATS.compute.fields);
export const GATES = new RecordCodec(DESCRIPTOR_FORMATS.gates.fields);
export const LINK = new RecordCodec(DESCRIPTOR_FORMATS.link.fields);
export const PARAMETERS = new RecordCodec(PARAMETER_FIELDS);

/** Buffer addresses are 17 bits wide and wrap. */
export const BUFFER_ADDRESS_MASK = 2 ** DESCRIPTOR_FORMATS.transfer.fields.bufferAddress.bits - 1;

/** The counts that a descriptor waits for wrap at this. */
export const WAIT_MODULUS = 2 ** HEADER_FIELDS.afterWeights.bits;

export const Queue = { weights: 0, inputs: 1, computes: 2, stores: 3 } as const;
export type Queue = (typeof Queue)[keyof typeof Queue];
export const QUEUES: readonly Queue[] = Object.values(Queue);

export type TransferOpcode = (typeof DESCRIPTOR_FORMATS.transfer.opcodes)[number];

interface CommandBase {
  layer: number;
  /** For each queue, how many of its commands must have finished. Not wrapped. */
  after: number[];
  /** A transfer moves the second image's activations, and any other command runs for both images. */
  twin?: boolean;
}

export interface TransferCommand extends CommandBase {
  opcode: TransferOpcode;
  region: number;
  transfer: Transfer;
  /** Words that a gather or compression keeps off the bus. The model knows once it has run it; the compiler guesses. */
  savedWords?: number;
}

export interface ComputeCommand extends CommandBase {
  opcode: 'compute';
  compute: Compute;
  /** Steps that skipping zeros saves. Only the model knows, once it has run it. */
  skippedSteps?: number;
}

export interface GatesCommand extends CommandBase {
  opcode: 'gates';
  gates: Gates;
}

export type VectorCommand = CommandBase & VectorBody;

/** A descriptor that does work, as opposed to a link. */
export type Command = TransferCommand | ComputeCommand | GatesCommand | VectorCommand;

export function isTransfer(command: Command): command is TransferCommand {
  return 'transfer' in command;
}

export function isUnpacked(command: Command): boolean {
  return command.opcode === 'loadActivations' && Boolean(command.transfer.unpackStep);
}

export function isVector(command: Command): command is VectorCommand {
  return command.opcode === 'vector' || command.opcode === 'resize';
}

const QUEUE_OF = {
  loadWeights: Queue.weights,
  loadTable: Queue.weights,
  gatherWeights: Queue.weights,
  loadActivations: Queue.inputs,
  compute: Queue.computes,
  gates: Queue.computes,
  vector: Queue.computes,
  resize: Queue.computes,
  store: Queue.stores,
} as const;

export function queueOf(command: Pick<Command, 'opcode'>): Queue {
  return QUEUE_OF[command.opcode];
}

const WORDS_OF = new Map<string, number>(
  Object.values(DESCRIPTOR_FORMATS).flatMap(({ opcodes, words }) =>
    opcodes.map((opcode) => [opcode, words] as const),
  ),
);

export function descriptorWords(opcode: keyof typeof OPCODES): number {
  return WORDS_OF.get(opcode)!;
}

/** An array of shifters can need more passes than the first field holds. */
export function passFields(count: number): Pick<Compute, 'passes' | 'extraPasses'> {
  const passes = Math.min(count, 2 ** DESCRIPTOR_FORMATS.compute.fields.passes.bits - 1);
  return { passes, extraPasses: count - passes };
}

/** The steps of one sum, over one byte plane. */
export function stepsOf(
  loops: Pick<Compute, 'passes' | 'extraPasses' | 'inputPlanes' | 'kernelRows' | 'kernelColumns'>,
): number {
  return (loops.passes + loops.extraPasses) * loops.inputPlanes * loops.kernelRows * loops.kernelColumns;
}

type Limit = 'clampMin' | 'clampMax' | 'tableMin' | 'tableMax';
type LimitFields = Pick<Compute, Limit | `${Limit}High`>;

/** The limits before and after the table. Those of 16 bits take two fields each. */
export function limitFields(clamp: Clamp, table: Clamp, areWide: boolean): LimitFields {
  const low = (limit: number): number => (areWide ? (limit << 24) >> 24 : limit);
  const high = (limit: number): number => (areWide ? limit >> 8 : 0);
  return {
    clampMin: low(clamp.min),
    clampMax: low(clamp.max),
    tableMin: low(table.min),
    tableMax: low(table.max),
    clampMinHigh: high(clamp.min),
    clampMaxHigh: high(clamp.max),
    tableMinHigh: high(table.min),
    tableMaxHigh: high(table.max),
  };
}

export function limitOf(compute: Compute, name: Limit): number {
  const isWide = compute.bytePlanes || compute.curve;
  return isWide ? (compute[`${name}High`] << 8) | (compute[name] & 0xff) : compute[name];
}

export function transferWords({ runWords, rows, planes }: Transfer): number {
  return runWords * rows * planes;
}

/** The words that the unpacker makes of it. */
export function unpackedWords({ unpackRowWords, unpackRows }: Transfer): number {
  return (unpackRowWords || 1) * (unpackRows || 1);
}

/** What it moves over the bus. */
export function movedWords({ transfer, savedWords = 0 }: TransferCommand): number {
  return transferWords(transfer) - savedWords;
}

/** A transfer of one run. */
export function contiguous(address: number, bufferAddress: number, runWords: number): Transfer {
  return {
    address,
    bufferAddress,
    runWords,
    rows: 1,
    rowPitch: 0,
    planes: 1,
    planePitch: 0,
    bufferPlanePitch: 0,
  };
}
