`default_nettype none

// The compute unit: runs one descriptor of the compute queue at a time, from the buffers back into the
// activation buffer. The pipeline empties between descriptors, so every stage can read its settings directly.
//
// Stages, in cycles after the sequencer: the buffers are addressed at 2 and 3, the words read become operands at
// 9, and its sums reach the accumulators at SUMS_AT. With zero skipping, all from the weights on count from the skipper.
module zyn_compute #(
    parameter int PIXELS        = 4,   // lanes of the array
    parameter int OUTPUT_PIXELS = 1,   // lanes of the output stage
    parameter int BANKS         = 8,   // words in the activation buffer's window
    parameter int OPTIONS       = zyn_pkg::USUAL_OPTIONS,  // see zyn_top
    parameter int PACK_SHIFT    = 19,  // see zyn_products
    parameter int CASCADE       = 8,   // see zyn_products
    localparam int PLANES       = OPTIONS[zyn_pkg::OPTION_PLANE_PAIRS] ? 2 : 1,
    localparam int ROW_NUMBERS  = OPTIONS[zyn_pkg::OPTION_ZERO_SKIPPING] ? zyn_pkg::CHANNELS : 1
) (
    input wire clk_i,
    input wire clk2x_i,  // see zyn_top
    input wire rst_i,

    input  wire                                    valid_i,         // tile_i is taken while idle_o
    input  wire zyn_pkg::compute_t                 tile_i,          // or a side_t
    output logic                                   idle_o,
    output logic                                   done_o,          // with the last result
    output logic [zyn_pkg::LAYER_BITS-1:0]         layer_o,         // of the running descriptor
    output logic                                   multiplying_o,   // the array takes a step
    output logic                                   stalled_o,       // it waits for the output stage or a side unit
    output logic [zyn_types::GATED_COUNT_BITS-1:0] gated_inputs_o,  // of an earlier step

    // Weight buffer
    output logic                                            weight_read_o,
    output logic [ROW_NUMBERS*zyn_pkg::ROW_NUMBER_BITS-1:0] weight_row_o,  // to skip zeros, one for each bank
    input  wire  [PLANES*zyn_pkg::WEIGHT_ROW_BITS-1:0]      weight_row_i,  // or its pair, three cycles after its number
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire  [zyn_pkg::WEIGHT_ROW_BITS-1:0]             lut_row_i,     // that goes with it
    /* verilator lint_on UNUSEDSIGNAL */

    // Activation buffer
    output logic                                                  window_read_o,
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0]               window_address_o,
    input  wire  [BANKS*zyn_pkg::WORD_BITS-1:0]                   window_i,  // three cycles after its address
    output logic [OUTPUT_PIXELS-1:0]                              result_o,  // never refused
    output logic [OUTPUT_PIXELS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_address_o,
    output logic [OUTPUT_PIXELS*zyn_pkg::WORD_BITS-1:0]           result_word_o,

    // Zero marks
    output logic                                  mark_o,  // writes marks_o
    output logic [zyn_pkg::MARK_ADDRESS_BITS-1:0] mark_address_o,
    output logic [zyn_pkg::CHANNELS-1:0]          marks_o,

    // Tables
    input wire                                   table_write_i,
    input wire [zyn_pkg::TABLE_ADDRESS_BITS-1:0] table_address_i,
    input wire [zyn_pkg::WORD_BITS-1:0]          table_word_i
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int PIXEL_BITS = zyn_types::PIXEL_BITS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam bit DOUBLE_CLOCK = OPTIONS[zyn_pkg::OPTION_DOUBLE_CLOCK];
  localparam bit ZERO_GATING = OPTIONS[zyn_pkg::OPTION_ZERO_GATING];
  localparam bit LATE_POOLING = OPTIONS[zyn_pkg::OPTION_LATE_POOLING];
  localparam bit LUT_LANES = OPTIONS[zyn_pkg::OPTION_LUT_LANES];
  localparam bit ZERO_SKIPPING = OPTIONS[zyn_pkg::OPTION_ZERO_SKIPPING];
  localparam int TAPS = OPTIONS[zyn_pkg::OPTION_THIRD_TAP] ? 3 : 2;
  localparam int LANE_OPERAND_BITS = TAPS * CHANNELS * zyn_types::OPERAND_SLOT_BITS;

  localparam int WINDOW_ADDRESSED_AT = 2;
  localparam int WEIGHTS_ADDRESSED_AT = 3;
  localparam int WEIGHTS_READ_AT = 6;
  localparam int OPERANDS_AT = 9;
  localparam int PRODUCT_CYCLES = (DOUBLE_CLOCK ? CASCADE / 2 + 4 : CASCADE + 3) + $clog2(CHANNELS / CASCADE);
  localparam int SUMS_AT = OPERANDS_AT + PRODUCT_CYCLES;
  localparam int GROUP_LEAVES_AT = LATE_POOLING ? SUMS_AT - 1 : SUMS_AT + 1;
  localparam int READOUT_CYCLES = LUT_LANES ? 2 : 0;  // that the LUT lanes add to every sum's way out

  if (PIXELS < 1 || PIXELS > 16 || BANKS < PIXELS) begin : g_bad_pixels
    $error("PIXELS must be from 1 to 16, and at most BANKS");
  end

  if (LUT_LANES && !(DOUBLE_CLOCK && LATE_POOLING)) begin : g_bad_lut_lanes
    $error("LUT lanes need the doubled clock and late pooling");
  end
  if (ZERO_SKIPPING && (PIXELS > 1 || TAPS < 3 || LUT_LANES)) begin : g_bad_zero_skipping
    $error("zero skipping needs one pixel, the third tap, and no LUT lanes");
  end

  zyn_pkg::compute_t tile_q;
  // A step reads its activations, and then goes through the array. Only the skipper tells the two apart.
  zyn_types::step_t reading_step, step, step_before_sums;
  logic start_q, start_side_q, runs_side_q, parameters_taken, waits_for_output, slow_beats;

  wire take = idle_o && valid_i;
  wire next_idle = rst_i || done_o || (idle_o && !valid_i);
  wire is_side = tile_i.opcode != zyn_pkg::OP_COMPUTE;
  wire starts = take && !is_side && !rst_i;

  always_ff @(posedge clk_i) begin
    start_q       <= starts;
    start_side_q  <= take && is_side;
    idle_o        <= next_idle;
    if (take) runs_side_q <= is_side;
    if (done_o) runs_side_q <= 1'b0;
    if (rst_i) begin
      start_side_q  <= 1'b0;
      runs_side_q   <= 1'b0;
    end
  end

  // Each word of the descriptor has an enable of its own.
  logic [$bits(tile_q)-1:0] words_q;
  wire [$bits(tile_q)-1:0] offered_words = tile_i;
  assign tile_q = words_q;

  for (genvar word = 0; word < zyn_pkg::COMPUTE_WORDS; word++) begin : g_descriptor
    logic idle;

    zyn_copy u_idle (.clk_i, .data_i(next_idle), .data_o(idle));
    always_ff @(posedge clk_i)
      if (idle && valid_i) words_q[word*WORD_BITS+:WORD_BITS] <= offered_words[word*WORD_BITS+:WORD_BITS];
  end

  assign layer_o = tile_q.layer;
  assign multiplying_o = step.multiply;
  assign stalled_o = waits_for_output || runs_side_q;

  logic [zyn_pkg::ROW_NUMBER_BITS-1:0] first_weight_row;
  logic [ROW_NUMBERS*zyn_pkg::ROW_NUMBER_BITS-1:0] weight_row_number;
  logic [zyn_types::SLOT_BITS-1:0] weight_slot;
  logic [zyn_pkg::X_BITS-1:0] tap_x;
  logic [zyn_types::TAP_Y_BITS-1:0] tap_y;
  logic [ADDRESS_BITS-1:0] tap_row, tap_plane, reading_result_address, result_address, residual_address;
  logic [PIXELS*PIXEL_BITS-1:0] pixels;
  logic [PIXELS-1:0] reading_inside, is_inside;
  /* verilator lint_off UNUSEDSIGNAL */
  logic [2:0] step_taps;
  /* verilator lint_on UNUSEDSIGNAL */
  logic has_room;

  zyn_sequencer #(.PIXELS(PIXELS), .BEATS(PIXELS / OUTPUT_PIXELS), .OPTIONS(OPTIONS)) u_sequencer (
      .clk_i,
      .rst_i,
      .tile_i            (tile_q),
      .start_i           (starts),
      .slow_beats_i      (slow_beats),
      .parameters_taken_i(parameters_taken),
      .room_i            (has_room),
      .step_o            (reading_step),
      .stalled_o         (waits_for_output),
      .weight_row_o      (first_weight_row),
      .weight_slot_o     (weight_slot),
      .taps_o            (step_taps),
      .tap_x_o           (tap_x),
      .tap_y_o           (tap_y),
      .tap_row_o         (tap_row),
      .tap_plane_o       (tap_plane),
      .pixels_o          (pixels),
      .inside_o          (reading_inside),
      .result_address_o  (reading_result_address),
      .residual_address_o(residual_address)
  );

  // Activations

  logic [BANKS*WORD_BITS-1:0] window_q;
  logic [PIXELS*WORD_BITS-1:0] taps;  // each lane's first
  logic [PIXELS*LANE_OPERAND_BITS-1:0] operands;
  logic [PIXELS*CHANNELS-1:0] zeros;
  logic multiplies, residuals_valid, low_bytes, high_bytes, side_read;
  logic [ADDRESS_BITS-1:0] side_address;

  // The side units read as residuals are read.
  wire reads_plainly = reading_step.residual || side_read;
  wire [ADDRESS_BITS-1:0] plain_address = runs_side_q ? side_address : residual_address;

  wire pair_taps = tile_q.pair_taps;
  wire centre = tile_q.centre;
  wire [7:0] pad_value = tile_q.pad_value;
  /* verilator lint_off UNUSEDSIGNAL */
  wire skip_zeros = tile_q.skip_zeros;
  /* verilator lint_on UNUSEDSIGNAL */

  // A cycle before the taps.
  zyn_delay #(.WIDTH(3), .CYCLES(OPERANDS_AT - 1)) u_bytes (
      .clk_i,
      .data_i({step.residual, step.low_bytes, step.high_bytes}),
      .data_o({residuals_valid, low_bytes, high_bytes})
  );

  for (genvar bank = 0; bank < BANKS; bank++) begin : g_bank
    localparam int PLACE = bank % 4 * (BANKS / 4) + bank / 4;
    always_ff @(posedge clk_i) window_q[PLACE*WORD_BITS+:WORD_BITS] <= window_i[bank*WORD_BITS+:WORD_BITS];
  end

  for (genvar lane = 0; lane < PIXELS; lane++) begin : g_lane
    /* verilator lint_off UNUSEDSIGNAL */
    logic [ADDRESS_BITS-1:0] word;
    /* verilator lint_on UNUSEDSIGNAL */
    logic [TAPS*WORD_BITS-1:0] words;
    logic [CHANNELS+TAPS-2:0] is_real;
    logic [WORD_BITS-1:0] first_tap;
    logic [CHANNELS-1:0] first_is_real;

    zyn_lane_reader #(.BANKS(BANKS), .TAPS(TAPS)) u_reader (
        .clk_i,
        .lane_i            (4'(lane)),
        .tile_i            (tile_q),
        .pixel_i           (pixels[lane*PIXEL_BITS+:PIXEL_BITS]),
        .tap_x_i           (tap_x),
        .tap_y_i           (tap_y),
        .tap_row_i         (tap_row),
        .tap_plane_i       (tap_plane),
        .residual_i        (reads_plainly),
        .residual_address_i(plain_address),
        .word_o            (word),
        .window_i          (window_q),
        .taps_o            (words),
        .real_o            (is_real)
    );

    if (ZERO_SKIPPING) begin : g_skipping
      zyn_zero_skipper #(.WORDS_AT(OPERANDS_AT)) u_skipper (
          .clk_i,
          .rst_i,
          .skips_i         (skip_zeros),
          .pad_value_i     (pad_value),
          .room_o          (has_room),
          .step_i          (reading_step),
          .taps_i          (step_taps),
          .weight_row_i    (first_weight_row),
          .inside_i        (reading_inside),
          .result_address_i(reading_result_address),
          .words_i         (words),
          .real_i          (is_real),
          .step_o          (step),
          .weight_rows_o   (weight_row_number),
          .inside_o        (is_inside),
          .result_address_o(result_address),
          .word_o          (first_tap),
          .real_o          (first_is_real)
      );
    end else begin : g_plain
      assign {first_is_real, first_tap} = {is_real[0+:CHANNELS], words[0+:WORD_BITS]};
    end

    assign taps[lane*WORD_BITS+:WORD_BITS] = first_tap;

    zyn_operands #(.TAPS(TAPS)) u_operands (
        .clk_i,
        .pair_taps_i(pair_taps),
        .centre_i   (centre),
        .pad_value_i(pad_value),
        .low_bytes_i(low_bytes),
        .words_i    ({words[TAPS*WORD_BITS-1:WORD_BITS], first_tap}),
        .real_i     ({is_real[CHANNELS+:TAPS-1], first_is_real}),
        .operands_o (operands[lane*LANE_OPERAND_BITS+:LANE_OPERAND_BITS]),
        .zeros_o    (zeros[lane*CHANNELS+:CHANNELS])
    );
  end

  if (!ZERO_SKIPPING) begin : g_in_step
    assign {step, weight_row_number, is_inside, result_address} = {reading_step, first_weight_row, reading_inside, reading_result_address};
    assign has_room = 1'b1;
  end

  assign window_address_o = g_lane[0].word;

  zyn_delay #(.WIDTH(1), .CYCLES(WINDOW_ADDRESSED_AT)) u_window_read (
      .clk_i,
      .data_i(reading_step.multiply || reads_plainly),
      .data_o(window_read_o)
  );

  // Weights

  logic [PLANES*zyn_pkg::WEIGHT_ROW_BITS-1:0] rows, weights;
  logic [zyn_types::SLOT_BITS-1:0] slot;
  logic odd_row, parameters_valid;

  zyn_delay #(.WIDTH(1 + $bits(weight_row_o)), .CYCLES(WEIGHTS_ADDRESSED_AT)) u_weight_row (
      .clk_i,
      .data_i({step.multiply || step.parameters || (LUT_LANES && step.lut_parameters), weight_row_number}),
      .data_o({weight_read_o, weight_row_o})
  );

  zyn_delay #(.WIDTH(1 + $bits(slot)), .CYCLES(WEIGHTS_READ_AT)) u_weight_slot (
      .clk_i,
      .data_i({weight_row_number[0], weight_slot}),
      .data_o({odd_row, slot})
  );

  zyn_delay #(.WIDTH(1), .CYCLES(WEIGHTS_READ_AT + 1)) u_parameters_valid (
      .clk_i,
      .data_i(step.parameters),
      .data_o(parameters_valid)
  );

  zyn_weight_feed #(.PLANES(PLANES), .TAPS(TAPS)) u_weight_feed (
      .clk_i,
      .depthwise_i   (tile_q.depthwise),
      .unit_weights_i(tile_q.unit_weights),
      .taps_i        (TAPS'({tile_q.third_tap, tile_q.pair_taps, 1'b1})),
      .rows_i        (weight_row_i),
      .odd_row_i     (odd_row),
      .slot_i        (slot),
      .rows_o        (rows),
      .weights_o     (weights)
  );

  // Arithmetic

  logic [PLANES*PIXELS*CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] products;
  logic [OUTPUT_PIXELS*CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] slice_sums, sums;
  logic [zyn_types::BEAT_BITS-1:0] beat;
  /* verilator lint_off UNUSEDSIGNAL */
  logic [zyn_types::BEAT_BITS-1:0] wanted_beat;
  /* verilator lint_on UNUSEDSIGNAL */
  logic group_leaves, first_group, opens_pool, closes_pool, last_group;
  logic [PIXELS-1:0] group_inside;
  logic [ADDRESS_BITS-1:0] group_address;

  zyn_delay #(.WIDTH(1), .CYCLES(OPERANDS_AT)) u_multiplies (.clk_i, .data_i(step.multiply), .data_o(multiplies));

  zyn_products #(
      .PIXELS      (PIXELS),
      .PLANES      (PLANES),
      .TAPS        (TAPS),
      .PACK_SHIFT  (PACK_SHIFT),
      .CASCADE     (CASCADE),
      .DOUBLE_CLOCK(DOUBLE_CLOCK),
      .ZERO_GATING (ZERO_GATING),
      .SHIFTERS    (!OPTIONS[zyn_pkg::OPTION_MULTIPLIERS]),
      .CYCLES      (PRODUCT_CYCLES)
  ) u_products (
      .clk_i,
      .clk2x_i,
      .step_i    (multiplies),
      .weights_i (weights),
      .operands_i(operands),
      .zeros_i   (zeros),
      .sums_o    (products)
  );

  zyn_delay #(.WIDTH($bits(step)), .CYCLES(SUMS_AT - 2)) u_step (.clk_i, .data_i(step), .data_o(step_before_sums));

  zyn_accumulators #(
      .PIXELS       (PIXELS),
      .PLANES       (PLANES),
      .OUTPUT_PIXELS(OUTPUT_PIXELS),
      .LATE_POOLING (LATE_POOLING)
  ) u_accumulators (
      .clk_i,
      .start_i      (start_q),
      .resume_i     (tile_q.resume),
      .hold_i       (tile_q.hold),
      .interleaved_i(tile_q.interleaved),
      .step_i       (step_before_sums),
      .products_i   (products),
      .beat_i       (beat),
      .sums_o       (slice_sums)
  );

  logic [zyn_pkg::WEIGHT_ROW_BITS-1:0] lut_parameters;
  logic [zyn_types::SLOT_BITS-1:0] lut_plane;
  logic lut_parameters_valid;

  if (LUT_LANES) begin : g_lut_lanes
    localparam int FIRST_TAP_BITS = LANE_OPERAND_BITS / TAPS;
    logic [PIXELS*FIRST_TAP_BITS-1:0] activations;

    for (genvar lane = 0; lane < PIXELS; lane++) begin : g_activations
      assign activations[lane*FIRST_TAP_BITS+:FIRST_TAP_BITS] = operands[lane*LANE_OPERAND_BITS+:FIRST_TAP_BITS];
    end

    zyn_lut_lanes #(
        .PIXELS       (PIXELS),
        .OUTPUT_PIXELS(OUTPUT_PIXELS),
        .PLANES       (PLANES),
        .WEIGHTS_AT   (WEIGHTS_READ_AT),
        .OPERANDS_AT  (OPERANDS_AT + 1),
        .SUMS_AT      (SUMS_AT)
    ) u_lut_lanes (
        .clk_i,
        .clk2x_i,
        .rst_i,
        .tile_i            (tile_q),
        .start_i           (start_q),
        .slow_beats_i      (slow_beats),
        .step_i            (step),
        .slot_i            (weight_slot),
        .row_i             (lut_row_i),
        .parameters_valid_o(lut_parameters_valid),
        .plane_o           (lut_plane),
        .parameters_o      (lut_parameters),
        .activations_i     (activations),
        .beat_o            (beat),
        .slice_sums_i      (slice_sums),
        .sums_o            (sums)
    );
  end else begin : g_only_slices
    assign beat = wanted_beat;
    assign sums = slice_sums;
    assign {lut_parameters_valid, lut_plane, lut_parameters} = '0;
  end

  wire [PIXELS-1:0] has_result = tile_q.hold ? '0 : is_inside;

  zyn_delay #(.WIDTH(5 + PIXELS + ADDRESS_BITS), .CYCLES(GROUP_LEAVES_AT + READOUT_CYCLES)) u_group (
      .clk_i,
      .data_i({
        step.leaves, step.first_group, step.opens_pool, step.closes_group, step.last_group, has_result, result_address
      }),
      .data_o({group_leaves, first_group, opens_pool, closes_pool, last_group, group_inside, group_address})
  );

  logic [OUTPUT_PIXELS-1:0] layer_result;
  logic [OUTPUT_PIXELS*ADDRESS_BITS-1:0] layer_address;
  logic [OUTPUT_PIXELS*WORD_BITS-1:0] layer_word;
  logic layer_done;

  zyn_output_stage #(
      .PIXELS       (PIXELS),
      .OUTPUT_PIXELS(OUTPUT_PIXELS),
      .OPTIONS      (OPTIONS),
      .PORT_BITS    (PACK_SHIFT + 8)
  ) u_output_stage (
      .clk_i,
      .clk2x_i,
      .rst_i,
      .tile_i            (tile_q),
      .slow_beats_o      (slow_beats),
      .parameters_valid_i(parameters_valid),
      .parameters_i      (rows),
      .parameters_taken_o(parameters_taken),
      .lut_parameters_valid_i(lut_parameters_valid),
      .lut_plane_i       (lut_plane),
      .lut_parameters_i  (lut_parameters),
      .table_write_i,
      .table_address_i,
      .table_word_i,
      .residuals_valid_i (residuals_valid),
      .residuals_high_i  (high_bytes),
      .residuals_last_i  (!low_bytes),
      .residuals_i       (taps),
      .group_i           (group_leaves),
      .first_group_i     (first_group),
      .opens_pool_i      (opens_pool),
      .closes_pool_i     (closes_pool),
      .last_group_i      (last_group),
      .inside_i          (group_inside),
      .address_i         (group_address),
      .beat_o            (wanted_beat),
      .sums_i            (sums),
      .result_o          (layer_result),
      .result_address_o  (layer_address),
      .result_word_o     (layer_word),
      .done_o            (layer_done)
  );

  // Zeros

  zyn_zeros #(.PIXELS(PIXELS), .ZEROS_AT(OPERANDS_AT + 1), .COUNTS(ZERO_GATING)) u_zeros (
      .clk_i,
      .start_i     (start_q),
      .mark_zeros_i(tile_q.mark_zeros),
      .multiply_i  (step.multiply),
      .inside_i    (is_inside),
      .zeros_i     (zeros),
      .mark_o,
      .mark_address_o,
      .marks_o,
      .count_o     (gated_inputs_o)
  );

  // The gate unit and the vector unit

  logic side_done, side_result;
  logic [ADDRESS_BITS-1:0] side_result_address;
  logic [WORD_BITS-1:0] side_word;

  zyn_side_units #(.OPTIONS(OPTIONS), .READ_CYCLES(OPERANDS_AT)) u_side_units (
      .clk_i,
      .rst_i,
      .descriptor_i    (tile_q),
      .start_i         (start_side_q),
      .done_o          (side_done),
      .read_o          (side_read),
      .read_address_o  (side_address),
      .word_i          (taps[0+:WORD_BITS]),
      .next_word_i     (g_lane[0].words[WORD_BITS+:WORD_BITS]),
      .result_o        (side_result),
      .result_address_o(side_result_address),
      .result_word_o   (side_word)
  );

  assign done_o = layer_done || side_done;

  always_comb begin
    result_o         = layer_result;
    result_address_o = layer_address;
    result_word_o    = layer_word;
    if (side_result) begin
      result_o[0] = 1'b1;
      result_address_o[0+:ADDRESS_BITS] = side_result_address;
      result_word_o[0+:WORD_BITS] = side_word;
    end
  end

`ifndef SYNTHESIS
  zyn_compute_rules #(.PIXELS(PIXELS), .OPTIONS(OPTIONS)) u_rules (
      .clk_i,
      .rst_i,
      .tile_i      (tile_q),
      .start_i     (start_q),
      .multiplies_i(multiplies),
      .weights_i   (weights),
      .zeros_i     (zeros[CHANNELS-1:0])
  );

  for (genvar lane = 1; lane < PIXELS; lane++) begin : g_window
    wire [ADDRESS_BITS-1:0] distance = g_lane[lane].word - window_address_o;
    wire reads_input = g_lane[lane].u_reader.real4_q[0];

    lane_inside_the_window :
    assert property (@(posedge clk_i) disable iff (rst_i)
        $past(reading_step.multiply && reading_inside[lane], 4) && reads_input |-> int'($past(distance, 2)) < BANKS)
    else $error("a lane's activations lie outside the window that lane 0 reads");
  end

  // The units take turns

  done_only_when_running :
  assert property (@(posedge clk_i) disable iff (rst_i)
      done_o |-> !idle_o)
  else $error("the compute unit finished a descriptor that it had not started");

  one_source_of_results :
  assert property (@(posedge clk_i) disable iff (rst_i)
      side_result |-> layer_result == '0)
  else $error("a side unit and the output stage wrote in the same cycle");
`endif
endmodule

`default_nettype wire
