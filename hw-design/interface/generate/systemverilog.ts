import {
  COMPUTE_FIELDS,
  DESCRIPTOR_FORMATS,
  DESCRIPTOR_VERSION,
  HEADER_FIELDS,
  LINK_FIELDS,
  OPCODES,
  PARAMETER_FIELDS,
  ROUNDING_STEP_BIT,
  SHORT_SUM_BITS,
  TRANSFER_FIELDS,
} from '../descriptors.js';
import {
  CODEBOOK_ENTRIES,
  CODEBOOK_SLOTS,
  COMPRESSED_BLOCKS,
  CURVE_NUMBER_BITS,
  CURVE_PLACE_BITS,
  FIRST_LUT_ROW,
  HELD_PLANES,
  LUT_SUM_BITS,
  MOST_LUT_PLANES,
  PROFILE_LAYERS,
  TABLE_ENTRIES,
  TABLE_ENTRY_BITS,
  TABLE_FRACTION_BITS,
  TABLE_SLOTS,
  WEIGHT_ROW_WORDS,
  WORD_BYTES,
  ZERO_MARK_WORDS,
} from '../engines.js';
import { placeFields, type Enumeration, type Fields } from '../fields.js';
import { SIGMOID_ENTRIES, SIGMOID_TABLE } from '../gates.js';
import { BUILD_OPTIONS, USUAL_OPTIONS } from '../options.js';
import { ACCELERATOR_ID, ERROR_CAUSES, PROFILE_COUNTERS, REGISTERS, type Register } from '../registers.js';
import { ROW_REDUCTIONS, STATISTICS_FIELDS, VECTOR_FIELDS } from '../vector.js';
import { constantCase, GENERATED_NOTICE, snakeCase } from './names.js';
import { VECTOR_INTEGERS } from './vector-unit.js';

const WORD_BITS = 8 * WORD_BYTES;

/** Bits in a number below `count`. */
function indexBits(count: number): number {
  return Math.ceil(Math.log2(count));
}

