/** A user's own board. See docs/boards.md. Its texts reach Tcl and constraints, so each has a narrow form. */
import {
  withDefaults,
  type BoardDescription,
  type ShortDescription,
} from '../../hw-design/interface/board-description.js';
import { SHORT_DESCRIPTIONS } from '../../hw-design/interface/boards.js';
import { ENGINES } from '../../hw-design/interface/engines.js';
import { boardOf, type Board } from '../../hw-design/interface/families.js';
import { ZynapseError } from '../base/errors.js';
import { badField, isJsonObject, nameOf, readJsonObject, type JsonFields } from './json-fields.js';

interface Rule {
  /** Completes "It must be". */
  wanted: string;
  holds(value: unknown): boolean;
  isOptional?: boolean;
  /** Of an object. */
  fields?: Record<string, Rule>;
}

function number(min: number, max: number): Rule {
  return {
    wanted: `a number from ${min} to ${max}`,
    holds: (value) => typeof value === 'number' && value >= min && value <= max,
  };
}

function whole(min: number, max: number): Rule {
  return {
    wanted: `a whole number from ${min} to ${max}`,
    holds: (value) => Number.isInteger(value) && number(min, max).holds(value),
  };
}

function oneOf(...choices: unknown[]): Rule {
  return {
    wanted: `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`,
    holds: (value) => choices.includes(value),
  };
}

function text(pattern: RegExp, wanted: string): Rule {
  return { wanted, holds: (value) => typeof value === 'string' && pattern.test(value) };
}

function object(fields: Record<string, Rule>): Rule {
  return {
    wanted: `an object with the fields ${Object.keys(fields).join(', ')}`,
    holds: isJsonObject,
    fields,
  };
}

function optional(rule: Rule): Rule {
  return { ...rule, isOptional: true };
}

const ENGINE = oneOf(...ENGINES.map(({ name }) => name));
const PIN = text(/^[A-Z]{1,2}\d{1,2}$/, 'a pin of the package, such as "AG14"');
const CLOCK_HZ = whole(1e6, 1e9);
const MACRO = text(/^[A-Za-z_]\w*(=\w+)?$/, '');
const BOARD_PART = text(
  /^[\w.-]+:[\w.-]+:\w+$/,
  'the name of Vivado\'s board files without a version, such as "xilinx.com:zcu104:part0"',
);

const CARRIER_PART = text(
  /^[\w.-]+:[\w.-]+:\w+:[\d.]+$/,
  'a name with a version, such as "xilinx.com:kv260_carrier:som240_1_connector:1.3"',
);

const RULES: Record<Exclude<keyof BoardDescription, 'name'>, Rule> = {
  family: oneOf('xcup', 'xc7'),
  part: text(/^x[\w-]+$/, 'Vivado\'s name for the chip, such as "xc7z020clg400-1"'),
  boardPart: BOARD_PART,
  carrier: optional(
    object({ connector: text(/^\w+$/, 'a name, such as "som240_1_connector"'), boardPart: CARRIER_PART }),
  ),
  capacity: object({
    dsp: whole(1, 1e5),
    lut: whole(1, 1e7),
    ff: whole(1, 1e8),
    bram36: whole(1, 1e4),
    uram: whole(0, 1e4),
  }),
  defaultEngine: ENGINE,
  fastestEngine: optional(ENGINE),
  hybridEngine: optional(ENGINE),
  clockMHz: number(1, 1000),
  ddrMiB: oneOf(128, 256, 512, 1024, 2048),
  ddrBytesPerSecond: number(1e8, 1e11),
  ddrLatencyNs: optional(number(10, 10_000)),
  cpuMHz: number(100, 2000),
  cpuMacsPerSecond: optional(number(1e6, 1e11)),
  referenceHz: whole(27e6, 60e6),
  pllMHz: optional(number(500, 2000)),
  timerHz: optional(CLOCK_HZ),
  counterHz: optional(CLOCK_HZ),
  uart: oneOf(0, 1),
  uartHz: optional(CLOCK_HZ),
  sd: oneOf(0, 1),
  sdHz: optional(CLOCK_HZ),
  cardHighSpeed: optional(oneOf(true, false)),
  cardInputTap: optional(whole(0, 120)),
  cardOutputTap: optional(whole(0, 30)),
  heartbeatPin: PIN,
  donePin: PIN,
  fanPin: optional(PIN),
  ioStandard: text(/^[A-Z][A-Z\d_]+$/, 'an I/O standard, such as "LVCMOS33"'),
  boot: optional(oneOf('boot-rom', 'u-boot')),
  pmuDefines: optional({
    wanted: 'a list of macros, such as ["ULTRA96_VERSION=2"]',
    holds: (value) => Array.isArray(value) && value.every(MACRO.holds),
  }),
};

