import type { Command } from 'commander';
import { writeFilesAtomically } from '../../base/atomic-write.js';
import { buildFirmware, type FirmwareOptions } from '../../index.js';
import { addBoardFlag, addJsonFlag, type JsonFlag } from '../flags.js';
import { formatBytes } from '../format.js';
import type { Terminal } from '../terminal.js';
import { addApplicationFlags } from './app.js';

interface FirmwareFlags extends FirmwareOptions, JsonFlag {
  output?: string;
}

export function addFirmwareCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('firmware')
    .description("write the firmware as an ELF for a board's ARM core")
    .option('-o, --output <file.elf>', 'the file to write; zynapse-BOARD.elf unless given');
  addJsonFlag(addBoardFlag(addApplicationFlags(command))).action(async (flags: FirmwareFlags) => {
    const { board, elf } = await buildFirmware({ ...flags, ...terminal.listeners });
    const file = flags.output ?? `zynapse-${board.name}.elf`;
    writeFilesAtomically([{ path: file, bytes: elf }]);
    if (flags.json) terminal.printJson({ board: board.name, file, bytes: elf.length });
    else terminal.print([`Wrote ${file} (${formatBytes(elf.length)}) for the ${board.name}.`]);
  });
}
