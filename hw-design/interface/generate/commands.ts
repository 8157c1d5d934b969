/** The console's flags, and its table and dispatch of commands. A missing handler fails the firmware's build. */
import { COMMANDS, FLAGS, type Command } from '../console.js';
import { assemblyScriptFile, pascalCase } from './names.js';

const flags = Object.entries<{ value?: string }>(FLAGS);

function flagMask(names: string[]): string {
  return names.map((name) => `Flag.${pascalCase(name)}`).join(' | ');
}

function stringArray(name: string, texts: string[]): string[] {
  return [
    `export const ${name}: StaticArray<string> = [`,
    ...texts.map((text) => `  ${JSON.stringify(text)},`),
    '];',
    '',
  ];
}

export function flagDefinitions(): string {
  const withValue = flags.filter(([, { value }]) => value).map(([name]) => name);
  return assemblyScriptFile([
    'export enum Flag {',
    '  None = 0,',
    ...flags.map(([name], bit) => `  ${pascalCase(name)} = 1 << ${bit},`),
    '}',
    '',
    `export const FLAGS_WITH_VALUE = ${flagMask(withValue)};`,
    '',
    "/** In the order of Flag's bits. */",
    ...stringArray(
      'FLAG_NAMES',
      flags.map(([name]) => `--${name}`),
    ),
  ]);
}

function flagRemark([name, command]: [string, Command]): string[] {
  const usages = (command.flags ?? []).map((flag) => {
    const { value }: { value?: string } = FLAGS[flag];
    return value ? `--${flag} ${value}` : `--${flag}`;
  });
  return usages.length > 1 ? [`${name} takes ${usages.slice(0, -1).join(', ')} and ${usages.at(-1)}.`] : [];
}

export function commandDispatch(): string {
  const commands = Object.entries(COMMANDS);
  return assemblyScriptFile([
    ...commands.map(
      ([name, { file, handler = name }]) =>
        `import { ${handler} as ${name}Command } from '../console/commands/${file}';`,
    ),
    "import { Status } from '../status';",
    "import { Flag } from './flags';",
    '',
    '/** A command is its index in these lists. */',
    ...stringArray(
      'COMMAND_NAMES',
      commands.map(([name]) => name),
    ),
    ...stringArray(
      'COMMAND_ARGUMENTS',
      commands.map(([, command]) => command.arguments ?? ''),
    ),
    ...stringArray(
      'COMMAND_PURPOSES',
      commands.map(([, { purpose }]) => purpose),
    ),
    ...stringArray('FLAG_REMARKS', commands.flatMap(flagRemark)),
    'export function acceptedFlags(command: i32): Flag {',
    ...commands.flatMap(([, { flags }], index) =>
      flags ? [`  if (command == ${index}) return ${flagMask(['json', ...flags])};`] : [],
    ),
    '  return Flag.Json;',
    '}',
    '',
    'export function execute(command: i32): Status {',
    ...commands.map(([name], index) => `  if (command == ${index}) return ${name}Command();`),
    '  return unreachable();',
    '}',
  ]);
}
