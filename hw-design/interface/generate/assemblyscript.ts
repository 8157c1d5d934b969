import { BOX_CODINGS, SCORE_FUNCTIONS, TASKS } from '../answers.js';
import { BOARD_RECORD_BYTES, BOARD_RECORD_FIELDS } from '../board-record.js';
import {
  BAUD_RATE,
  BLOCK_BYTES,
  CARD_NAMES,
  CONSOLE_VERSION,
  LEARNED_NAME,
  LEARNING,
  MAX_BAUD_RATE,
  MAX_FRAME_BYTES,
  PROMPT,
  SCRIPT_LIMITS,
} from '../console.js';
import {
  DESCRIPTOR_FORMATS,
  DESCRIPTOR_VERSION,
  HEADER_FIELDS,
  INT16_DESCRIPTOR_VERSION,
  INT8_DESCRIPTOR_VERSION,
  OLDEST_DESCRIPTOR_VERSION,
  OPCODES,
  PARAMETER_FIELDS,
  REGIONS,
  type DescriptorFormat,
} from '../descriptors.js';
import {
  GIC_CPU_REGISTERS,
  GIC_DISTRIBUTOR_REGISTERS,
  GIC_SPURIOUS_ID,
  TIMER_COUNTER_BITS,
  TIMER_REGISTERS,
  UART_FIFO_BYTES,
  UART_REGISTERS,
} from '../devices.js';
import { ENGINES, PROFILE_LAYERS, WORD_BYTES } from '../engines.js';
import { placeFields, type Enumeration, type Fields, type PlacedField } from '../fields.js';
import { ACTIVATIONS } from '../head.js';
import { BUILD_OPTIONS, USUAL_OPTIONS } from '../options.js';
import {
  BYTE_VALUES,
  FORMAT_VERSION,
  HEADER_BYTES,
  isRecordName,
  PACKAGE_ALIGNMENT,
  PACKAGE_MAGIC,
  placeRecord,
  LARGE_INPUT_BYTES,
  MAX_FORMULA_TERMS,
  MAX_LOOPS,
  OLDEST_PROGRAM_VERSION,
  PROGRAM_VERSION,
  RECORDS,
  SECTIONS,
  sizeOfType,
  SPARSE_TILE_OUTPUTS,
  VECTOR_BYTES,
  type PlacedRecordField,
  type RecordName,
} from '../package.js';
import { FORMULA_FUNCTIONS, REDUCTIONS, STEP_KINDS, VALUE_TYPES } from '../steps.js';
import {
  IP_ADDRESS_STRIDE,
  IP_REGISTERS,
  IP_WINDOW,
  MONITOR_REGISTERS,
  PIPELINE_ID,
  PIPELINE_WORD_BYTES,
} from '../pipeline.js';
import { ACCELERATOR_ID, ERROR_CAUSES, PROFILE_COUNTERS, REGISTERS, type Register } from '../registers.js';
import { ADMA_DESCRIPTOR_FIELDS, SD_COMMANDS, SD_REGISTERS, SECTOR_BYTES } from '../sd.js';
import {
  HP_PORT_STRIDE,
  SECOND_SD_SHIFT,
  SLCR_LOCK_KEY,
  SLCR_UNLOCK_KEY,
  ULTRASCALE_CONTROL,
  ZYNQ_7000_CONTROL,
} from '../system-control.js';
import { PARAMETER_FORMS, PASSES, PUBLISHED_MB_PER_GOP, TRAINING_BATCH } from '../training.js';
import { assemblyScriptFile, constantCase, pascalCase } from './names.js';

function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

function constant(name: string, value: number | string): string {
  return `export const ${name}: u32 = ${value};`;
}

function constants(values: Record<string, number | string>): string[] {
  return [...Object.entries(values).map(([name, value]) => constant(name, value)), ''];
}

function enumeration(prefix: string, values: Enumeration): string[] {
  const lines = Object.entries(values).map(([name, { value }]) =>
    constant(`${prefix}_${constantCase(name)}`, value),
  );
  return [...lines, ''];
}

function mask(field: PlacedField): string {
  return hex((2 ** field.bits - 1) * 2 ** (field.offset % 32));
}

/** An offset for each register, and a mask for each of its fields. */
function registers(prefix: string, map: Record<string, Register>): string[] {
  const lines = Object.entries(map).flatMap(([name, register]) => {
    const registerName = `${prefix}_${constantCase(name)}`;
    const masks = placeFields(register.fields ?? {}).map((field) =>
      constant(`${registerName}_${constantCase(field.name)}`, mask(field)),
    );
    return [`/** ${register.doc} */`, constant(registerName, hex(register.offset)), ...masks];
  });
  return [...lines, ''];
}