/** The RTL sizes its signals with these, so a field that grows takes its datapath along. */
const WIDTHS = {
  WORD_BITS: { value: WORD_BITS, doc: 'A word.' },
  WORD_OFFSET_BITS: { value: indexBits(WORD_BYTES), doc: "A byte's place in its word." },
  WEIGHT_ROW_BITS: { value: WEIGHT_ROW_WORDS * WORD_BITS, doc: 'A whole row of the weight buffer.' },
  ROW_NUMBER_BITS: { value: COMPUTE_FIELDS.weightRow.bits, doc: 'The number of such a row.' },
  BUFFER_ADDRESS_BITS: { value: TRANSFER_FIELDS.bufferAddress.bits, doc: 'A word address on chip.' },
  MEMORY_ADDRESS_BITS: {
    value: TRANSFER_FIELDS.address.bits - indexBits(WORD_BYTES),
    doc: 'A word address in memory.',
  },
  MARK_ADDRESS_BITS: { value: indexBits(ZERO_MARK_WORDS), doc: 'The address of a word of zero marks.' },
  TABLE_ADDRESS_BITS: { value: indexBits(TABLE_SLOTS * TABLE_ENTRIES), doc: 'A table, then its entry.' },
  CODEBOOK_ADDRESS_BITS: {
    value: indexBits(CODEBOOK_SLOTS * CODEBOOK_ENTRIES),
    doc: 'A codebook, then its entry.',
  },
  REGISTER_ADDRESS_BITS: { value: 12, doc: "A register's offset." },
  OPCODE_BITS: { value: HEADER_FIELDS.opcode.bits, doc: 'An OP_ value.' },
  REDUCTION_BITS: { value: VECTOR_FIELDS.reduction.bits, doc: 'A REDUCTION_ value.' },
  CAUSE_BITS: { value: 3, doc: 'A CAUSE_ value.' },
  COUNTER_BITS: { value: REGISTERS.profileSelect.fields.counter.bits, doc: 'A COUNTER_ value.' },
  LAYER_BITS: { value: HEADER_FIELDS.layer.bits, doc: "A layer's number." },
  PROFILE_LAYER_BITS: { value: indexBits(PROFILE_LAYERS), doc: "A layer's entry in the profile." },
  WAIT_BITS: { value: HEADER_FIELDS.afterWeights.bits, doc: "A count of a queue's finished descriptors." },
  BLOCK_WORDS_BITS: { value: LINK_FIELDS.blockWords.bits, doc: 'The length of a block of descriptors.' },
  RUN_WORDS_BITS: { value: TRANSFER_FIELDS.runWords.bits, doc: "The length of a transfer's run." },
  RUN_COUNT_BITS: { value: TRANSFER_FIELDS.rows.bits, doc: 'A count of runs.' },
  PACKING_BITS: { value: TRANSFER_FIELDS.packing.bits, doc: 'How tightly weights are packed.' },
  PLANE_COUNT_BITS: { value: TRANSFER_FIELDS.planes.bits, doc: 'A count of planes.' },
  KERNEL_COUNT_BITS: { value: COMPUTE_FIELDS.kernelRows.bits, doc: "A count of a kernel's rows or columns." },
  POOL_COUNT_BITS: { value: COMPUTE_FIELDS.poolRows.bits, doc: 'A count of pooling rows or columns.' },
  PASS_COUNT_BITS: { value: COMPUTE_FIELDS.passes.bits, doc: 'A count of passes.' },
  GROUP_COUNT_BITS: { value: COMPUTE_FIELDS.groups.bits, doc: 'A count of groups of pixels.' },
  LANE_COUNT_BITS: { value: COMPUTE_FIELDS.lanes.bits, doc: 'A count of lanes.' },
  X_BITS: { value: COMPUTE_FIELDS.startX.bits, doc: 'A signed byte offset along an input row.' },
  END_X_BITS: { value: COMPUTE_FIELDS.endX.bits, doc: "The x at which a tile's rows end." },
  END_Y_BITS: { value: COMPUTE_FIELDS.endY.bits, doc: 'The y at which a tile ends.' },
  ACCUMULATOR_BITS: { value: PARAMETER_FIELDS.bias.bits, doc: 'A sum, or its bias.' },
  MULTIPLIER_BITS: { value: PARAMETER_FIELDS.negativeMultiplier.bits, doc: 'A signed rescaling multiplier.' },
  ROUNDING_BITS: { value: PARAMETER_FIELDS.negativeRounding.bits, doc: "A rescaling's first rounding." },
  SHIFT_BITS: { value: PARAMETER_FIELDS.shift.bits, doc: "A channel's rescaling shift." },
  PARAMETERS_BITS: { value: WORD_BITS, doc: 'A parameters_t.' },
} as const satisfies Enumeration;

function packedStruct(name: string, fields: Fields, totalBits: number): string[] {
  const members: string[] = [];
  let next = 0;
  const padTo = (offset: number): void => {
    if (offset > next) members.push(`    logic [${offset - next - 1}:0] reserved_${next};`);
  };
  for (const field of placeFields(fields)) {
    padTo(field.offset);
    const range = field.bits > 1 ? `[${field.bits - 1}:0] ` : '';
    members.push(`    logic ${range}${snakeCase(field.name)};  // ${field.doc}`);
    next = field.offset + field.bits;
  }
  if (next > totalBits) throw new Error(`${name} needs ${next} bits and has ${totalBits}`);
  padTo(totalBits);
  return ['  typedef struct packed {', ...members.reverse(), `  } ${name}_t;`, ''];
}

function constants(prefix: string, width: keyof typeof WIDTHS, values: Enumeration): string[] {
  const bits = WIDTHS[width].value;
  const lines = Object.entries(values).map(
    ([name, { value }]) =>
      `  localparam logic [${bits - 1}:0] ${prefix}_${constantCase(name)} = ${bits}'d${value};`,
  );
  return [...lines, ''];
}

function registerLines([name, register]: [string, Register]): string[] {
  const offset = register.offset.toString(16).padStart(3, '0');
  const bits = WIDTHS.REGISTER_ADDRESS_BITS.value;
  const address = `  localparam logic [${bits - 1}:0] REG_${constantCase(name)} = ${bits}'h${offset};`;
  return register.fields ? [address, ...packedStruct(snakeCase(name), register.fields, 32)] : [address];
}

