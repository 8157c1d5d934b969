import type { Command } from 'commander';
import { openConsole, ZynapseError, type ConsoleOptions } from '../../index.js';
import { runJsonScript, runScript, runTerminal } from '../console-modes.js';
import { addPlatformFlags, addTargetFlag, type JsonFlag } from '../flags.js';
import { plural } from '../format.js';
import type { Terminal } from '../terminal.js';
import { addApplicationFlags } from './app.js';

export function addConsoleCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('console')
    .description("open the firmware's serial console, or send it the commands from a pipe")
    .option('--card <dir|file.img>', 'what a simulated board has in its card slot')
    .option('--pipeline <file.zyn>', 'a simulated board holds the pipeline of this package, and no engine')
    .option('--json', 'print only one line of JSON for each command');
  addPlatformFlags(addTargetFlag(addApplicationFlags(command))).action(
    async (flags: ConsoleOptions & JsonFlag) => {
      const link = await openConsole({ ...flags, ...terminal.listeners });
      try {
        if (process.stdin.isTTY && !flags.json) {
          terminal.listeners.notice('Ctrl-] or Ctrl-D leaves the console.');
          return await runTerminal(link);
        }
        const failures = await (flags.json ? runJsonScript(link, terminal) : runScript(link));
        if (failures > 0)
          throw new ZynapseError(`${plural(failures, 'command')} failed. See the console's output.`);
      } finally {
        await link.close();
      }
    },
  );
}
