`default_nettype none

// One channel's rescaling, in 8 cycles:
//
//   result = clamp(zero_point + round(((sum + bias) * multiplier + (round_twice ? 2^30 : 0)) / 2^shift))
//
// in 16 bits, with ties upward. Adding 2^30 first gives exactly TFLite's two roundings. The shift is at
// least 18, so the product's low 17 bits never matter. The multiplication takes three DSP slices; its last
// corner, of 8 x 7 bits, is done in logic.
module zyn_requantise (
    input wire clk_i,

    input wire [zyn_pkg::ACCUMULATOR_BITS-1:0] sum_i,
    input wire [zyn_pkg::ACCUMULATOR_BITS-1:0] bias_i,         // with the sum
    input wire [zyn_pkg::MULTIPLIER_BITS-1:0]  multiplier_i,   // one cycle after the sum
    input wire                                 round_twice_i,  // two cycles after the sum
    input wire [zyn_pkg::SHIFT_BITS-1:0]       extra_shift_i,  // shift - 18, four cycles after the sum

    input wire signed [7:0]  zero_point_i,  // these three stay for a whole descriptor
    input wire signed [15:0] min_i,
    input wire signed [15:0] max_i,

    output logic [15:0] result_o
);
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int MULTIPLIER_BITS = zyn_pkg::MULTIPLIER_BITS;

  // The sum and the multiplier are cut into parts that fit the ports of a DSP slice, of 24 and 17 unsigned bits.
  localparam int LONG_BITS = 24;
  localparam int SHORT_BITS = zyn_types::LEAST_SHIFT - 1;
  localparam int SUM_HIGH_BITS = ACCUMULATOR_BITS - LONG_BITS;
  localparam int CORNER_BITS = SUM_HIGH_BITS + MULTIPLIER_BITS - LONG_BITS;
  localparam int SCALED_BITS = ACCUMULATOR_BITS + MULTIPLIER_BITS - SHORT_BITS;  // without the bits that never matter
  localparam int PARTIAL_BITS = ACCUMULATOR_BITS + MULTIPLIER_BITS - LONG_BITS;
  localparam int FIRST_ROUNDING_BIT = 30;
  localparam int RESULT_BITS = 16;
  // Twice the result is kept in this many bits, and saturates beyond them.
  localparam int KEPT_BITS = RESULT_BITS + 1;
  // The shift is by whole bytes, and then by up to 7 bits.
  localparam int FINE_SHIFT_BITS = 3;
  localparam int BYTE_SHIFT_BITS = zyn_pkg::SHIFT_BITS - FINE_SHIFT_BITS;
  localparam int BYTE_SHIFTS = 2 ** BYTE_SHIFT_BITS;
  localparam int COARSE_BITS = KEPT_BITS + 7;

  // Stage 1: the bias.
  logic [ACCUMULATOR_BITS-1:0] biased1_q;
  always_ff @(posedge clk_i) biased1_q <= sum_i + bias_i;

  // Stages 2 to 4: the partial products, and their sum.
  wire [LONG_BITS-1:0] sum_low = biased1_q[LONG_BITS-1:0];
  wire signed [SUM_HIGH_BITS-1:0] sum_high = biased1_q[ACCUMULATOR_BITS-1:LONG_BITS];
  wire signed [LONG_BITS:0] multiplier_low = {1'b0, multiplier_i[LONG_BITS-1:0]};
  wire [7:0] multiplier_high = 8'(multiplier_i[MULTIPLIER_BITS-1:LONG_BITS]);

  // sum_high times up to four bits of the multiplier, as shifts and adds.
  function automatic logic [CORNER_BITS-1:0] times_nibble(input logic signed [SUM_HIGH_BITS-1:0] value,
                                                          input logic [3:0] nibble);
    times_nibble = '0;
    for (int b = 0; b < 4; b++) times_nibble = times_nibble + ((CORNER_BITS'(value) & {CORNER_BITS{nibble[b]}}) << b);
  endfunction

  /* verilator lint_off UNUSEDSIGNAL */
  logic [LONG_BITS+SHORT_BITS-1:0] low_low2_q;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [LONG_BITS+MULTIPLIER_BITS-SHORT_BITS-1:0] low_high2_q;
  logic signed [SUM_HIGH_BITS+LONG_BITS:0] high_low2_q;
  logic [CORNER_BITS-1:0] corner_low2_q, corner_high2_q;
  logic [PARTIAL_BITS-1:0] lower3_q;  // in units of 2^SHORT_BITS
  logic [PARTIAL_BITS-1:0] upper3_q;  // in units of 2^LONG_BITS
  logic signed [SCALED_BITS-1:0] product4_q;  // in units of 2^SHORT_BITS

  // The first rounding rides in the empty bits below the corner, so it takes no adder.
  wire [CORNER_BITS-1:0] corner = corner_low2_q + corner_high2_q;
  wire [LONG_BITS-1:0] first_rounding = LONG_BITS'({round_twice_i, {(FIRST_ROUNDING_BIT - LONG_BITS) {1'b0}}});

  always_ff @(posedge clk_i) begin
    low_low2_q     <= sum_low * multiplier_i[SHORT_BITS-1:0];
    low_high2_q    <= sum_low * multiplier_i[MULTIPLIER_BITS-1:SHORT_BITS];
    high_low2_q    <= sum_high * multiplier_low;
    corner_low2_q  <= times_nibble(sum_high, multiplier_high[3:0]);
    corner_high2_q <= times_nibble(sum_high, multiplier_high[7:4]) << 4;

    lower3_q       <= PARTIAL_BITS'(low_high2_q) + PARTIAL_BITS'(low_low2_q[SHORT_BITS+:LONG_BITS]);
    upper3_q       <= PARTIAL_BITS'(high_low2_q) + {corner, first_rounding};

    product4_q     <= SCALED_BITS'(lower3_q) + {upper3_q, {(LONG_BITS - SHORT_BITS) {1'b0}}};
  end

  // Stage 5: shift by whole bytes. The bits that fall off the top must all equal the sign.
  wire [BYTE_SHIFT_BITS-1:0] byte_shift = extra_shift_i[FINE_SHIFT_BITS+:BYTE_SHIFT_BITS];
  wire negative = product4_q[SCALED_BITS-1];
  wire [SCALED_BITS-1:0] unlike_sign = product4_q ^ {SCALED_BITS{negative}};
  logic [BYTE_SHIFTS-1:0] overflows;  // worked out for every shift at once, which is faster than shifting first

  for (genvar bytes = 0; bytes < BYTE_SHIFTS; bytes++) begin : g_overflow
    localparam int SIGN_AFTER_SHIFT = 8 * bytes + COARSE_BITS - 1;
    wire [SCALED_BITS-1:0] lost = unlike_sign >> SIGN_AFTER_SHIFT;
    assign overflows[bytes] = lost != '0;
  end

  logic signed [COARSE_BITS-1:0] coarse5_q;
  logic [FINE_SHIFT_BITS-1:0] fine_shift5_q;
  logic negative5_q, overflow5_q;

  always_ff @(posedge clk_i) begin
    coarse5_q     <= COARSE_BITS'(product4_q >>> {byte_shift, {FINE_SHIFT_BITS{1'b0}}});
    fine_shift5_q <= extra_shift_i[FINE_SHIFT_BITS-1:0];
    negative5_q   <= negative;
    overflow5_q   <= overflows[byte_shift];
  end

  // Stage 6: shift by bits, and saturate.
  wire signed [COARSE_BITS-1:0] fine = coarse5_q >>> fine_shift5_q;
  wire fits = fine[COARSE_BITS-1:KEPT_BITS-1] == {(COARSE_BITS - KEPT_BITS + 1) {negative5_q}};
  wire [KEPT_BITS-1:0] saturated = {negative5_q, {(KEPT_BITS - 1) {!negative5_q}}};
  logic signed [KEPT_BITS-1:0] doubled6_q;

  always_ff @(posedge clk_i) begin
    if (overflow5_q || !fits) doubled6_q <= saturated;
    else doubled6_q <= fine[KEPT_BITS-1:0];
  end

  // Stages 7 and 8: halve with ties upward, add the zero point, and clamp.
  wire signed [KEPT_BITS-1:0] halved = doubled6_q >>> 1;
  wire signed [KEPT_BITS-1:0] rounding = KEPT_BITS'(doubled6_q[0]);
  logic signed [KEPT_BITS-1:0] result7_q;

  always_ff @(posedge clk_i) begin
    result7_q <= halved + KEPT_BITS'(zero_point_i) + rounding;

    if (result7_q < KEPT_BITS'(min_i)) result_o <= min_i;
    else if (result7_q > KEPT_BITS'(max_i)) result_o <= max_i;
    else result_o <= result7_q[KEPT_BITS-2:0];
  end
endmodule

`default_nettype wire
