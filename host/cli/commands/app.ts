import { join } from 'node:path';
import type { Command } from 'commander';
import { writeApplication } from '../../index.js';
import { addJsonFlag, collect, type JsonFlag } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addApplicationFlags(command: Command): Command {
  return command
    .option('--app <file.ts|file.elf>', 'your own application, or an ELF that has been built from one')
    .option('--embed <file.zyn>', "a package to put into the application's image; may be repeated", collect);
}

export function addAppCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('app')
    .description('start an AssemblyScript application of your own for a board')
    .argument('<dir>', 'a new or empty folder');
  addJsonFlag(command).action((folder: string, flags: JsonFlag) => {
    const files = writeApplication(folder);
    if (flags.json) return terminal.printJson({ folder, files });
    terminal.print([
      `Wrote an application to ${folder}. Run it on the simulated board, with a card from "zynapse sdcard":`,
      `  zynapse console --app ${join(folder, 'main.ts')} --card card`,
    ]);
  });
}