const NEEDED_FIELDS = Object.entries(RULES).flatMap(([field, rule]) => (rule.isOptional ? [] : [field]));

const LARGEST_ZYNQ_7000_MIB = 1024;

function checkFields(path: string, fields: JsonFields, rules: Record<string, Rule>, prefix = ''): void {
  const stranger = Object.keys(fields).find((field) => !Object.hasOwn(rules, field));
  if (stranger !== undefined) {
    const known = [...(prefix === '' ? ['base', 'name'] : []), ...Object.keys(rules)].join(', ');
    throw new ZynapseError(`${path}: a board has no field "${prefix}${stranger}". Use one of ${known}.`);
  }
  for (const [field, rule] of Object.entries(rules)) {
    const value = fields[field];
    if (value === undefined && rule.isOptional) continue;
    if (!rule.holds(value)) throw badField(path, prefix + field, value, rule.wanted);
    if (rule.fields) checkFields(path, value as JsonFields, rule.fields, `${prefix}${field}.`);
  }
}

function checkTogether(path: string, board: BoardDescription): void {
  const { family, part, ddrMiB, boot } = board;
  if (/^x[acq]7z/.test(part) !== (family === 'xc7')) {
    throw badField(path, 'part', part, `a chip of the family "${family}"`);
  }
  if (family === 'xc7' && ddrMiB > LARGEST_ZYNQ_7000_MIB) {
    throw badField(path, 'ddrMiB', ddrMiB, `at most ${LARGEST_ZYNQ_7000_MIB} on a Zynq-7000`);
  }
  if (family === 'xc7' && boot === 'u-boot') throw badField(path, 'boot', boot, '"boot-rom" on a Zynq-7000');
  if (board.donePin === board.heartbeatPin) {
    throw badField(path, 'donePin', board.donePin, 'another pin than "heartbeatPin"');
  }
  if (board.fanPin === board.heartbeatPin || board.fanPin === board.donePin) {
    throw badField(path, 'fanPin', board.fanPin, "another pin than the LEDs'");
  }
}

/** `path` says in messages where the fields are from. */
export function boardFromFields({ name, ...fields }: JsonFields, path: string): Board {
  checkFields(path, fields, RULES);
  const description = withDefaults({ name: nameOf(path, name), ...fields } as ShortDescription);
  checkTogether(path, description);
  return { ...boardOf(description), ownDescription: description };
}

function baseFields(path: string, base: unknown): JsonFields {
  if (base === undefined) return {};
  const found = SHORT_DESCRIPTIONS.find(({ name }) => name === base);
  if (found) return { ...found, name: undefined };
  throw badField(path, 'base', base, oneOf(...SHORT_DESCRIPTIONS.map(({ name }) => name)).wanted);
}

/** The file gives every field, or those that differ from its `base`, where null takes one away. */
export function readBoardFile(path: string): Board {
  const { base, ...own } = readJsonObject(path, NEEDED_FIELDS);
  // What `zynapse bring-up` has measured is there for people to read.
  delete own.report;
  const fields = Object.entries({ ...baseFields(path, base), ...own });
  return boardFromFields(Object.fromEntries(fields.filter(([, value]) => value !== null)), path);
}