export function systemVerilogPackage(): string {
  const integers = {
    WORD_BYTES,
    CHANNELS: WORD_BYTES,
    WEIGHT_ROW_WORDS,
    TABLE_ENTRIES,
    TABLE_SLOTS,
    TABLE_ENTRY_BITS,
    TABLE_FRACTION_BITS,
    CURVE_NUMBER_BITS,
    CURVE_PLACE_BITS,
    CODEBOOK_ENTRIES,
    CODEBOOK_SLOTS,
    ZERO_MARK_WORDS,
    HELD_PLANES,
    FIRST_LUT_ROW,
    MOST_LUT_PLANES,
    LUT_SUM_BITS,
    COMPRESSED_BLOCKS,
    PROFILE_LAYERS,
    ROUNDING_STEP_BIT,
    SHORT_SUM_BITS,
    USUAL_OPTIONS,
    ...VECTOR_INTEGERS,
  };
  return [
    `// ${GENERATED_NOTICE}`,
    '/* verilator lint_off UNUSEDPARAM */',
    'package zyn_pkg;',
    `  localparam logic [31:0] ACCELERATOR_ID = 32'h${ACCELERATOR_ID.toString(16)};`,
    `  localparam logic [31:0] DESCRIPTOR_VERSION = 32'd${DESCRIPTOR_VERSION};`,
    ...Object.entries(integers).map(([name, value]) => `  localparam int ${name} = ${value};`),
    '',
    ...Object.entries(WIDTHS).map(
      ([name, { value, doc }]) => `  localparam int ${name} = ${value};  // ${doc}`,
    ),
    '',
    '  // The lowest bit of each build option in the parameter OPTIONS.',
    ...placeFields(BUILD_OPTIONS).map(
      ({ name, offset }) => `  localparam int OPTION_${constantCase(name)} = ${offset};`,
    ),
    '',
    ...Object.entries(REGISTERS).flatMap(registerLines),
    '',
    ...constants('CAUSE', 'CAUSE_BITS', ERROR_CAUSES),
    ...constants('COUNTER', 'COUNTER_BITS', PROFILE_COUNTERS),
    ...constants('OP', 'OPCODE_BITS', OPCODES),
    ...constants('REDUCTION', 'REDUCTION_BITS', ROW_REDUCTIONS),
    ...packedStruct('statistics', STATISTICS_FIELDS, WORD_BITS),
    ...packedStruct('header', HEADER_FIELDS, 96),
    ...Object.entries(DESCRIPTOR_FORMATS).flatMap(([name, { words, fields }]) => [
      `  localparam int ${constantCase(name)}_WORDS = ${words};`,
      ...packedStruct(name, fields, words * WORD_BITS),
    ]),
    ...packedStruct('parameters', PARAMETER_FIELDS, WIDTHS.PARAMETERS_BITS.value),
    'endpackage',
    '/* verilator lint_on UNUSEDPARAM */',
    '',
  ].join('\n');
}

export function sigmoidTableModule(): string {
  const entries = SIGMOID_TABLE.slice(0, -1).map(
    (start, entry) => `    entries[${entry}] = {10'd${SIGMOID_TABLE[entry + 1] - start}, 15'd${start}};`,
  );
  return `// ${GENERATED_NOTICE}
\`default_nettype none

// tanh(x / 2) in Q0.15 at steps of 1/32, and how far it rises to the next. Shows two cycles after entry_i.
module zyn_sigmoid_table (
    input  wire         clk_i,
    input  wire  [ 8:0] entry_i,
    output logic [14:0] start_o,
    output logic [ 9:0] rise_o
);
  (* rom_style = "block" *)
  logic [24:0] entries[${SIGMOID_ENTRIES}];
  logic [24:0] read_q;

  always_ff @(posedge clk_i) begin
    read_q <= entries[entry_i];
    {rise_o, start_o} <= read_q;
  end

  initial begin
${entries.join('\n')}
  end
endmodule

\`default_nettype wire
`;
}
