`default_nettype none

// The systolic array: for each of PIXELS lanes, 16 activations times the same 16 x 16 weights, in every
// cycle. Sums show CASCADE + 3 + log2(16 / CASCADE) cycles after their operands.
//
// A column of 16 DSP slices, one for each input channel, serves two output channels. A partial sum moves
// down one slice a cycle, so each row's operands are delayed by its place in its cascade.
//
// With centre_i the zero point is subtracted first. Only then is the product of a real zero 0, so that it can
// be gated, and its weights need not even be there. It makes activations 9 bits wide, which is also what the
// unsigned low bytes of 16-bit activations need.
//
// Depthwise weights leave all but two slices of a column idle. With pair_taps_i, the two below them
// multiply the same channels of the next tap.
//
// Between steps the inputs hold anything, so zyn_compute asserts the conditions on them.
module zyn_array #(
    parameter int PIXELS     = 1,   // lanes
    parameter int PACK_SHIFT = 19,  // bits between the two weights of a slice
    parameter int CASCADE    = 8    // slices summed before unpacking; a power of two
) (
    input wire clk_i,

    input wire                                 pair_taps_i,   // the idle slices take next_taps_i
    input wire                                 centre_i,      // never with pair_taps_i
    input wire                                 unsigned_i,    // the taps are low bytes; zero_point_i must be 0
    input wire [7:0]                           zero_point_i,  // subtracted with centre_i
    input wire [zyn_pkg::WEIGHT_ROW_BITS-1:0]  weights_i,     // [input channel][output channel], within +-127
    input wire [PIXELS*zyn_pkg::WORD_BITS-1:0] taps_i,        // [lane][input channel]
    input wire [PIXELS*zyn_pkg::WORD_BITS-1:0] next_taps_i,   // the word after each lane's tap

    // Which taps are gated, a cycle after them
    output logic [PIXELS*zyn_pkg::CHANNELS-1:0] zeros_o,
    output logic [PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_o,  // [lane][output channel]
    // 0 or 1 more for each sum, which the next adder takes for free
    output logic [PIXELS*zyn_pkg::CHANNELS-1:0] carries_o
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int OPERAND_BITS = zyn_types::OPERAND_BITS;
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int COLUMNS = CHANNELS / 2;
  localparam int CASCADES = CHANNELS / CASCADE;
  localparam int SUM_BITS = 2 * PACK_SHIFT;

  if (CASCADE < 1 || CHANNELS % CASCADE != 0) begin : g_bad_cascade
    $error("CASCADE must divide 16");
  end
  if (CASCADE * 127 * 255 >= 2 ** (PACK_SHIFT - 1)) begin : g_bad_pack_shift
    $error("a cascade of products must fit PACK_SHIFT signed bits");
  end

  logic signed [7:0] offset_q;
  always_ff @(posedge clk_i) offset_q <= centre_i ? zero_point_i : '0;

  for (genvar row = 0; row < CHANNELS; row++) begin : g_row
    logic [WORD_BITS-1:0] weights;

    zyn_delay #(.WIDTH(WORD_BITS), .CYCLES(row % CASCADE)) u_skew (
        .clk_i,
        .data_i(weights_i[row*WORD_BITS+:WORD_BITS]),
        .data_o(weights)
    );

    for (genvar column = 0; column < COLUMNS; column++) begin : g_column
      logic [PACK_SHIFT+7:0] packed_weights;

      zyn_weight_pack #(.PACK_SHIFT(PACK_SHIFT)) u_pack (
          .clk_i,
          .low_i   (weights[column*2*8+:8]),
          .high_i  (weights[column*2*8+8+:8]),
          .packed_o(packed_weights)
      );
    end
  end

  for (genvar lane = 0; lane < PIXELS; lane++) begin : g_lane
    for (genvar row = 0; row < CHANNELS; row++) begin : g_operand
      wire signed [7:0] tap = taps_i[lane*WORD_BITS+row*8+:8];
      wire signed [7:0] next_tap = next_taps_i[lane*WORD_BITS+(row+CHANNELS-2)%CHANNELS*8+:8];
      wire [OPERAND_BITS-1:0] own = {tap[7] && !unsigned_i, tap} - OPERAND_BITS'(offset_q);
      wire [OPERAND_BITS-1:0] paired = pair_taps_i ? {next_tap[7] && !unsigned_i, next_tap} : own;
      logic [OPERAND_BITS-1:0] activation, paired_activation;
      logic multiply_q, multiply, gated_q;

      always_ff @(posedge clk_i) begin
        multiply_q <= !centre_i || tap != offset_q;
        gated_q    <= !multiply;
      end
      assign zeros_o[lane*CHANNELS+row] = !multiply_q;

      zyn_delay #(.WIDTH(2 * OPERAND_BITS), .CYCLES(row % CASCADE + 1)) u_skew (
          .clk_i,
          .data_i({paired, own}),
          .data_o({paired_activation, activation})
      );

      zyn_delay #(.WIDTH(1), .CYCLES(row % CASCADE)) u_multiply (.clk_i, .data_i(multiply_q), .data_o(multiply));
    end

    for (genvar column = 0; column < COLUMNS; column++) begin : g_sum
      localparam int LOW = lane * CHANNELS + 2 * column;  // the first of the column's two sums
      logic [CASCADES*SUM_BITS-1:0] cascade_sums;
      logic signed [zyn_types::PRODUCT_BITS-1:0] low, high;
      logic borrow;

      for (genvar row = 0; row < CHANNELS; row++) begin : g_cell
        localparam bit TAKES_NEXT_TAP = row / 2 == (column + 1) % COLUMNS;
        logic [SUM_BITS-1:0] above, sum;

        if (row % CASCADE == 0) begin : g_top
          assign above = '0;
        end else begin : g_below
          assign above = g_cell[row-1].sum;
        end

        zyn_dsp_cell #(.PACK_SHIFT(PACK_SHIFT), .FIRST(row % CASCADE == 0)) u_cell (
            .clk_i,
            .weights_i   (g_row[row].g_column[column].packed_weights),
            .activation_i(TAKES_NEXT_TAP ? g_operand[row].paired_activation : g_operand[row].activation),
            .multiply_i  (g_operand[row].multiply),
            .gated_i     (g_operand[row].gated_q),
            .sum_i       (above),
            .sum_o       (sum)
        );

        if (row % CASCADE == CASCADE - 1) begin : g_bottom
          assign cascade_sums[row/CASCADE*SUM_BITS+:SUM_BITS] = sum;
        end
      end

      zyn_unpack #(.PACK_SHIFT(PACK_SHIFT), .CASCADES(CASCADES)) u_unpack (
          .clk_i,
          .sums_i  (cascade_sums),
          .low_o   (low),
          .high_o  (high),
          .borrow_o(borrow)
      );

      assign sums_o[LOW*ACCUMULATOR_BITS+:ACCUMULATOR_BITS] = ACCUMULATOR_BITS'(low);
      assign sums_o[(LOW+1)*ACCUMULATOR_BITS+:ACCUMULATOR_BITS] = ACCUMULATOR_BITS'(high);
      assign carries_o[LOW+:2] = {borrow, 1'b0};
    end
  end
endmodule

`default_nettype wire
