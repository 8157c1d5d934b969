/** The firmware's dispatch on the kinds of step. A kernel that lacks a file or a function fails the firmware's build. */
import { isRecordName, placeRecord, RECORDS, sizeOfType, type RecordName } from '../package.js';
import { STEP_KINDS, type StepDefinition } from '../steps.js';
import { assemblyScriptFile, constantCase, kebabCase, pascalCase } from './names.js';

interface Kind {
  name: string;
  record: RecordName;
  /** `PackedFc`, as in the names of its class and its functions. */
  title: string;
  file: string;
  isKernel: boolean;
}

function stepKinds(): Kind[] {
  const kinds = (Object.keys(STEP_KINDS) as (keyof typeof STEP_KINDS)[]).map((name): Kind => {
    const definition: StepDefinition = STEP_KINDS[name];
    const folder = definition.folder ?? 'kernels';
    const file = `../${folder}/${kebabCase(name)}`;
    return { name, record: `${name}Step`, title: pascalCase(name), file, isKernel: folder !== 'inference' };
  });
  const unused = Object.keys(RECORDS).find(
    (name) => name.endsWith('Step') && !kinds.some(({ record }) => record === name),
  );
  if (unused) throw new Error(`The record ${unused} has no kind in STEP_KINDS.`);
  const values = Object.values<StepDefinition>(STEP_KINDS).map(({ value }) => value);
  const repeated = values.find((value, index) => values.indexOf(value) !== index);
  if (repeated !== undefined) throw new Error(`Two of STEP_KINDS have the value ${repeated}.`);
  return kinds;
}

/** The spans of a record at any depth, each with its offset and a name such as `first.data`. */
function spansOf(record: RecordName): { name: string; offset: number }[] {
  return placeRecord(record).flatMap(({ name, type, offset }) => {
    if (type === 'span') return [{ name, offset }];
    if (!isRecordName(type)) return [];
    return spansOf(type).map((span) => ({ name: `${name}.${span.name}`, offset: offset + span.offset }));
  });
}

export function stepDispatch(): string {
  const kinds = stepKinds();
  const switchOn = (value: string, body: (kind: Kind) => string[]): string[] => [
    `  switch (${value}) {`,
    ...kinds.flatMap((kind) => [
      `    case records.STEP_${constantCase(kind.name)}:`,
      ...body(kind).map((line) => `      ${line}`),
    ]),
    '  }',
  ];
  const call = (verb: string, { title }: Kind): string =>
    `${verb}${title}(model, changetype<records.${title}Step>(step))`;
  const ownSpans = ({ record }: Kind): string[] =>
    spansOf(record).map(({ name, offset }) => `if (offset == ${offset}) return '${name}';`);

  return assemblyScriptFile([
    "import { publishToDevices } from '../dma';",
    ...kinds.map(({ title, file }) => `import { isValid${title}, run${title} } from '${file}';`),
    "import { Status } from '../status';",
    "import { Model } from '../storage/model';",
    "import * as records from './package';",
    '',
    '/** The size of its record, or 0 for an unknown kind. */',
    'export function stepBytes(kind: u32): u32 {',
    ...switchOn('kind', ({ record }) => [`return ${sizeOfType(record)};`]),
    '  return 0;',
    '}',
    '',
    'export function stepName(kind: u32): string {',
    ...switchOn('kind', ({ name }) => [`return '${name}';`]),
    "  return '';",
    '}',
    '',
    '/** The name of the span at an offset in the record. Any other is an entry of a table. */',
    'export function stepSpanName(kind: u32, offset: u32): string {',
    ...switchOn('kind', (kind) => [...ownSpans(kind), 'break;']),
    "  return 'an operand';",
    '}',
    '',
    'export function isValidStep(model: Model, step: records.Step): bool {',
    ...switchOn('step.kind', (kind) => [`return ${call('isValid', kind)};`]),
    '  return false;',
    '}',
    '',
    '/** The step has passed `isValidStep`. */',
    'export function runStep(model: Model, step: records.Step): Status {',
    ...switchOn('step.kind', (kind) =>
      kind.isKernel ? [`${call('run', kind)};`, 'break;'] : [`return ${call('run', kind)};`],
    ),
    '  publishToDevices(model.tensor(step.output), step.output.bytes);',
    '  return Status.Ok;',
    '}',
  ]);
}
