`default_nettype none

// zyn_products for weights that are 0 or a power of two, as an array of shifters.
//
// A column has four chains of four shifters, and a tree of adders. A partial sum moves down one shifter a cycle, so each
// row's operands are delayed by its place in its chain.
module zyn_shift_products #(
    parameter int PIXELS = 1,  // see zyn_products for all
    parameter int TAPS   = 2,
    parameter int CYCLES = 8
) (
    input wire clk_i,

    input wire [zyn_pkg::WEIGHT_ROW_BITS-1:0] weights_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input wire [PIXELS*TAPS*zyn_pkg::CHANNELS*zyn_types::OPERAND_SLOT_BITS-1:0] operands_i,
    /* verilator lint_on UNUSEDSIGNAL */

    output logic [PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_o
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int OPERAND_BITS = zyn_types::OPERAND_BITS;
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int CHAIN = 4;
  localparam int TERM_BITS = OPERAND_BITS + 6;
  localparam int SUM_BITS = TERM_BITS + $clog2(CHANNELS);
  localparam int OWN_CYCLES = 2 + CHAIN + 2;

  for (genvar row = 0; row < CHANNELS; row++) begin : g_weights
    for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_channel
      logic [1:0] early_quarters, quarters;
      logic [2:0] early_digit, digit;

      zyn_shift_code u_code (
          .clk_i,
          .weight_i  (weights_i[(row*CHANNELS+channel)*8+:8]),
          .quarters_o(early_quarters),
          .digit_o   (early_digit)
      );

      zyn_skew #(.WIDTH(5), .CYCLES(row % CHAIN)) u_skew (.clk_i, .data_i({early_quarters, early_digit}), .data_o({quarters, digit}));
    end
  end

  for (genvar lane = 0; lane < PIXELS; lane++) begin : g_lane
    for (genvar operand = 0; operand < TAPS * CHANNELS; operand++) begin : g_operand
      logic [OPERAND_BITS-1:0] activation;

      zyn_skew #(.WIDTH(OPERAND_BITS), .CYCLES(operand % CHAIN)) u_skew (
          .clk_i,
          .data_i(operands_i[(lane*TAPS*CHANNELS+operand)*zyn_types::OPERAND_SLOT_BITS+:OPERAND_BITS]),
          .data_o(activation)
      );
    end

    for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_column
      logic signed [SUM_BITS-2:0] upper_q, lower_q;
      logic signed [SUM_BITS-1:0] total_q, total;

      for (genvar row = 0; row < CHANNELS; row++) begin : g_row
        localparam int QUARTETS_DOWN = (row / 4 - channel / 4 + 4) % 4;
        localparam int TAP = QUARTETS_DOWN < TAPS ? QUARTETS_DOWN : 0;
        localparam int BITS = TERM_BITS + $clog2(row % CHAIN + 1);
        logic signed [BITS-1:0] above, sum;

        if (row % CHAIN == 0) begin : g_top
          assign above = '0;
        end else begin : g_below
          assign above = BITS'(g_row[row-1].sum);
        end

        zyn_shifter #(.BITS(BITS)) u_shifter (
            .clk_i,
            .activation_i(g_operand[TAP*CHANNELS+row].activation),
            .quarters_i  (g_weights[row].g_channel[channel].quarters),
            .digit_i     (g_weights[row].g_channel[channel].digit),
            .sum_i       (above),
            .sum_o       (sum)
        );
      end

      always_ff @(posedge clk_i) begin
        upper_q <= (SUM_BITS - 1)'(g_row[CHAIN-1].sum) + (SUM_BITS - 1)'(g_row[2*CHAIN-1].sum);
        lower_q <= (SUM_BITS - 1)'(g_row[3*CHAIN-1].sum) + (SUM_BITS - 1)'(g_row[4*CHAIN-1].sum);
        total_q <= SUM_BITS'(upper_q) + SUM_BITS'(lower_q);
      end

      zyn_skew #(.WIDTH(SUM_BITS), .CYCLES(CYCLES - OWN_CYCLES)) u_wait (.clk_i, .data_i(total_q), .data_o(total));

      assign sums_o[(lane*CHANNELS+channel)*ACCUMULATOR_BITS+:ACCUMULATOR_BITS] = ACCUMULATOR_BITS'(total);
    end
  end
endmodule

`default_nettype wire
