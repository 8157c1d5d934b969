`default_nettype none

// A further lane for each pixel, made of LUTs on the doubled clock. It works on the planes that follow the slices', on
// the same activations: one plane of int8 weights, four of ternary ones, or eight of binary ones.
//
// It stands between the slices' accumulators and the output stage, and adds its own planes to each group of sums.
module zyn_lut_lanes #(
    parameter int PIXELS        = 6,
    parameter int OUTPUT_PIXELS = 3,
    parameter int PLANES        = 2,   // of the slices
    parameter int WEIGHTS_AT    = 6,   // cycles from a step to its row_i
    parameter int OPERANDS_AT   = 10,  // to its activations_i
    parameter int SUMS_AT       = 17   // and to the first beat_o of a group that it closes
) (
    input wire clk_i,
    input wire clk2x_i,
    input wire rst_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t         tile_i,        // stays until its last result
    input wire                            start_i,       // of a descriptor
    input wire                            slow_beats_i,  // see zyn_output_stage
    input wire zyn_types::step_t          step_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input wire [zyn_types::SLOT_BITS-1:0] slot_i,        // with a step that reads parameters: their plane

    input wire [zyn_pkg::WEIGHT_ROW_BITS-1:0] row_i,  // [input channel][output channel]

    output logic                                parameters_valid_o,  // both a cycle before parameters_o
    output logic [zyn_types::SLOT_BITS-1:0]     plane_o,
    output logic [zyn_pkg::WEIGHT_ROW_BITS-1:0] parameters_o,

    input wire [PIXELS*zyn_pkg::CHANNELS*zyn_types::OPERAND_SLOT_BITS-1:0] activations_i,

    // The beat that is read, two cycles before the output stage wants it. The slices' sums for it come two cycles
    // later, and its own after four. They are [lane][channel].
    output logic [zyn_types::BEAT_BITS-1:0]                                      beat_o,
    input  wire  [OUTPUT_PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] slice_sums_i,
    output logic [OUTPUT_PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_o
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int COLUMNS = CHANNELS / 2;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int ROW_BITS = zyn_pkg::WEIGHT_ROW_BITS;
  localparam int LUT_PLANES = zyn_pkg::MOST_LUT_PLANES;
  localparam int BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int DIGITS_BITS = zyn_types::LUT_DIGITS_BITS;
  localparam int LANE_BITS = CHANNELS * zyn_types::OPERAND_SLOT_BITS;
  localparam int BEATS = PIXELS / OUTPUT_PIXELS;
  localparam int BEAT_BITS = zyn_types::BEAT_BITS;

  // The cells take 7 cycles from the activations to their closed sums. They start so late that those come with the slices'.
  localparam int STARTS_AT = SUMS_AT - 7;

  if (STARTS_AT < OPERANDS_AT || (PLANES + LUT_PLANES) * BEATS > 2 ** BEAT_BITS) begin : g_bad_shape
    $error("the LUT lanes must be no slower than the slices, and a group must leave in at most 32 beats");
  end

  logic [ROW_BITS-1:0] row;
  logic [zyn_types::TURN_BITS-1:0] last_plane_q;
  logic int8_q, binary_q, add, leaves;

  wire [6:0] scale = tile_i.lut_scale;

  always_ff @(posedge clk_i) begin
    int8_q       <= tile_i.lut_packing == 2'd0;
    binary_q     <= tile_i.lut_packing == 2'd3;
    last_plane_q <= tile_i.lut_planes + zyn_types::TURN_BITS'(tile_i.plane_pairs);
  end

  zyn_delay #(.WIDTH(1 + $bits(slot_i)), .CYCLES(WEIGHTS_AT + 1)) u_plane (
      .clk_i,
      .data_i({step_i.lut_parameters, slot_i}),
      .data_o({parameters_valid_o, plane_o})
  );

  zyn_delay #(.WIDTH(ROW_BITS), .CYCLES(2)) u_parameters (.clk_i, .data_i(row_i), .data_o(parameters_o));
  zyn_skew #(.WIDTH(ROW_BITS), .CYCLES(STARTS_AT - WEIGHTS_AT - 2)) u_row (.clk_i, .data_i(parameters_o), .data_o(row));
  zyn_delay #(.WIDTH(1), .CYCLES(SUMS_AT - 2)) u_add (.clk_i, .data_i(step_i.multiply), .data_o(add));
  zyn_delay #(.WIDTH(1), .CYCLES(SUMS_AT - 1)) u_leaves (.clk_i, .data_i(step_i.leaves), .data_o(leaves));

  for (genvar word = 0; word < CHANNELS; word++) begin : g_row
    logic [COLUMNS*DIGITS_BITS-1:0] digits;

    zyn_lut_digits #(.PLACE(word % zyn_types::LUT_CHAIN)) u_digits (
        .clk_i,
        .clk2x_i,
        .int8_i  (int8_q),
        .binary_i(binary_q),
        .word_i  (row[word*WORD_BITS+:WORD_BITS]),
        .digits_o(digits)
    );
  end

  for (genvar column = 0; column < COLUMNS; column++) begin : g_weights
    logic [CHANNELS*DIGITS_BITS-1:0] digits;

    for (genvar word = 0; word < CHANNELS; word++) begin : g_word
      assign digits[word*DIGITS_BITS+:DIGITS_BITS] = g_row[word].digits[column*DIGITS_BITS+:DIGITS_BITS];
    end
  end

  for (genvar lane = 0; lane < PIXELS; lane++) begin : g_lane
    logic [LANE_BITS-1:0] activations;
    logic [2*LANE_BITS-1:0] operands;

    zyn_skew #(.WIDTH(LANE_BITS), .CYCLES(STARTS_AT - OPERANDS_AT)) u_activations (
        .clk_i,
        .data_i(activations_i[lane*LANE_BITS+:LANE_BITS]),
        .data_o(activations)
    );

    zyn_lut_operands u_operands (.clk_i, .clk2x_i, .binary_i(binary_q), .activations_i(activations), .operands_o(operands));

    for (genvar column = 0; column < COLUMNS; column++) begin : g_column
      logic [LUT_PLANES*BITS-1:0] first, second;

      zyn_lut_column u_column (
          .clk_i,
          .clk2x_i,
          .int8_i    (int8_q),
          .binary_i  (binary_q),
          .digits_i  (g_weights[column].digits),
          .operands_i(operands),
          .idle_i    (!add),
          .clear_i   (leaves || start_i),
          .leaves_i  (leaves),
          .first_o   (first),
          .second_o  (second)
      );
    end
  end

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_beats #(.PIXELS(PIXELS), .OUTPUT_PIXELS(OUTPUT_PIXELS), .PLANE_BITS(zyn_types::TURN_BITS)) u_beats (
      .clk_i,
      .rst_i,
      .slow_i       (slow_beats_i),
      .last_plane_i (last_plane_q),
      .beat_pitch_i (zyn_pkg::BUFFER_ADDRESS_BITS'(0)),
      .plane_pitch_i(zyn_pkg::BUFFER_ADDRESS_BITS'(0)),
      .group_i      (leaves),
      .inside_i     (PIXELS'(0)),
      .address_i    (zyn_pkg::BUFFER_ADDRESS_BITS'(0)),
      .active_o     (),
      .repeated_o   (),
      .plane_o      (),
      .in_plane_o   (),
      .in_group_o   (beat_o),
      .ends_plane_o (),
      .ends_group_o (),
      .inside_o     (),
      .address_o    ()
  );
  /* verilator lint_on PINCONNECTEMPTY */

  for (genvar pixel = 0; pixel < OUTPUT_PIXELS; pixel++) begin : g_pixel
    for (genvar quartet = 0; quartet < CHANNELS / 4; quartet++) begin : g_quartet
      localparam int WORD = pixel * CHANNELS / 4 + quartet;
      logic [LUT_PLANES*BEATS*WORD_BITS-1:0] waiting;

      for (genvar sum = 0; sum < 4 * LUT_PLANES * BEATS; sum++) begin : g_sum
        localparam int CHANNEL = 4 * quartet + sum % 4;
        localparam int LANE = sum / 4 % BEATS * OUTPUT_PIXELS + pixel;
        localparam int PLANE = sum / 4 / BEATS;

        assign waiting[sum*BITS+:BITS] = CHANNEL < COLUMNS ? g_lane[LANE].g_column[CHANNEL%COLUMNS].first[PLANE*BITS+:BITS] :
                                                             g_lane[LANE].g_column[CHANNEL%COLUMNS].second[PLANE*BITS+:BITS];
      end

      zyn_lut_readout #(.BEATS(BEATS)) u_readout (
          .clk_i,
          .int8_i      (int8_q),
          .scale_i     (scale),
          .in_luts_i   (beat_o >= BEAT_BITS'(PLANES * BEATS)),
          .beat_i      (beat_o - BEAT_BITS'(PLANES * BEATS)),
          .waiting_i   (waiting),
          .slice_sums_i(slice_sums_i[WORD*WORD_BITS+:WORD_BITS]),
          .sums_o      (sums_o[WORD*WORD_BITS+:WORD_BITS])
      );
    end
  end
endmodule

`default_nettype wire