export function acceleratorRegisters(): string {
  const counters = Object.entries(PROFILE_COUNTERS);
  const causes = Object.values(ERROR_CAUSES).map(
    ({ value, doc }) => `  if (cause == ${value}) return '${doc}';`,
  );
  return assemblyScriptFile([
    ...constants({ ACCELERATOR_ID: hex(ACCELERATOR_ID), PROFILE_LAYERS }),
    ...registers('REG', REGISTERS),
    ...constants({ PIPELINE_ID: hex(PIPELINE_ID), PIPELINE_WORD_BYTES }),
    ...registers('MONITOR', MONITOR_REGISTERS),
    ...constants({ IP_WINDOW_OFFSET: hex(IP_WINDOW.offset), IP_ADDRESS_STRIDE }),
    ...registers('IP', IP_REGISTERS),
    ...enumeration('COUNTER', PROFILE_COUNTERS),
    ...constants({ COUNTER_LIMIT: Math.max(...counters.map(([, { value }]) => value)) + 1 }),
    '/** Empty if there is no such counter. */',
    'export function counterName(counter: u32): string {',
    ...counters.map(([name, { value }]) => `  if (counter == ${value}) return '${name}';`),
    "  return '';",
    '}',
    '',
    'export function describeCause(cause: u32): string {',
    ...causes,
    "  return 'an unknown error';",
    '}',
  ]);
}

export function deviceRegisters(): string {
  return assemblyScriptFile([
    ...constants({ GIC_SPURIOUS_ID, TIMER_COUNTER_BITS, UART_FIFO_BYTES }),
    ...registers('GICD', GIC_DISTRIBUTOR_REGISTERS),
    ...registers('GICC', GIC_CPU_REGISTERS),
    ...registers('TIMER', TIMER_REGISTERS),
    ...registers('UART', UART_REGISTERS),
  ]);
}

export function systemControlRegisters(): string {
  const strides = { US_HP_PORT_STRIDE: HP_PORT_STRIDE.xcup, Z7_HP_PORT_STRIDE: HP_PORT_STRIDE.xc7 };
  return assemblyScriptFile([
    ...constants({ SECOND_SD_SHIFT, SLCR_LOCK_KEY, SLCR_UNLOCK_KEY, ...strides }),
    ...registers('US', ULTRASCALE_CONTROL),
    ...registers('Z7', ZYNQ_7000_CONTROL),
  ]);
}

export function sdDefinitions(): string {
  return assemblyScriptFile([
    "import { extractField, storeField } from '../bits';",
    '',
    ...constants({ SECTOR_BYTES }),
    ...registers('SD', SD_REGISTERS),
    ...enumeration('CMD', SD_COMMANDS),
    ...bitFieldClass('AdmaDescriptor', ADMA_DESCRIPTOR_FIELDS),
  ]);
}

export function consoleDefinitions(): string {
  const texts = Object.entries({ prompt: PROMPT, learnedName: LEARNED_NAME, ...CARD_NAMES });
  return assemblyScriptFile([
    ...constants({
      CONSOLE_VERSION,
      BAUD_RATE,
      MAX_BAUD_RATE,
      BLOCK_BYTES,
      MAX_FRAME_BYTES,
      ...SCRIPT_LIMITS,
      ...LEARNING,
    }),
    `export const PASS_NAMES: StaticArray<string> = ['${Object.keys(PASSES).join("', '")}'];`,
    `export const PUBLISHED_MB_PER_GOP: StaticArray<f64> = [${Object.values(PUBLISHED_MB_PER_GOP).join(', ')}];`,
    ...texts.map(([name, text]) => `export const ${constantCase(name)} = '${text}';`),
  ]);
}

function bitFieldClass(name: string, fields: Fields): string[] {
  const accessors = placeFields(fields).flatMap((field) => {
    const word = `changetype<usize>(this) + ${Math.floor(field.offset / 32) * 4}`;
    return [
      `  /** ${field.doc} */`,
      `  get ${field.name}(): u32 {`,
      `    return extractField(load<u32>(${word}), ${mask(field)});`,
      '  }',
      `  set ${field.name}(value: u32) {`,
      `    storeField(${word}, ${mask(field)}, value);`,
      '  }',
    ];
  });
  return ['@unmanaged', `export class ${name} {`, ...accessors, '}', ''];
}

