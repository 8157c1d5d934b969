`default_nettype none

// One channel's rescaling, in 8 cycles, or in 9 for a long sum at the doubled clock:
//
//   result = zero_point + round(((sum + bias) * multiplier + rounding) / 2^shift)
//
// with ties upward. A rounding of 2^30 gives exactly TFLite's two roundings, and one of -2^30 takes the second one's
// ties downward. The shift is at least 18, so the product's low 17 bits never matter.
module zyn_requantise #(
    parameter bit DOUBLE_CLOCK = 0,   // one DSP slice, on clk2x_i, in place of three
    parameter int PORT_BITS    = 27,  // see zyn_dsp_slice
    parameter bit EXPLICIT     = zyn_types::BODY == zyn_types::EXPLICIT_SLICES
) (
    input wire clk_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input wire clk2x_i,

    input wire [zyn_pkg::ACCUMULATOR_BITS-1:0] sum_i,
    input wire [zyn_pkg::ACCUMULATOR_BITS-1:0] bias_i,      // with the sum
    input wire                                 repeated_i,  // with the sum; see zyn_one_slice_product
    input wire zyn_types::rescaling_t          positive_i,  // both a cycle after the sum, or two at the doubled clock
    input wire zyn_types::rescaling_t          negative_i,

    // These stay for a whole descriptor
    input wire              long_sums_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input wire              two_sided_i,  // a biased sum below 0 takes negative_i
    input wire signed [7:0] zero_point_i,

    output logic signed [16:0] result_o,
    output logic               too_low_o,  // the result is beyond 16 bits either way, and result_o is anything
    output logic               too_high_o
);
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int PRODUCT_BITS = DOUBLE_CLOCK ? zyn_types::WHOLE_PRODUCT_BITS : zyn_types::SCALED_BITS;
  localparam int KEPT_BITS = 17;  // of twice the result

  // Stage 1: the bias.
  logic [ACCUMULATOR_BITS-1:0] biased1_q;
  logic two_sided;

  zyn_copy u_two_sided (.clk_i, .data_i(two_sided_i), .data_o(two_sided));

  always_ff @(posedge clk_i) biased1_q <= sum_i + bias_i;
  wire takes_negative = two_sided && biased1_q[ACCUMULATOR_BITS-1];

  // Stages 2 to 5: the side, and the product.
  logic signed [PRODUCT_BITS-1:0] product;
  logic [zyn_pkg::SHIFT_BITS-1:0] shift;

  if (DOUBLE_CLOCK) begin : g_one_slice
    logic long_sums, repeated1;

    zyn_copy #(.WIDTH(2)) u_mode (.clk_i, .data_i({long_sums_i, repeated_i}), .data_o({long_sums, repeated1}));

    zyn_one_slice_product #(.PORT_BITS(PORT_BITS), .EXPLICIT(EXPLICIT)) u_product (
        .clk_i,
        .clk2x_i,
        .sum_i          (biased1_q),
        .long_i         (long_sums),
        .repeated_i     (repeated1),
        .negative_i     (takes_negative),
        .positive_side_i(positive_i),
        .negative_side_i(negative_i),
        .product_o      (product),
        .shift_o        (shift)
    );
  end else begin : g_three_slices
    logic [ACCUMULATOR_BITS-1:0] biased2_q;
    logic [zyn_pkg::MULTIPLIER_BITS-1:0] multiplier2_q;
    logic [zyn_pkg::ROUNDING_BITS-1:0] rounding2_q;
    logic [zyn_pkg::SHIFT_BITS-1:0] shift2_q;

    always_ff @(posedge clk_i) begin
      biased2_q <= biased1_q;
      {multiplier2_q, rounding2_q, shift2_q} <= takes_negative ? negative_i : positive_i;
    end

    zyn_wide_product u_product (
        .clk_i,
        .sum_i       (biased2_q),
        .multiplier_i(multiplier2_q),
        .rounding_i  (rounding2_q),
        .product_o   (product)
    );

    zyn_delay #(.WIDTH(zyn_pkg::SHIFT_BITS), .CYCLES(3)) u_shift (.clk_i, .data_i(shift2_q), .data_o(shift));
  end

  // Stages 6 and 7: shift by 16 bits, by 4 and by 1.
  logic [KEPT_BITS+14:0] by_sixteen, coarse6_q;
  logic [KEPT_BITS+2:0] by_four;
  logic [KEPT_BITS-1:0] by_one;
  logic signed [KEPT_BITS-1:0] doubled7_q;
  logic [3:0] shift6_q;
  logic negative6_q, negative7_q, overflow6_q, overflow7_q, lost_sixteen, lost_four, lost_one;

  zyn_shift_step #(.BITS(PRODUCT_BITS), .STEP(16), .KEPT_BITS(KEPT_BITS + 15)) u_by_sixteen (
      .value_i   (product),
      .sign_i    (product[PRODUCT_BITS-1]),
      .steps_i   (shift[5:4]),
      .value_o   (by_sixteen),
      .overflow_o(lost_sixteen)
  );

  zyn_shift_step #(.BITS(KEPT_BITS + 15), .STEP(4), .KEPT_BITS(KEPT_BITS + 3)) u_by_four (
      .value_i   (coarse6_q),
      .sign_i    (negative6_q),
      .steps_i   (shift6_q[3:2]),
      .value_o   (by_four),
      .overflow_o(lost_four)
  );

  zyn_shift_step #(.BITS(KEPT_BITS + 3), .STEP(1), .KEPT_BITS(KEPT_BITS)) u_by_one (
      .value_i   (by_four),
      .sign_i    (negative6_q),
      .steps_i   (shift6_q[1:0]),
      .value_o   (by_one),
      .overflow_o(lost_one)
  );

  always_ff @(posedge clk_i) begin
    coarse6_q   <= by_sixteen;
    shift6_q    <= shift[3:0];
    negative6_q <= product[PRODUCT_BITS-1];
    overflow6_q <= lost_sixteen;

    doubled7_q  <= by_one;
    negative7_q <= negative6_q;
    overflow7_q <= overflow6_q || lost_four || lost_one || by_one[KEPT_BITS-1] != negative6_q;
  end

  // Stage 8: halve with ties upward, and add the zero point.
  /* verilator lint_off UNUSEDSIGNAL */
  wire signed [KEPT_BITS:0] offset = (KEPT_BITS + 1)'($signed({zero_point_i, 1'b1}));
  wire signed [KEPT_BITS:0] rounded = (KEPT_BITS + 1)'(doubled7_q) + offset;
  /* verilator lint_on UNUSEDSIGNAL */

  always_ff @(posedge clk_i) begin
    result_o   <= rounded[KEPT_BITS:1];
    too_low_o  <= overflow7_q && negative7_q;
    too_high_o <= overflow7_q && !negative7_q;
  end
endmodule

`default_nettype wire
