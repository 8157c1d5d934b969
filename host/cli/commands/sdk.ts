import { Option, type Command } from 'commander';
import { simulateFabric, type SimulationOptions } from '../../api/simulate-fabric.js';
import { writeSdk } from '../../index.js';
import { addJsonFlag, type JsonFlag } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addSdkCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('sdk')
    .description(
      'write the C library, for your own bare-metal, FreeRTOS or Linux program, and its Python module',
    )
    .requiredOption('-o, --output <dir>', 'a new or empty folder, or an earlier sdk');
  addJsonFlag(command).action(async ({ output: folder, json }: { output: string } & JsonFlag) => {
    const files = await writeSdk(folder);
    if (json) return terminal.printJson({ folder, files });
    terminal.print([
      `Wrote the C library to ${folder}. To build it for this computer, run there:`,
      '  cmake -B build && cmake --build build',
    ]);
  });

  // The C library starts this one.
  program
    .command('simulate-fabric', { hidden: true })
    .argument('<file.zyn>')
    .addOption(new Option('--on <target>').choices(['model', 'rtl']).default('model'))
    .requiredOption('--memory <bytes>', 'the DDR behind the fabric', Number)
    .action((path: string, flags: SimulationOptions) =>
      simulateFabric(path, { ...flags, ...terminal.listeners }),
    );
}
