// Generated from hw-design/interface by `npm run generate`. Do not edit.
/* verilator lint_off UNUSEDPARAM */
package zyn_pkg;
  localparam logic [31:0] ACCELERATOR_ID = 32'h5a594e41;
  localparam logic [31:0] DESCRIPTOR_VERSION = 32'd4;
  localparam int WORD_BYTES = 16;
  localparam int CHANNELS = 16;
  localparam int WEIGHT_ROW_WORDS = 16;
  localparam int TABLE_ENTRIES = 256;
  localparam int TABLE_SLOTS = 2;
  localparam int TABLE_ENTRY_BITS = 36;
  localparam int TABLE_FRACTION_BITS = 22;
  localparam int CURVE_NUMBER_BITS = 17;
  localparam int CURVE_PLACE_BITS = 10;
  localparam int CODEBOOK_ENTRIES = 16;
  localparam int CODEBOOK_SLOTS = 2;
  localparam int ZERO_MARK_WORDS = 4096;
  localparam int HELD_PLANES = 16;
  localparam int FIRST_LUT_ROW = 4096;
  localparam int MOST_LUT_PLANES = 8;
  localparam int LUT_SUM_BITS = 22;
  localparam int COMPRESSED_BLOCKS = 32768;
  localparam int PROFILE_LAYERS = 256;
  localparam int ROUNDING_STEP_BIT = 22;
  localparam int SHORT_SUM_BITS = 25;
  localparam int USUAL_OPTIONS = 327687;
  localparam int FACTOR_BITS = 24;
  localparam int EXPONENT_FRACTION_BITS = 24;
  localparam int POWER_INDEX_BITS = 8;
  localparam int POWER_FRACTION_BITS = 16;
  localparam int LOGARITHM_INDEX_BITS = 9;
  localparam int LOGARITHM_FRACTION_BITS = 10;
  localparam int ROW_SUM_BITS = 50;
  localparam int SHORT_MEAN_FRACTION_BITS = 23;
  localparam int LONG_MEAN_FRACTION_BITS = 31;
  localparam int POSITION_FRACTION_BITS = 24;
  localparam int BLEND_FRACTION_BITS = 16;
  localparam int ROW_BLEND_DROPPED_BITS = 8;
  localparam int RESIZE_STEP_BITS = 31;
  localparam int VECTOR_COUNT_BITS = 16;
  localparam int VECTOR_SHIFT_BITS = 6;

  localparam int WORD_BITS = 128;  // A word.
  localparam int WORD_OFFSET_BITS = 4;  // A byte's place in its word.
  localparam int WEIGHT_ROW_BITS = 2048;  // A whole row of the weight buffer.
  localparam int ROW_NUMBER_BITS = 13;  // The number of such a row.
  localparam int BUFFER_ADDRESS_BITS = 17;  // A word address on chip.
  localparam int MEMORY_ADDRESS_BITS = 28;  // A word address in memory.
  localparam int MARK_ADDRESS_BITS = 12;  // The address of a word of zero marks.
  localparam int TABLE_ADDRESS_BITS = 9;  // A table, then its entry.
  localparam int CODEBOOK_ADDRESS_BITS = 5;  // A codebook, then its entry.
  localparam int REGISTER_ADDRESS_BITS = 12;  // A register's offset.
  localparam int OPCODE_BITS = 4;  // An OP_ value.
  localparam int REDUCTION_BITS = 3;  // A REDUCTION_ value.
  localparam int CAUSE_BITS = 3;  // A CAUSE_ value.
  localparam int COUNTER_BITS = 4;  // A COUNTER_ value.
  localparam int LAYER_BITS = 16;  // A layer's number.
  localparam int PROFILE_LAYER_BITS = 8;  // A layer's entry in the profile.
  localparam int WAIT_BITS = 16;  // A count of a queue's finished descriptors.
  localparam int BLOCK_WORDS_BITS = 18;  // The length of a block of descriptors.
  localparam int RUN_WORDS_BITS = 18;  // The length of a transfer's run.
  localparam int RUN_COUNT_BITS = 14;  // A count of runs.
  localparam int PACKING_BITS = 2;  // How tightly weights are packed.
  localparam int PLANE_COUNT_BITS = 14;  // A count of planes.
  localparam int KERNEL_COUNT_BITS = 12;  // A count of a kernel's rows or columns.
  localparam int POOL_COUNT_BITS = 12;  // A count of pooling rows or columns.
  localparam int PASS_COUNT_BITS = 2;  // A count of passes.
  localparam int GROUP_COUNT_BITS = 17;  // A count of groups of pixels.
  localparam int LANE_COUNT_BITS = 5;  // A count of lanes.
  localparam int X_BITS = 21;  // A signed byte offset along an input row.
  localparam int END_X_BITS = 20;  // The x at which a tile's rows end.
  localparam int END_Y_BITS = 16;  // The y at which a tile ends.
  localparam int ACCUMULATOR_BITS = 32;  // A sum, or its bias.
  localparam int MULTIPLIER_BITS = 32;  // A signed rescaling multiplier.
  localparam int ROUNDING_BITS = 10;  // A rescaling's first rounding.
  localparam int SHIFT_BITS = 6;  // A channel's rescaling shift.
  localparam int PARAMETERS_BITS = 128;  // A parameters_t.

  // The lowest bit of each build option in the parameter OPTIONS.
  localparam int OPTION_ZERO_GATING = 0;
  localparam int OPTION_WEIGHT_EXPANDERS = 1;
  localparam int OPTION_GATE_UNIT = 2;
  localparam int OPTION_VECTOR_UNIT = 3;
  localparam int OPTION_DOUBLE_CLOCK = 4;
  localparam int OPTION_PLANE_PAIRS = 5;
  localparam int OPTION_THIRD_TAP = 6;
  localparam int OPTION_LATE_POOLING = 7;
  localparam int OPTION_SHARED_TABLES = 8;
  localparam int OPTION_TWINS = 9;
  localparam int OPTION_ULTRA_RAM_ACTIVATIONS = 10;
  localparam int OPTION_ULTRA_RAM_WEIGHT_BANKS = 11;
  localparam int OPTION_CURVES = 16;
  localparam int OPTION_LUT_LANES = 17;
  localparam int OPTION_MULTIPLIERS = 18;
  localparam int OPTION_ZERO_SKIPPING = 19;
  localparam int OPTION_ACTIVATION_COMPRESSION = 20;

  localparam logic [11:0] REG_ID = 12'h000;
  localparam logic [11:0] REG_DESCRIPTOR_VERSION = 12'h004;
  localparam logic [11:0] REG_SHAPE = 12'h008;
  typedef struct packed {
    logic [7:0] reserved_24;
    logic [7:0] read_ports;  // AXI ports that read.
    logic [7:0] output_pixels;  // Pixels in the output stage.
    logic [7:0] pixels;  // Pixels in the array.
  } shape_t;

  localparam logic [11:0] REG_BUFFERS = 12'h00c;
  typedef struct packed {
    logic [15:0] weight_kib;  // Weight buffer.
    logic [15:0] activation_kib;  // Activation buffer.
  } buffers_t;

  localparam logic [11:0] REG_CONTROL = 12'h010;
  typedef struct packed {
    logic [27:0] reserved_4;
    logic pixels;  // With start: loads that have pixelChannels read pixels, and not stored values.
    logic clear_profile;  // Zero the per-layer counters.
    logic soft_reset;  // Stop, let outstanding bursts finish, and clear the error and interrupts.
    logic start;  // The doorbell. Ignored unless status is 0.
  } control_t;

  localparam logic [11:0] REG_STATUS = 12'h014;
  typedef struct packed {
    logic [27:0] reserved_4;
    logic clearing_profile;  // The per-layer counters are being zeroed, one a cycle.
    logic resetting;  // A soft reset is waiting for outstanding bursts.
    logic error;  // A chain has failed. Only a soft reset clears this.
    logic busy;  // A chain is running.
  } status_t;

  localparam logic [11:0] REG_INTERRUPT_ENABLE = 12'h018;
  typedef struct packed {
    logic [29:0] reserved_2;
    logic error;  // The chain has stopped; see errorCause.
    logic done;  // The chain has ended and all its writes are in memory.
  } interrupt_enable_t;

  localparam logic [11:0] REG_INTERRUPT_STATUS = 12'h01c;
  typedef struct packed {
    logic [29:0] reserved_2;
    logic error;  // The chain has stopped; see errorCause.
    logic done;  // The chain has ended and all its writes are in memory.
  } interrupt_status_t;

  localparam logic [11:0] REG_CHAIN_ADDRESS = 12'h020;
  localparam logic [11:0] REG_CHAIN_WORDS = 12'h024;
  localparam logic [11:0] REG_ERROR_CAUSE = 12'h028;
  localparam logic [11:0] REG_ERROR_DESCRIPTOR = 12'h02c;
  localparam logic [11:0] REG_CURRENT_LAYER = 12'h030;
  localparam logic [11:0] REG_OPTIONS = 12'h034;
  typedef struct packed {
    logic [10:0] reserved_21;
    logic activation_compression;  // Maps can go to and from DDR without their zeros.
    logic zero_skipping;  // Each row of the array passes over its own activations of zero.
    logic multipliers;  // The array multiplies. Otherwise it shifts, and each weight must be 0 or a power of two.
    logic lut_lanes;  // Each pixel has a further lane in LUTs, for one plane of int8 weights, four of ternary or eight of binary.
    logic curves;  // The output stage has activation functions and sums of 16 bits.
    logic [4:0] ultra_ram_weight_banks;  // So many of the weight buffer's 16 banks are UltraRAM.
    logic ultra_ram_activations;  // The activation buffer is UltraRAM.
    logic twins;  // Two arrays, each with its activation buffer, share one stream of weights.
    logic shared_tables;  // Two channels share a table, so lookups take half the RAM and twice the time.
    logic late_pooling;  // Max pooling comes after the rescaling, in fewer and narrower comparators.
    logic third_tap;  // A depthwise step takes three taps instead of two.
    logic plane_pairs;  // Each pixel of the array works on two output planes, with 512 MACs a cycle.
    logic double_clock;  // The DSP slices run at twice the clock, so fewer do the same work.
    logic vector_unit;  // Runs attention, norms, products of maps and resizing.
    logic gate_unit;  // Runs an LSTM's cells.
    logic weight_expanders;  // Weights of 4, 2 or 1 bits stay packed in DDR.
    logic zero_gating;  // The slices rest for activations of zero, which are counted.
  } options_t;

  localparam logic [11:0] REG_READ_WINDOW_START = 12'h040;
  localparam logic [11:0] REG_READ_WINDOW_END = 12'h044;
  localparam logic [11:0] REG_WRITE_WINDOW_START = 12'h048;
  localparam logic [11:0] REG_WRITE_WINDOW_END = 12'h04c;
  localparam logic [11:0] REG_CLOCK_TICKS = 12'h050;
  localparam logic [11:0] REG_CYCLES = 12'h054;
  localparam logic [11:0] REG_WORDS_READ = 12'h058;
  localparam logic [11:0] REG_WORDS_WRITTEN = 12'h05c;
  localparam logic [11:0] REG_PROFILE_SELECT = 12'h060;
  typedef struct packed {
    logic [19:0] reserved_12;
    logic [7:0] layer;  // A layer.
    logic [3:0] counter;  // A profile counter.
  } profile_select_t;

  localparam logic [11:0] REG_PROFILE_VALUE = 12'h064;

  localparam logic [2:0] CAUSE_NONE = 3'd0;
  localparam logic [2:0] CAUSE_BAD_DESCRIPTOR = 3'd1;
  localparam logic [2:0] CAUSE_DESCRIPTOR_READ = 3'd2;
  localparam logic [2:0] CAUSE_WEIGHT_READ = 3'd3;
  localparam logic [2:0] CAUSE_ACTIVATION_READ = 3'd4;
  localparam logic [2:0] CAUSE_OUTPUT_WRITE = 3'd5;
  localparam logic [2:0] CAUSE_READ_OUTSIDE_WINDOW = 3'd6;
  localparam logic [2:0] CAUSE_WRITE_OUTSIDE_WINDOW = 3'd7;

  localparam logic [3:0] COUNTER_BUSY = 4'd0;
  localparam logic [3:0] COUNTER_OUTPUT_STALL = 4'd1;
  localparam logic [3:0] COUNTER_OVERHEAD = 4'd2;
  localparam logic [3:0] COUNTER_WEIGHT_STALL = 4'd3;
  localparam logic [3:0] COUNTER_INPUT_STALL = 4'd4;
  localparam logic [3:0] COUNTER_STORE_STALL = 4'd5;
  localparam logic [3:0] COUNTER_FETCH_STALL = 4'd6;
  localparam logic [3:0] COUNTER_WORDS_READ = 4'd8;
  localparam logic [3:0] COUNTER_WORDS_WRITTEN = 4'd9;
  localparam logic [3:0] COUNTER_GATED_INPUTS = 4'd10;

  localparam logic [3:0] OP_LOAD_WEIGHTS = 4'd1;
  localparam logic [3:0] OP_LOAD_TABLE = 4'd2;
  localparam logic [3:0] OP_LOAD_ACTIVATIONS = 4'd3;
  localparam logic [3:0] OP_STORE = 4'd4;
  localparam logic [3:0] OP_COMPUTE = 4'd5;
  localparam logic [3:0] OP_LINK = 4'd6;
  localparam logic [3:0] OP_END = 4'd7;
  localparam logic [3:0] OP_GATHER_WEIGHTS = 4'd8;
  localparam logic [3:0] OP_GATES = 4'd9;
  localparam logic [3:0] OP_VECTOR = 4'd10;
  localparam logic [3:0] OP_RESIZE = 4'd11;

  localparam logic [2:0] REDUCTION_NONE = 3'd0;
  localparam logic [2:0] REDUCTION_MAXIMUM = 3'd1;
  localparam logic [2:0] REDUCTION_MEAN = 3'd2;
  localparam logic [2:0] REDUCTION_LOGARITHM = 3'd3;
  localparam logic [2:0] REDUCTION_POSITION = 3'd4;

  typedef struct packed {
    logic [39:0] reserved_88;
    logic [23:0] gain;  // With usesGain, in place of factor. Shifted, it is 2^logarithm.
    logic [13:0] reserved_50;
    logic [17:0] logarithm;  // logarithmBias less the logarithm of the row's sum, or half of it.
    logic [7:0] reserved_24;
    logic [5:0] gain_shift;  // With usesGain, in place of shift.
    logic [17:0] centre;  // Subtracted from the row's values.
  } statistics_t;

  typedef struct packed {
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } header_t;

  localparam int TRANSFER_WORDS = 3;
  typedef struct packed {
    logic [23:0] reserved_360;
    logic [7:0] zero_value;  // With compressed: the byte that is left out.
    logic [6:0] reserved_345;
    logic compressed;  // store: whole blocks are compressed where that shortens them. loadActivations: the words were stored so.
    logic use_pixel_tables;  // A pixel's stored value comes from its channel's table.
    logic reverse_channels;  // With three or four: each pixel's channels are reversed first.
    logic [1:0] pixel_phase;  // With three channels: that of a row's first byte.
    logic [2:0] pixel_channels;  // From 1 to 4 if the packed bytes are pixels whenever the doorbell says so. A pixel less 128 is its stored value.
    logic [16:0] unpack_rows;  // Rows; at least 1.
    logic [0:0] reserved_319;
    logic [16:0] unpack_row_words;  // Words in a row on chip; at least 1. Rows lie end to end there.
    logic [3:0] unpack_offset;  // The byte of the run where the first word on chip starts.
    logic [4:0] unpack_row_step;  // Likewise from a row's last word to the next row's first.
    logic [4:0] unpack_step;  // loadActivations: if not 0, one run holds packed bytes, and each word on chip starts this many after the one before; at most 16.
    logic [11:0] first_marks;  // gatherWeights: the word of zero marks that has the first run's.
    logic codebook;  // Which codebook packed weights go through.
    logic [1:0] packing;  // loadWeights: a word holds codebook indices of 8 / 2^packing bits, and fills 2^packing words on chip.
    logic [16:0] buffer_plane_pitch;  // Words on chip from one plane to the next.
    logic [0:0] reserved_255;
    logic [16:0] buffer_address;  // Word address on chip of the first word.
    logic [13:0] planes;  // Planes; at least 1.
    logic [3:0] reserved_220;
    logic [27:0] plane_pitch;  // Words in memory from one plane to the next.
    logic [3:0] reserved_188;
    logic [27:0] row_pitch;  // Words in memory from one run to the next.
    logic [13:0] rows;  // Runs in a plane; at least 1.
    logic [17:0] run_words;  // Words in a run; at least 1.
    logic [31:0] address;  // Byte address in memory of the first word; a multiple of 16.
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } transfer_t;

  localparam int COMPUTE_WORDS = 6;
  typedef struct packed {
    logic [7:0] table_max_high;  // Likewise.
    logic [7:0] table_min_high;  // Likewise.
    logic [7:0] clamp_max_high;  // Likewise.
    logic [7:0] clamp_min_high;  // With bytePlanes or curve, the limits have these high bytes.
    logic curve;  // With useTable: the table is a curve over 16 bits, and residuals are added to it. Without wide, 128 is added and the high byte is the result.
    logic wide_input;  // Each step is taken twice: on unsigned low bytes, which pad with 0, and on the high bytes half a plane pitch after them.
    logic byte_planes;  // With wide: the high bytes of results and of residuals lie half a plane pitch after the low bytes.
    logic wide;  // Results have 16 bits. Without bytePlanes they only saturate, and a word of high bytes follows each word of low bytes.
    logic keep_parameters;  // There are no parameter rows; the last one that was read still holds.
    logic interleaved;  // One pixel of up to 16 planes, whose weight rows take turns. hold and resume apply to each plane.
    logic mark_zeros;  // With centre: step n writes word n of the zero marks, from lane 0's activations.
    logic centre;  // Subtract padValue from each activation, and gate the products of those that equal it.
    logic [7:0] table_max;  // Upper limit after the table.
    logic [7:0] table_min;  // Lower limit after the table.
    logic [7:0] clamp_max;  // Upper limit before the table.
    logic [6:0] reserved_697;
    logic [7:0] clamp_min;  // Lower limit before the table.
    logic [16:0] residual_plane_pitch;  // From one residual plane to the next.
    logic [14:0] reserved_657;
    logic [16:0] groups;  // Groups of pixels in an output plane.
    logic [1:0] reserved_638;
    logic [6:0] lut_scale;  // What a ternary or binary weight of 1 stands for.
    logic [1:0] lut_packing;  // The LUT lanes' weights have 8 / 2^lutPacking bits: 0, 2 or 3.
    logic [3:0] lut_planes;  // Dense: so many output planes in the LUT lanes follow each turn of the slices.
    logic [16:0] residual_address;  // Address of the first residual. Its rows lie as the output's do.
    logic [3:0] reserved_604;
    logic skip_zeros;  // With centre: each row of the array passes over its zeros. A kernel row is at most 15 consecutive words.
    logic [2:0] extra_passes;  // Without multipliers: added to passes.
    logic third_tap;  // With pairTaps: a step takes a third word too, and a quarter of a weight row.
    logic plane_pairs;  // Dense: the output planes go in pairs, whose weight rows take turns from an even row on.
    logic short_sums;  // doubleClock: biased sums first saturate to 25 bits, which lets 8-bit results leave twice as fast.
    logic two_sided;  // A biased sum below 0 is rescaled by the negative side of its parameters.
    logic use_residual;  // Read residuals, which needs an outputStep of 1. Otherwise the second table must be all 0.
    logic table_slot;  // Which table.
    logic use_table;  // Pass the clamped result through the table.
    logic [16:0] output_wrap;  // Added to the output address where lanes wrap; wraps.
    logic [0:0] reserved_575;
    logic [7:0] output_zero_point;  // Added to the rescaled sum.
    logic [5:0] output_step;  // From one result to the next in a row.
    logic [16:0] output_plane_pitch;  // From one output plane to the next.
    logic [1:0] reserved_542;
    logic [16:0] output_address;  // Address of the first result.
    logic [12:0] weight_row;  // Row of the weight buffer that holds the first output plane's parameters.
    logic [14:0] pool_y;  // From one pooling row to the next.
    logic [16:0] pool_y_words;  // poolY rows as an address.
    logic [3:0] reserved_476;
    logic [11:0] pool_rows;  // Rows of sums whose maximum is the result.
    logic [15:0] pool_x;  // From one pooling column to the next.
    logic [11:0] pool_columns;  // Columns of sums whose maximum is the result.
    logic [19:0] tap_x;  // From one step along a kernel row to the next.
    logic [0:0] reserved_415;
    logic [13:0] output_planes;  // Output planes.
    logic [16:0] tap_y_words;  // tapY rows as an address.
    logic [14:0] tap_y;  // From one kernel row to the next.
    logic [16:0] stride_y_words;  // strideY rows as an address.
    logic [11:0] kernel_rows;  // Rows of the kernel.
    logic [19:0] wrap_x;  // Where lanes move on to the next output row: endX, or more to leave lanes idle.
    logic [11:0] kernel_columns;  // Steps along a kernel row.
    logic [19:0] end_x;  // Output columns x strideX.
    logic [0:0] reserved_287;
    logic [14:0] stride_y;  // From one output row to the next; at least 1.
    logic [15:0] stride_x;  // From one pixel to the next; at least 1.
    logic [15:0] end_y;  // Output rows x strideY.
    logic [15:0] start_y;  // Y of the first pixel's first tap.
    logic [1:0] reserved_222;
    logic hold;  // Keep the sums of one group of one plane. There is no parameter row or result.
    logic resume;  // Add to the sums that the previous descriptor held.
    logic shared_parameters;  // All output planes use the first one's weight rows.
    logic unit_weights;  // Depthwise: every weight is 1, and none is read.
    logic [4:0] lanes;  // Pixels in a group.
    logic [20:0] start_x;  // X of the first pixel's first tap.
    logic pair_taps;  // Depthwise: a step also takes the next word, as a second tap.
    logic depthwise;  // Each channel meets its own weight only.
    logic [1:0] passes;  // Times that the input is read, each with weights of its own.
    logic [7:0] pad_value;  // What padding reads as.
    logic [19:0] input_row_bytes;  // Bytes in a row of the input. X outside them is padding.
    logic [14:0] input_rows;  // Rows of the input. Y outside them is padding.
    logic [16:0] input_plane_pitch;  // From one input plane to the next.
    logic advance_input_plane;  // Each output plane starts one input plane further on.
    logic [13:0] input_planes;  // Input planes summed into each output plane.
    logic [16:0] input_address;  // Address that the row at startY has, or would have; wraps.
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } compute_t;

  localparam int GATES_WORDS = 6;
  typedef struct packed {
    logic [494:0] reserved_273;
    logic [16:0] hidden_pitch;  // From one plane of it to the next.
    logic [14:0] reserved_241;
    logic [16:0] hidden_address;  // Address of the new hidden state.
    logic [7:0] hidden_zero_point;  // Added after that.
    logic [3:0] hidden_shift;  // The product is divided by 2^(15 + hiddenShift), ties upward.
    logic [2:0] cell_shift;  // The cell has this many fraction bits fewer than 12.
    logic [16:0] cell_address;  // Address of the cell, which is updated in place.
    logic [14:0] hidden_multiplier;  // Multiplies the hidden state in Q0.15.
    logic [16:0] recurrent_sums_address;  // Address of the sums over the hidden state, which have no gaps.
    logic [14:0] cell_limit;  // The cell is clamped to this, either way.
    logic [16:0] input_sums_pitch;  // From one plane of those to the next.
    logic [0:0] reserved_127;
    logic [16:0] input_sums_address;  // Address of the sums over the input.
    logic [13:0] planes;  // Planes of the hidden state, of 16 units each; at least 1.
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } gates_t;

  localparam int VECTOR_WORDS = 6;
  typedef struct packed {
    logic [111:0] reserved_656;
    logic [15:0] addend_high;  // The bits above those.
    logic [31:0] addend_low;  // A row's sum starts from this.
    logic [13:0] reserved_594;
    logic [17:0] logarithm_bias;  // The logarithm of a row's sum is subtracted from this.
    logic [7:0] reserved_568;
    logic [23:0] factor;  // Multiplies the first operand.
    logic [15:0] clamp_max;  // Upper limit of a result.
    logic [15:0] clamp_min;  // Lower limit of a result.
    logic [13:0] reserved_498;
    logic [17:0] output_offset;  // Added to each result.
    logic [14:0] reserved_465;
    logic [16:0] output_block_step;  // With transposes: in place of every 16th inner step; wraps.
    logic [15:0] output_high_offset;  // Likewise.
    logic [15:0] output_inner_step;  // Likewise.
    logic [15:0] output_middle_step;  // Likewise.
    logic [15:0] output_outer_step;  // As for the first operand.
    logic [2:0] reserved_381;
    logic writes_padding;  // With transposes: the words of the last plane's missing channels are written too.
    logic transposes;  // Each 16 words of results are transposed. All are int8, and innerCount is a multiple of 16.
    logic long_row;  // A mean's sum has 31 fraction bits instead of 23.
    logic [2:0] reduction;  // What becomes of a row: see the reductions.
    logic reads_statistics;  // Each row opens with a read of the output's word.
    logic exponential;  // The value is 2 to the power of the product, times 2^16 in a sum and the row's gain otherwise.
    logic uses_gain;  // The row's gain does.
    logic squares;  // The first operand does. The logarithm of a sum is then halved.
    logic multiplies_second;  // The second operand takes the place of the factor.
    logic output_wide;  // A word of high bytes follows each word of low bytes.
    logic [16:0] output_address;  // Address of the first result.
    logic [15:0] second_high_offset;  // Likewise.
    logic [15:0] second_inner_step;  // Likewise.
    logic [15:0] second_middle_step;  // Likewise.
    logic [15:0] second_outer_step;  // As for the first operand.
    logic ties_away;  // The shift's ties go away from 0.
    logic planes_inner;  // The inner loop is over planes and the middle one over pixels. Otherwise the reverse.
    logic [3:0] last_lanes;  // Channels in the last plane, or 0 for 16. The others give 0.
    logic second_wide;  // Likewise.
    logic [7:0] second_zero_point;  // Likewise.
    logic [16:0] second_address;  // As for the first operand.
    logic [15:0] first_high_offset;  // From its address to its high bytes; 0 for int8.
    logic [15:0] first_inner_step;  // Likewise.
    logic [15:0] first_middle_step;  // Likewise.
    logic [15:0] first_outer_step;  // From one turn of the outer loop to the next.
    logic [5:0] shift;  // Each product is divided by 2^shift, ties upward.
    logic first_wide;  // It has low bytes too. Otherwise they are 0.
    logic [7:0] first_zero_point;  // Subtracted from its high bytes, unless statistics are read.
    logic [16:0] first_address;  // Address of the first operand's first word.
    logic [15:0] real_count;  // The inner loop's later turns give 0.
    logic [15:0] inner_count;  // Likewise.
    logic [15:0] middle_count;  // Likewise.
    logic [15:0] outer_count;  // Turns of the outer loop; at least 1.
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } vector_t;

  localparam int RESIZE_WORDS = 6;
  typedef struct packed {
    logic [47:0] reserved_720;
    logic [15:0] source_row_pitch;  // From one row of the input to the next.
    logic [15:0] source_columns;  // Likewise.
    logic [15:0] source_rows;  // Rows of the input from the first source on.
    logic [0:0] reserved_671;
    logic [30:0] column_step;  // Likewise.
    logic [6:0] reserved_633;
    logic column_lead;  // Likewise.
    logic [23:0] column_fraction;  // As for rows.
    logic [0:0] reserved_607;
    logic [30:0] row_step;  // From the position of one row to the next.
    logic [6:0] reserved_569;
    logic row_lead;  // The first source row is also the second.
    logic [23:0] row_fraction;  // How far the first row lies past the first source row.
    logic [15:0] clamp_max;  // Upper limit of a result.
    logic [15:0] clamp_min;  // Lower limit of a result.
    logic [13:0] reserved_498;
    logic [17:0] output_offset;  // Added to each result.
    logic [14:0] reserved_465;
    logic [16:0] output_block_step;  // With transposes: in place of every 16th inner step; wraps.
    logic [15:0] output_high_offset;  // Likewise.
    logic [15:0] output_inner_step;  // Likewise.
    logic [15:0] output_middle_step;  // Likewise.
    logic [15:0] output_outer_step;  // As for the first operand.
    logic [2:0] reserved_381;
    logic writes_padding;  // With transposes: the words of the last plane's missing channels are written too.
    logic transposes;  // Each 16 words of results are transposed. All are int8, and innerCount is a multiple of 16.
    logic long_row;  // A mean's sum has 31 fraction bits instead of 23.
    logic [2:0] reduction;  // What becomes of a row: see the reductions.
    logic reads_statistics;  // Each row opens with a read of the output's word.
    logic exponential;  // The value is 2 to the power of the product, times 2^16 in a sum and the row's gain otherwise.
    logic uses_gain;  // The row's gain does.
    logic squares;  // The first operand does. The logarithm of a sum is then halved.
    logic multiplies_second;  // The second operand takes the place of the factor.
    logic output_wide;  // A word of high bytes follows each word of low bytes.
    logic [16:0] output_address;  // Address of the first result.
    logic [15:0] second_high_offset;  // Likewise.
    logic [15:0] second_inner_step;  // Likewise.
    logic [15:0] second_middle_step;  // Likewise.
    logic [15:0] second_outer_step;  // As for the first operand.
    logic ties_away;  // The shift's ties go away from 0.
    logic planes_inner;  // The inner loop is over planes and the middle one over pixels. Otherwise the reverse.
    logic [3:0] last_lanes;  // Channels in the last plane, or 0 for 16. The others give 0.
    logic second_wide;  // Likewise.
    logic [7:0] second_zero_point;  // Likewise.
    logic [16:0] second_address;  // As for the first operand.
    logic [15:0] first_high_offset;  // From its address to its high bytes; 0 for int8.
    logic [15:0] first_inner_step;  // Likewise.
    logic [15:0] first_middle_step;  // Likewise.
    logic [15:0] first_outer_step;  // From one turn of the outer loop to the next.
    logic [5:0] shift;  // Each product is divided by 2^shift, ties upward.
    logic first_wide;  // It has low bytes too. Otherwise they are 0.
    logic [7:0] first_zero_point;  // Subtracted from its high bytes, unless statistics are read.
    logic [16:0] first_address;  // Address of the first operand's first word.
    logic [15:0] real_count;  // The inner loop's later turns give 0.
    logic [15:0] inner_count;  // Likewise.
    logic [15:0] middle_count;  // Likewise.
    logic [15:0] outer_count;  // Turns of the outer loop; at least 1.
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } resize_t;

  localparam int LINK_WORDS = 2;
  typedef struct packed {
    logic [109:0] reserved_146;
    logic [17:0] block_words;  // Length of that block in words.
    logic [31:0] address;  // Byte address of the next block; a multiple of 16.
    logic [15:0] after_stores;  // Descriptors of the store queue to wait for.
    logic [15:0] after_computes;  // Descriptors of the compute queue to wait for.
    logic [15:0] after_inputs;  // Descriptors of the input queue to wait for.
    logic [15:0] after_weights;  // Descriptors of the weight queue to wait for.
    logic [8:0] reserved_23;
    logic twin;  // With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.
    logic [15:0] layer;  // The layer that it belongs to, for counters and error messages.
    logic [1:0] region;  // What `address` is relative to, until the firmware relocates it.
    logic [3:0] opcode;  // What the descriptor does.
  } link_t;

  typedef struct packed {
    logic [31:0] negative_multiplier;  // Likewise for multiplier.
    logic [9:0] reserved_86;
    logic [9:0] negative_rounding;  // Likewise for roundTwice: 2^22 times this is added.
    logic [5:0] negative_shift;  // With twoSided, for a biased sum below 0: in place of shift.
    logic [5:0] shift;  // The product is divided by 2^shift, ties upward; at least 18.
    logic round_twice;  // Add 2^30 to the product, which gives TFLite's first rounding.
    logic [30:0] multiplier;  // Multiplies the biased sum.
    logic [31:0] bias;  // Added to the sum.
  } parameters_t;

endpackage
/* verilator lint_on UNUSEDPARAM */
