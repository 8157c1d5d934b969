import { jsonFacts, type Facts } from './facts.js';
import type { Installation } from './installation.js';

const FLAG_ENTRY = /^ {2}(?:(-\w), )?(--[\w-]+)(?: ([<[])\S+?(\.\.\.)?[>\]])?(?=\s|$)/;

/** One fact for each argument, flag, short form and value. The wording of the help plays no part. */
function factsOfHelp(help: string): string[] {
  const usage = /^Usage: .*/.exec(help)![0].replace('[options]', '');
  const positions = [...usage.matchAll(/([<[])\S+?(\.\.\.)?[>\]]/g)];
  const argumentFacts = positions.flatMap(([, bracket, dots], index) => [
    `argument ${index + 1}`,
    ...(bracket === '[' ? [`argument ${index + 1} is optional`] : []),
    ...(dots ? [`argument ${index + 1} repeats`] : []),
  ]);
  const flagFacts = help.split(/\n(?= {0,2}\S)/).flatMap((entry) => {
    const [, short, flag, bracket] = FLAG_ENTRY.exec(entry) ?? [];
    if (!flag) return [];
    const choices = /\(choices: (.*?)(, default: .*)?\)/.exec(entry.replace(/\s+/g, ' '))?.[1] ?? '';
    return [
      bracket ? `${flag} VALUE` : flag,
      ...(short ? [`${short} is ${flag}`] : []),
      ...JSON.parse(`[${choices}]`).map((choice: string) => `${flag}=${choice}`),
    ];
  });
  return [...argumentFacts, ...flagFacts];
}

/**
 * The headings are the commands. A frozen value such as `--fc=ps` is also passed before `--help`, where the
 * parser still checks it. So it stays guarded where the help does not list it.
 */
export async function observeFlags(installation: Installation, frozen: Facts): Promise<Facts> {
  const overview = await installation.zynapse(['--help']);
  const commands = [...overview.split('Commands:')[1].matchAll(/^ {2}(\S+)/gm)].map(([, name]) => name);
  const observed: Facts = new Map([['zynapse', factsOfHelp(overview)]]);
  for (const command of commands.filter((name) => name !== 'help')) {
    const heading = `zynapse ${command}`;
    const values = frozen.get(heading)?.filter((fact) => fact.includes('=')) ?? [];
    const help = await installation.zynapse([command, ...values, '--help']);
    observed.set(heading, [...factsOfHelp(help), ...values]);
  }
  return observed;
}

/** The headings are calls, which run in their order with `--json`. */
export async function observeJson(installation: Installation, frozen: Facts): Promise<Facts> {
  const observed: Facts = new Map();
  for (const call of frozen.keys()) {
    const [, ...args] = call.split(' ');
    observed.set(call, jsonFacts(JSON.parse(await installation.zynapse([...args, '--json']))));
  }
  return observed;
}
