import { extname, resolve } from 'node:path';
import type { Command } from 'commander';
import {
  profileModel,
  saveProfile,
  UsageError,
  ZynapseError,
  type Profile,
  type ProfileOptions,
} from '../../index.js';
import { sourceLines } from '../../tools/report/assumptions.js';
import { describeWeakest } from '../../tools/report/noise-text.js';
import { benchFields } from '../bench-report.js';
import { addModelFlags, addTargetFlag, SUBJECT_HELP, type JsonFlag } from '../flags.js';
import { timeLines } from '../summary.js';
import type { Terminal } from '../terminal.js';

interface ProfileFlags extends Omit<ProfileOptions, 'waveform'>, JsonFlag {
  output: string;
  trace?: string;
  waveform?: string;
}

function profileLines(profile: Profile): string[] {
  const { model, cycles, cycleSource, firmwareTime, losses, savings, noise } = profile;
  return [
    ...timeLines(model, cycles, cycleSource, firmwareTime),
    '',
    ...losses.map((loss, index) => `${index + 1}. ${loss.text}`),
    ...(savings.length > 0 ? ['', ...savings.map(({ text }) => text)] : []),
    ...(noise ? ['', describeWeakest(noise)] : []),
    '',
    ...sourceLines(profile),
  ];
}

function traceBeside(report: string): string {
  return `${report.slice(0, report.length - extname(report).length)}.trace.json`;
}

export function addProfileCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('profile')
    .description('write a page that shows where the time, the traffic and the precision go')
    .argument('<network|model>', SUBJECT_HELP)
    .requiredOption('-o, --output <report.html>', 'the page, which works offline')
    .option('--trace <file.json>', 'the timeline for Perfetto; beside the page unless given')
    .option('--waveform <file.fst>', 'with --on rtl, the signals, for GTKWave or Surfer');
  addModelFlags(addTargetFlag(command)).action(async (subject: string, flags: ProfileFlags) => {
    const { output, trace = traceBeside(output), waveform } = flags;
    const files = [output, trace, waveform].filter((path) => path !== undefined);
    if (new Set(files.map((path) => resolve(path))).size < files.length)
      throw new UsageError('Two outputs have the same name. Give each its own.');
    const profile = await profileModel(subject, {
      ...flags,
      waveform: waveform !== undefined,
      ...terminal.listeners,
    });
    saveProfile(profile, { report: output, trace, waveform });

    const { losses, savings, layers, mbPerGop, noise } = profile;
    if (flags.json)
      terminal.printJson({
        ...benchFields(profile),
        on: flags.on,
        mbPerGop,
        losses,
        savings,
        layers,
        noise,
        files,
      });
    else terminal.print([...profileLines(profile), '', `Wrote ${files.join(', ')}.`]);
    if (!profile.exact) {
      throw new ZynapseError(
        `${subject} is not exact on ${flags.on}. "zynapse verify" with the same flags names the layer.`,
      );
    }
  });
}
