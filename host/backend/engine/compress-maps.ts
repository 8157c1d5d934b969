/** Chooses the maps that go to and from DDR without their zeros. */
import { COMPRESSED_BLOCKS, WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import { isRectified } from '../../graph/rectified.js';
import { blockWords, maskBytes } from '../../package/fabric/compressed-blocks.js';
import { transferWords, type Command, type TransferCommand } from '../../package/fabric/descriptor.js';
import type { CommandList } from './emit/command-list.js';
import type { Storage } from './layer.js';
import type { Context } from './lower/context.js';
import type { Schedule } from './schedule/schedule.js';
import { isSolo } from './task.js';
import { cyclesIn, predictProfile } from './timing/profile.js';
import { predictTimeline } from './timing/timeline.js';

/** The share of zeros that a map is taken to have after a ReLU. A package keeps no statistics of its activations. */
const ASSUMED_ZEROS = 0.5;

interface Candidate {
  storage: Storage;
  zeroValue: number;
  /** The words that each of its transfers is expected to save. A load of parts of blocks can lose some. */
  savings: Map<TransferCommand, number>;
}

/** A run can start anywhere in a block, so these are averages. Only blocks that one run stores whole are compressed. */
function expectedSavings(moves: TransferCommand[], block: number): Map<TransferCommand, number> {
  const compressedWords = maskBytes(block) + (1 - ASSUMED_ZEROS) * block + 0.5;
  const runsOf = ({ transfer }: TransferCommand): number => transfer.rows * transfer.planes;
  const wholeBlocks = (move: TransferCommand): number =>
    (runsOf(move) * Math.max(0, move.transfer.runWords - block + 1)) / block;
  const stores = moves.filter(({ opcode }) => opcode === 'store');
  const compressedShare =
    (block * stores.reduce((sum, store) => sum + wholeBlocks(store), 0)) /
    stores.reduce((sum, { transfer }) => sum + transferWords(transfer), 0);
  const savedBy = (move: TransferCommand): number => {
    if (move.opcode === 'store') return wholeBlocks(move) * (block - compressedWords);
    const touched = (runsOf(move) * (move.transfer.runWords + block - 1)) / block;
    return compressedShare * (transferWords(move.transfer) - touched * compressedWords);
  };
  return new Map(moves.map((move) => [move, Math.round(savedBy(move))]));
}

function candidatesIn(
  list: CommandList,
  { steps, scratchOffsets }: Schedule,
  { graph, platform }: Context,
): Candidate[] {
  const block = blockWords(platform.board);
  const layers = steps.flatMap((step) => (isSolo(step) ? [] : step.group.stages.map(({ layer }) => layer)));
  return [...list.moves].flatMap(([storage, moves]) => {
    const writer = layers.findLast(({ output }) => output.storage === storage);
    const tensor = writer && graph.nodes[writer.nodes.at(-1)!].output;
    const offset = scratchOffsets.get(storage);
    if (tensor === undefined || offset === undefined || !isRectified(graph, tensor)) return [];
    // Beyond the engine's table of lengths, two live blocks could share an entry.
    if (offset / WORD_BYTES + storage.words > (COMPRESSED_BLOCKS - 1) * block) return [];
    // A second store to part of a compressed block would spoil the rest of it.
    const stored = moves.reduce(
      (sum, move) => sum + (move.opcode === 'store' ? transferWords(move.transfer) : 0),
      0,
    );
    if (stored !== storage.words || moves.some(({ opcode }) => opcode === 'loadWeights')) return [];
    const savings = expectedSavings(moves, block);
    const saved = [...savings.values()].reduce((sum, words) => sum + words, 0);
    return saved > 0 ? [{ storage, zeroValue: graph.tensors[tensor].zeroPoint, savings }] : [];
  });
}

function setCompressed(candidates: Candidate[], isOn: boolean): void {
  for (const { zeroValue, savings } of candidates) {
    for (const [move, words] of savings) {
      move.transfer = { ...move.transfer, compressed: Number(isOn), zeroValue: isOn ? zeroValue : 0 };
      move.savedWords = isOn ? words : undefined;
    }
  }
}

/** Marks the transfers of each map whose layers are then predicted to be faster, and returns those maps. */
export function compressMaps(
  commands: Command[],
  list: CommandList,
  schedule: Schedule,
  context: Context,
): Set<Storage> {
  const { platform, enabled } = context;
  if (!hasOption(platform.engine, 'activationCompression') || !enabled['map-compression']) return new Set();
  const candidates = candidatesIn(list, schedule, context);
  const predict = (compressed: Candidate[]): { cycles: number; inLayer: (layer: number) => number } => {
    setCompressed(candidates, false);
    setCompressed(compressed, true);
    const timeline = predictTimeline(commands, platform);
    const profile = predictProfile(commands, timeline, platform);
    return { cycles: timeline.cycles, inLayer: (layer) => cyclesIn(profile.get(layer)!) };
  };

  const [plain, all] = [predict([]), predict(candidates)];
  const gainOf = ({ savings }: Candidate): number =>
    [...new Set([...savings.keys()].map(({ layer }) => layer))].reduce(
      (sum, layer) => sum + plain.inLayer(layer) - all.inLayer(layer),
      0,
    );
  const chosen = candidates.filter((candidate) => gainOf(candidate) > 0);
  if (predict(chosen).cycles < plain.cycles) return new Set(chosen.map(({ storage }) => storage));
  setCompressed(chosen, false);
  return new Set();
}
