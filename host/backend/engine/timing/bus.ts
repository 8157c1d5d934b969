import { WEIGHT_ROW_WORDS, WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import {
  ddrBytesPerCycle,
  ddrLatencyCycles,
  readBytesPerCycle,
  type Platform,
} from '../../../../hw-design/interface/platform.js';
import { blockWords } from '../../../package/fabric/compressed-blocks.js';
import {
  isUnpacked,
  movedWords,
  Queue,
  queueOf,
  transferWords,
  unpackedWords,
  type TransferCommand,
} from '../../../package/fabric/descriptor.js';

const BURSTS_IN_FLIGHT = 8;
/** The window guard passes one burst in this many cycles. */
const CYCLES_PER_BURST = 3;
/** What the DMA's own pipeline adds to the memory's latency. */
const DMA_CYCLES = 13;

/** Every word goes through a compressor or a decompressor, if there are any. */
const COMPRESSION_CYCLES = 12;
/** A load of a compressed map first looks up each block's length. */
const CYCLES_PER_LOOKUP = 5;

/** What the unpacker adds to that. */
export const UNPACKER_CYCLES = 11;

/** What the memory system can do, in words and cycles. */
export interface Bus {
  /** Words a cycle, over all ports and both directions. */
  ddrRate: number;
  /** Words a cycle on one port. */
  portRate: number;
  readPorts: number;
  /** Words a cycle on all read ports together, where some share a port of the DDR controller. */
  readPortsRate: number;
  burstWords: number;
  /** From the start of a transfer to its end, less the time that its words take. */
  latency: number;
  /** The part of that in which a burst is in flight. */
  memoryLatency: number;
}

export function busOf(platform: Platform): Bus {
  const portRate = platform.board.portBytes / WORD_BYTES;
  const compression = hasOption(platform.engine, 'activationCompression') ? COMPRESSION_CYCLES : 0;
  return {
    ddrRate: ddrBytesPerCycle(platform) / WORD_BYTES,
    portRate,
    readPorts: platform.engine.readPorts,
    readPortsRate: readBytesPerCycle(platform) / WORD_BYTES,
    burstWords: blockWords(platform.board),
    latency: ddrLatencyCycles(platform) + DMA_CYCLES + compression,
    memoryLatency: ddrLatencyCycles(platform),
  };
}

/** Words a cycle that a long, contiguous load reaches on its own. */
export function readRate(bus: Bus): number {
  return Math.min(bus.ddrRate, bus.readPortsRate, bus.readPorts * portRateFor(bus, bus.burstWords));
}

/** A port stands idle when its bursts in flight are too short to cover the latency. */
function portRateFor(bus: Bus, burstWords: number): number {
  const roundTrip = bus.memoryLatency + burstWords / bus.portRate;
  return Math.min(bus.portRate, (BURSTS_IN_FLIGHT * burstWords) / roundTrip);
}

/** Words a cycle that this transfer would reach if DDR set no limit. */
export function transferRate(command: TransferCommand, bus: Bus): number {
  const { opcode, transfer } = command;
  // Bursts end at multiples of their longest length. Weights start on one; other runs start anywhere.
  const aligned =
    queueOf(command) === Queue.weights && (!transfer.packing || transfer.runWords % bus.burstWords === 0);
  const burstsInRun = aligned
    ? Math.ceil(transfer.runWords / bus.burstWords)
    : 1 + (transfer.runWords - 1) / bus.burstWords;
  const burstWords = transfer.runWords / burstsInRun;
  if (isUnpacked(command)) {
    // It has one port, and makes words as fast as that carries them.
    const unpackingRate = (bus.portRate * transfer.runWords) / unpackedWords(transfer);
    return Math.min(portRateFor(bus, burstWords), unpackingRate);
  }
  if (transfer.compressed) return compressedRate(command, burstWords, bus);
  const ports = opcode === 'store' ? 1 : Math.min(bus.readPorts, movedWords(command) / burstWords);
  return Math.min(ports * portRateFor(bus, burstWords), burstWords / CYCLES_PER_BURST, onChipRate(command));
}

/** The bursts get shorter and no fewer, and on chip each port still moves a word a cycle. */
function compressedRate(command: TransferCommand, plainBurstWords: number, bus: Bus): number {
  const share = movedWords(command) / transferWords(command.transfer);
  const burstWords = share * plainBurstWords;
  const isStore = command.opcode === 'store';
  const ports = isStore ? 1 : Math.min(bus.readPorts, movedWords(command) / burstWords);
  const paced = burstWords / (isStore ? CYCLES_PER_BURST : CYCLES_PER_LOOKUP);
  return Math.min(ports * Math.min(portRateFor(bus, burstWords), share), paced);
}

/** The tables take a word a cycle and the weight buffer a row, and a gather looks at an input a cycle. */
function onChipRate(command: TransferCommand): number {
  const { opcode, transfer } = command;
  if (opcode === 'loadTable') return 1;
  if (opcode === 'gatherWeights') return movedWords(command) / Math.max(transfer.rows, 1);
  return WEIGHT_ROW_WORDS / 2 ** (transfer.packing ?? 0);
}
