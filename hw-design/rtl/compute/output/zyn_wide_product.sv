`default_nettype none

// A biased sum times its multiplier, plus the first rounding, in 3 cycles. The product's low 17 bits are dropped.
// It takes three DSP slices; its last corner, of 8 x 8 bits, is done in logic.
module zyn_wide_product (
    input wire clk_i,

    input wire [zyn_pkg::ACCUMULATOR_BITS-1:0] sum_i,  // all three are signed
    input wire [zyn_pkg::MULTIPLIER_BITS-1:0]  multiplier_i,
    input wire [zyn_pkg::ROUNDING_BITS-1:0]    rounding_i,

    output logic [zyn_types::SCALED_BITS-1:0] product_o
);
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int MULTIPLIER_BITS = zyn_pkg::MULTIPLIER_BITS;
  localparam int SCALED_BITS = zyn_types::SCALED_BITS;

  // The sum and the multiplier are cut into parts that fit the ports of a DSP slice, of 24 and 17 unsigned bits.
  localparam int LONG_BITS = 24;
  localparam int SHORT_BITS = zyn_types::LEAST_SHIFT - 1;
  localparam int HIGH_BITS = ACCUMULATOR_BITS - LONG_BITS;
  localparam int CORNER_BITS = 2 * HIGH_BITS;
  localparam int FINE_BITS = LONG_BITS - zyn_pkg::ROUNDING_STEP_BIT;  // of the rounding, below 2^LONG_BITS
  localparam int PARTIAL_BITS = ACCUMULATOR_BITS + MULTIPLIER_BITS - LONG_BITS;

  wire signed [LONG_BITS:0] sum_low = {1'b0, sum_i[LONG_BITS-1:0]};
  wire signed [HIGH_BITS-1:0] sum_high = sum_i[ACCUMULATOR_BITS-1:LONG_BITS];
  wire signed [LONG_BITS:0] multiplier_low = {1'b0, multiplier_i[LONG_BITS-1:0]};
  wire signed [MULTIPLIER_BITS-SHORT_BITS-1:0] multiplier_upper = multiplier_i[MULTIPLIER_BITS-1:SHORT_BITS];
  wire [HIGH_BITS-1:0] multiplier_high = multiplier_i[MULTIPLIER_BITS-1:LONG_BITS];

  // sum_high times one bit of multiplier_high.
  function automatic logic [CORNER_BITS-1:0] term(input logic signed [HIGH_BITS-1:0] value,
                                                  input logic [HIGH_BITS-1:0] factor, input int place);
    term = (CORNER_BITS'(value) & {CORNER_BITS{factor[place]}}) << place;
  endfunction

  /* verilator lint_off UNUSEDSIGNAL */
  logic [LONG_BITS+SHORT_BITS-1:0] low_low1_q;
  /* verilator lint_on UNUSEDSIGNAL */
  logic signed [PARTIAL_BITS-1:0] low_high1_q;
  logic signed [HIGH_BITS+LONG_BITS:0] high_low1_q;
  logic signed [zyn_pkg::ROUNDING_BITS-1:0] rounding1_q;
  logic [FINE_BITS-1:0] fine2_q;
  logic [CORNER_BITS-1:0] corner_low1_q, corner_high1_q;
  logic [SCALED_BITS-1:0] lower2_q;  // in units of 2^SHORT_BITS
  logic [PARTIAL_BITS-1:0] upper2_q;  // in units of 2^LONG_BITS

  wire [SCALED_BITS-1:0] low_high = SCALED_BITS'(low_high1_q);
  wire [SCALED_BITS-CORNER_BITS-1:0] low_low = (SCALED_BITS - CORNER_BITS)'(low_low1_q[SHORT_BITS+:LONG_BITS]);

  // The corner's halves and the rounding ride in bits that the addends leave empty, so that each slice needs only its
  // own adder. A negative rounding borrows from the corner, which then lacks the 1 that completes the negation of its
  // last term.
  wire signed [zyn_pkg::ROUNDING_BITS-FINE_BITS-1:0] coarse = rounding1_q[zyn_pkg::ROUNDING_BITS-1:FINE_BITS];
  wire keeps_one = !rounding_i[zyn_pkg::ROUNDING_BITS-1];

  always_ff @(posedge clk_i) begin
    low_low1_q <= sum_i[LONG_BITS-1:0] * multiplier_i[SHORT_BITS-1:0];
    low_high1_q <= sum_low * multiplier_upper;
    high_low1_q <= sum_high * multiplier_low;
    rounding1_q <= rounding_i;
    corner_low1_q <= term(sum_high, multiplier_high, 0) + term(sum_high, multiplier_high, 1) +
                     term(sum_high, multiplier_high, 2) + term(sum_high, multiplier_high, 3);
    corner_high1_q <= term(sum_high, multiplier_high, 4) + term(sum_high, multiplier_high, 5) +
                      term(sum_high, multiplier_high, 6) + ~term(sum_high, multiplier_high, 7) + CORNER_BITS'(keeps_one);

    lower2_q <= low_high + {corner_low1_q, low_low};
    upper2_q <= PARTIAL_BITS'(high_low1_q) + {corner_high1_q, LONG_BITS'(coarse)};
    fine2_q  <= rounding1_q[FINE_BITS-1:0];

    product_o <= lower2_q + {upper2_q, fine2_q, {(zyn_pkg::ROUNDING_STEP_BIT - SHORT_BITS) {1'b0}}};
  end
endmodule

`default_nettype wire
