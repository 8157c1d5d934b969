`default_nettype none

// Two channels of one pixel in the LUT lanes, one in each half of a cycle. Four chains of cells each have an upper and
// a lower half of 8 rows.
//
//   int8     the chains are a weight's four digits, and are joined into plane 0
//   ternary  each chain is a plane
//   binary   each half is a plane: the upper ones 0 to 3, and the lower ones 4 to 7
//
// Counted in halves of a cycle from row 0's digits, the halves' sums show at 8, the chains' at 9, and plane 0's at 11.
module zyn_lut_column (
    input wire clk_i,
    input wire clk2x_i,

    input wire int8_i,    // both stay for a whole descriptor
    input wire binary_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire [zyn_pkg::CHANNELS*zyn_types::LUT_DIGITS_BITS-1:0]     digits_i,    // [row], from zyn_lut_digits
    input wire [zyn_pkg::CHANNELS*2*zyn_types::OPERAND_SLOT_BITS-1:0] operands_i,  // from zyn_lut_operands
    /* verilator lint_on UNUSEDSIGNAL */

    input wire idle_i,    // 4 cycles after row 0's digits: they were no step
    input wire clear_i,   // likewise: they start a new sum
    input wire leaves_i,  // a cycle later: they close their sum

    // [plane], of the sums that closed last. Only plane 0 has more than LUT_SUM_BITS.
    output logic [zyn_pkg::MOST_LUT_PLANES*zyn_pkg::ACCUMULATOR_BITS-1:0] first_o,
    output logic [zyn_pkg::MOST_LUT_PLANES*zyn_pkg::ACCUMULATOR_BITS-1:0] second_o
);
  localparam int CHAIN = zyn_types::LUT_CHAIN;
  localparam int CHAINS = 4;
  localparam int SLOT_BITS = zyn_types::OPERAND_SLOT_BITS;
  localparam int DIGITS_BITS = zyn_types::LUT_DIGITS_BITS;
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int TERM_BITS = zyn_types::OPERAND_BITS + 1;
  localparam int HALF_BITS = TERM_BITS + $clog2(CHAIN);
  localparam int CHAIN_BITS = HALF_BITS + 1;
  localparam int PAIR_BITS = CHAIN_BITS + 3;
  localparam int PRODUCT_BITS = zyn_types::PRODUCT_BITS;

  logic int8, joins_halves, idle, clear, leaves, keep_q;

  zyn_copy #(.WIDTH(5)) u_controls (
      .clk_i,
      .data_i({int8_i, !binary_i, idle_i, clear_i, leaves_i}),
      .data_o({int8, joins_halves, idle, clear, leaves})
  );

  always_ff @(posedge clk2x_i) keep_q <= !clear;

  for (genvar chain = 0; chain < CHAINS; chain++) begin : g_chain
    logic signed [CHAIN_BITS-1:0] total;

    for (genvar row = 0; row < 2 * CHAIN; row++) begin : g_row
      localparam int BITS = TERM_BITS + $clog2(row % CHAIN + 1);
      localparam int DIGIT = row * DIGITS_BITS + chain;
      logic signed [BITS-1:0] above, sum;

      if (row % CHAIN == 0) begin : g_top
        assign above = '0;
      end else begin : g_below
        assign above = BITS'(g_row[row-1].sum);
      end

      zyn_add_cell #(.BITS(BITS)) u_cell (
          .clk_i  (clk2x_i),
          .digit_i({digits_i[DIGIT+2*CHAINS], digits_i[DIGIT+CHAINS], digits_i[DIGIT]}),
          .once_i (operands_i[2*row*SLOT_BITS+:BITS]),
          .twice_i(operands_i[(2*row+1)*SLOT_BITS+:BITS]),
          .sum_i  (above),
          .sum_o  (sum)
      );
    end

    wire signed [HALF_BITS-1:0] upper = g_row[CHAIN-1].sum;
    wire signed [HALF_BITS-1:0] lower = g_row[2*CHAIN-1].sum;

    zyn_gated_add #(.BITS(CHAIN_BITS)) u_total (
        .clk_i        (clk2x_i),
        .first_i      (CHAIN_BITS'(upper)),
        .second_i     (CHAIN_BITS'(lower)),
        .with_second_i(joins_halves),
        .sum_o        (total)
    );
  end

  // Each digit counts four times as much as the one before. The lowest bits of a sum are its first term's alone.
  for (genvar pair = 0; pair < CHAINS / 2; pair++) begin : g_pair
    wire signed [CHAIN_BITS-1:0] first = g_chain[2*pair].total;
    wire signed [CHAIN_BITS-1:0] second = g_chain[2*pair+1].total;
    logic [PAIR_BITS-3:0] high;
    logic [1:0] low_q;
    wire signed [PAIR_BITS-1:0] total = {high, low_q};

    always_ff @(posedge clk2x_i) low_q <= first[1:0];

    zyn_gated_add #(.BITS(PAIR_BITS - 2)) u_high (
        .clk_i        (clk2x_i),
        .first_i      ((PAIR_BITS - 2)'($signed(first[CHAIN_BITS-1:2]))),
        .second_i     ((PAIR_BITS - 2)'(second)),
        .with_second_i(int8),
        .sum_o        (high)
    );
  end

  /* verilator lint_off UNUSEDSIGNAL */
  wire signed [PAIR_BITS-1:0] low_digits = g_pair[0].total;
  wire signed [PAIR_BITS-1:0] high_digits = g_pair[1].total;
  /* verilator lint_on UNUSEDSIGNAL */
  wire [PRODUCT_BITS-5:0] upper_part = (PRODUCT_BITS - 4)'($signed(low_digits[PAIR_BITS-1:4]));
  wire [PRODUCT_BITS-5:0] addend = int8 ? high_digits[PRODUCT_BITS-5:0] : '0;
  // This last adder is written out, since it ends in the register that zyn_lut_sum has for every product.
  /* verilator lint_off UNUSEDSIGNAL */
  wire [PRODUCT_BITS-4:0] doubled = {upper_part, 1'b0} - ~{addend, 1'b0};
  /* verilator lint_on UNUSEDSIGNAL */

  for (genvar plane = 0; plane < zyn_pkg::MOST_LUT_PLANES; plane++) begin : g_plane
    localparam int WIDTH = plane == 0 ? PRODUCT_BITS : plane < CHAINS ? CHAIN_BITS : HALF_BITS;
    localparam int BITS = plane == 0 ? ACCUMULATOR_BITS : zyn_pkg::LUT_SUM_BITS;
    logic [WIDTH-1:0] product;
    logic [BITS-1:0] first, second;

    if (plane == 0) begin : g_joined
      assign product = {doubled[PRODUCT_BITS-4:1], low_digits[3:0]};
    end else if (plane < CHAINS) begin : g_whole
      always_ff @(posedge clk2x_i) product <= g_chain[plane].total;
    end else begin : g_half
      zyn_delay #(.WIDTH(WIDTH), .CYCLES(2)) u_wait (.clk_i(clk2x_i), .data_i(g_chain[plane-CHAINS].lower), .data_o(product));
    end

    zyn_lut_sum #(.PRODUCT_BITS(WIDTH), .BITS(BITS)) u_sum (
        .clk_i,
        .clk2x_i,
        .product_i(product),
        .idle_i   (idle),
        .keep_i   (keep_q),
        .leaves_i (leaves),
        .first_o  (first),
        .second_o (second)
    );

    assign first_o[plane*ACCUMULATOR_BITS+:ACCUMULATOR_BITS] = ACCUMULATOR_BITS'(first);
    assign second_o[plane*ACCUMULATOR_BITS+:ACCUMULATOR_BITS] = ACCUMULATOR_BITS'(second);
  end
endmodule

`default_nettype wire
