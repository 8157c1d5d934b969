/** What a chain of commands asks of the engine that runs it. */
import {
  DESCRIPTOR_VERSION,
  INT16_DESCRIPTOR_VERSION,
  INT8_DESCRIPTOR_VERSION,
} from '../../../hw-design/interface/descriptors.js';
import type { Engine } from '../../../hw-design/interface/engines.js';
import { hasOption, optionNamed, type Switch } from '../../../hw-design/interface/options.js';
import { isTransfer, isUnpacked, isVector, type Command, type Compute } from './descriptor.js';

type Test = (command: Command) => boolean;

function sets(...fields: (keyof Compute)[]): Test {
  return (command) => command.opcode === 'compute' && fields.some((field) => command.compute[field]);
}

/** Which commands need each build option. The options that are not here change no result. */
const NEEDED_BY: Partial<Record<Switch, Test>> = {
  weightExpanders: (command) => isTransfer(command) && Boolean(command.transfer.packing),
  curves: sets('curve'),
  planePairs: sets('planePairs'),
  thirdTap: sets('thirdTap'),
  gateUnit: ({ opcode }) => opcode === 'gates',
  vectorUnit: isVector,
  twins: ({ twin }) => twin === true,
  lutLanes: sets('lutPlanes'),
  zeroSkipping: sets('skipZeros'),
  activationCompression: (command) => isTransfer(command) && Boolean(command.transfer.compressed),
};

function optionsUsedBy(commands: readonly Command[]): Switch[] {
  return Object.entries(NEEDED_BY).flatMap(([name, needs]) => (commands.some(needs) ? [name as Switch] : []));
}

/** No command says whether its weights are powers of two, so a chain needs multipliers if it was made for them. */
export function neededOptionsOf(commands: readonly Command[], engine: Engine): Switch[] {
  return [
    ...optionsUsedBy(commands),
    ...(hasOption(engine, 'multipliers') ? (['multipliers'] as const) : []),
  ];
}

/** The oldest version, among those that are still written, whose engines run these commands. */
export function descriptorVersionOf(commands: readonly Command[]): number {
  const needsNewOption = optionsUsedBy(commands).some((name) => !optionNamed(name).usual);
  if (needsNewOption || commands.some(sets('twoSided', 'extraPasses')) || commands.some(isUnpacked))
    return DESCRIPTOR_VERSION;
  const hasInt16 = commands.some(sets('wideInput', 'bytePlanes', 'curve'));
  return hasInt16 ? INT16_DESCRIPTOR_VERSION : INT8_DESCRIPTOR_VERSION;
}
