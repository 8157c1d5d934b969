/** The training program: a package of its own with one chain for each pass, which the firmware loads as any other. */
import { INT8_DESCRIPTOR_VERSION, REGIONS } from '../../../hw-design/interface/descriptors.js';
import { WEIGHT_ROW_BYTES, WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { ZynapseError } from '../../base/errors.js';
import { ConstantPool } from '../../package/constant-pool.js';
import { encodeChain } from '../../package/fabric/chain.js';
import { isTransfer, type Command } from '../../package/fabric/descriptor.js';
import { descriptorVersionOf, neededOptionsOf } from '../../package/fabric/requirements.js';
import { EMPTY_SPAN, encodeRecords, encodeStep, type Span } from '../../package/records.js';
import { alignToLine, writePackage, type PackageContents } from '../../package/writer.js';
import { checkFields, inStartingOrder } from '../engine/compile-segment.js';
import type { CommandList } from '../engine/emit/command-list.js';
import { emitCommands } from '../engine/emit/emit.js';
import type { EngineLayer, View } from '../engine/layer.js';
import { scheduleTasks } from '../engine/schedule/schedule.js';
import { LOAD_SHARES } from '../engine/schedule/sweeps.js';
import { predictTimeline } from '../engine/timing/timeline.js';
import { addConstant } from '../program/cpu/movement.js';
import { FILTERS_IN_ARENA, type TrainingContext } from './context.js';

const MAX_UINT32 = 2 ** 32 - 1;

export interface Chain {
  list: CommandList;
  scratchBytes: number;
  /** What the CPU reads afterwards. */
  results: View[];
}

/** Through the scheduler of inference. No storage may be kept after this. */
export function scheduledChain(layers: EngineLayer[], results: View[], context: TrainingContext): Chain {
  const { platform, engineContext } = context;
  const schedule = scheduleTasks(layers, platform, engineContext.enabled);
  const list = emitCommands(schedule, platform, { prefetch: true, loadShare: LOAD_SHARES[1] });
  return { list, scratchBytes: schedule.scratchBytes, results };
}

/** The arena has the filters, each storage that is kept, and then the chains' scratch memory. */
export class TrainingArena {
  readonly scratch: number;
  private readonly offsets: number[];

  constructor({ filterBytes, kept }: TrainingContext) {
    let next = filterBytes;
    this.offsets = kept.map(({ words }) => {
      const offset = next;
      next += Math.ceil((words * WORD_BYTES) / WEIGHT_ROW_BYTES) * WEIGHT_ROW_BYTES;
      return offset;
    });
    this.scratch = next;
  }

  spanOf({ storage, firstPlane, planes }: View): Span {
    const planeBytes = (storage.words / storage.planes) * WORD_BYTES;
    return { offset: this.offsets[storage.tensor!] + firstPlane * planeBytes, bytes: planes * planeBytes };
  }

  located(command: Command, { arenaBases }: CommandList): Command {
    if (!isTransfer(command)) return command;
    const base = arenaBases.get(command);
    const { address } = command.transfer;
    if (base === undefined && address < FILTERS_IN_ARENA) return command;
    const start =
      base === undefined ? -FILTERS_IN_ARENA : base === 'scratch' ? this.scratch : this.offsets[base.tensor!];
    return {
      ...command,
      region: REGIONS.arena.value,
      transfer: { ...command.transfer, address: start + address },
    };
  }
}

/** `model` is what the program trains. It lends its layers' names to messages. */
export function writeProgram(
  chains: Chain[],
  arena: TrainingArena,
  { graph, part, platform, engineContext: { constants } }: TrainingContext,
  model: PackageContents,
): Uint8Array {
  const arenaBytes = alignToLine(arena.scratch + Math.max(...chains.map((chain) => chain.scratchBytes)));
  if (arenaBytes > platform.board.memoryBytes) {
    throw new ZynapseError(
      `Training these layers of ${graph.name} needs ${arenaBytes} bytes for the tensors of a batch, ` +
        `but the ${platform.board.name} has ${platform.board.memoryBytes}. Give fewer --layers.`,
    );
  }
  const descriptors = new ConstantPool();
  const steps = chains.map(({ list, results }) => {
    const commands = inStartingOrder(list.commands, platform);
    checkFields(commands, graph);
    const located = commands.map((command) => arena.located(command, list));
    const chain = encodeChain(located, alignToLine(descriptors.byteLength));
    const spans = [...new Set(results)].map((view) => arena.spanOf(view));
    return encodeStep('fabric', {
      layer: part.nodes[0],
      lastLayer: part.head,
      output: EMPTY_SPAN,
      chain: addConstant(descriptors, chain.descriptors),
      firstBlockWords: chain.firstBlockWords,
      predictedCycles: Math.min(Math.ceil(predictTimeline(commands, platform).cycles), MAX_UINT32),
      results: addConstant(constants, encodeRecords('span', spans)),
      loadsResidentWeights: 0,
    });
  });
  const commands = chains.flatMap(({ list }) => list.commands);
  return writePackage({
    ...model,
    graph: { name: graph.name, tensors: [], nodes: [], inputs: [], outputs: [] },
    report: { ...model.report, arenaBytes },
    program: {
      steps: Buffer.concat(steps),
      descriptors,
      constants,
      weights: new Map(),
      inputs: [],
      outputs: [],
    },
    descriptorVersion: Math.max(INT8_DESCRIPTOR_VERSION, descriptorVersionOf(commands)),
    neededOptions: neededOptionsOf(commands, platform.engine),
  });
}