/** The firmware looks only into the descriptors that hold an address, and training writes parameters. */
export function descriptorAccessors(): string {
  const formats = Object.entries<DescriptorFormat>(DESCRIPTOR_FORMATS);
  const lengths = formats.flatMap(([, { words, opcodes }]) =>
    opcodes.map((opcode) => `  if (opcode == OP_${constantCase(opcode)}) return ${words};`),
  );
  return assemblyScriptFile([
    "import { extractField, storeField } from '../bits';",
    '',
    ...constants({
      DESCRIPTOR_VERSION,
      INT16_DESCRIPTOR_VERSION,
      INT8_DESCRIPTOR_VERSION,
      OLDEST_DESCRIPTOR_VERSION,
      WORD_BYTES,
    }),
    ...enumeration('OP', OPCODES),
    ...enumeration('REGION', REGIONS),
    '/** 0 for an unknown opcode. */',
    'export function descriptorWords(opcode: u32): u32 {',
    ...lengths,
    '  return 0;',
    '}',
    '',
    ...bitFieldClass('Descriptor', HEADER_FIELDS),
    ...bitFieldClass('Transfer', DESCRIPTOR_FORMATS.transfer.fields),
    ...bitFieldClass('Link', DESCRIPTOR_FORMATS.link.fields),
    ...bitFieldClass('ChannelParameters', PARAMETER_FIELDS),
  ]);
}

/** A field of class type would be a pointer, so a nested record is private words and a view of them. */
function recordMember({ name, type, doc, offset }: PlacedRecordField): string[] {
  if (!isRecordName(type)) return [`  /** ${doc} */`, `  ${name}!: ${type};`];
  return [
    ...Array.from({ length: sizeOfType(type) / 4 }, (_, word) => `  private ${name}Word${word}!: u32;`),
    `  /** ${doc} */`,
    `  get ${name}(): ${pascalCase(type)} {`,
    `    return changetype<${pascalCase(type)}>(changetype<usize>(this) + ${offset});`,
    '  }',
  ];
}

function recordClass(name: RecordName): string[] {
  const members = placeRecord(name).flatMap(recordMember);
  return [
    `/** ${RECORDS[name].doc} */`,
    '@unmanaged',
    `export class ${pascalCase(name)} {`,
    ...members,
    '}',
    '',
  ];
}

export function packageRecords(): string {
  const sections = Object.keys(SECTIONS);
  return assemblyScriptFile([
    ...constants({
      PACKAGE_MAGIC: hex(PACKAGE_MAGIC),
      FORMAT_VERSION,
      PROGRAM_VERSION,
      OLDEST_PROGRAM_VERSION,
      PACKAGE_ALIGNMENT,
      HEADER_BYTES,
      VECTOR_BYTES,
      SPARSE_TILE_OUTPUTS,
      BYTE_VALUES,
      LARGE_INPUT_BYTES,
      MAX_FORMULA_TERMS,
      MAX_LOOPS,
      TRAINING_BATCH,
      PASS_COUNT: Object.keys(PASSES).length,
      SECTION_COUNT: sections.length,
    }),
    ...enumeration('STEP', STEP_KINDS),
    ...enumeration('TYPE', VALUE_TYPES),
    ...enumeration('FUNCTION', FORMULA_FUNCTIONS),
    ...enumeration('REDUCTION', REDUCTIONS),
    ...enumeration('ACTIVATION', ACTIVATIONS),
    ...enumeration('PASS', PASSES),
    ...enumeration('FORM', PARAMETER_FORMS),
    ...enumeration('TASK', TASKS),
    ...enumeration('CODING', BOX_CODINGS),
    ...enumeration('SCORE', SCORE_FUNCTIONS),
    ...(Object.keys(RECORDS) as RecordName[]).flatMap(recordClass),
    '/** The sections in the order of the file. */',
    'export function sectionAt(header: Header, index: u32): Span {',
    `  return changetype<Span>(changetype<usize>(header.${sections[0]}) + index * offsetof<Span>());`,
    '}',
  ]);
}

export function boardRecordClass(): string {
  return assemblyScriptFile([
    ...constants({ BOARD_RECORD_BYTES }),
    '/** hw-design/interface/board-record.ts describes the fields. The name follows them. */',
    '@unmanaged',
    'export class Board {',
    ...BOARD_RECORD_FIELDS.map((field) => `  ${field}!: u32;`),
    '}',
  ]);
}

export function engineNames(): string {
  const presets = ENGINES.map((engine) => {
    const tests = placeRecord('engineShape').map(
      ({ name }) => `shape.${name} == ${engine[name as keyof typeof engine]}`,
    );
    return `  if (${tests.join(' && ')}) return '${engine.name}';`;
  });
  return assemblyScriptFile([
    "import { EngineShape } from './package';",
    '',
    'export function engineName(shape: EngineShape): string {',
    ...presets,
    "  return 'a custom engine';",
    '}',
    '',
    ...constants({ USUAL_OPTIONS: hex(USUAL_OPTIONS) }),
    '/** The first of these build options. */',
    'export function optionName(options: u32): string {',
    ...placeFields(BUILD_OPTIONS).map(
      (option) => `  if (options & ${mask(option)}) return '${option.name}';`,
    ),
    "  return 'of a later release';",
    '}',
  ]);
}
