`default_nettype none

// One channel of one lane: its running sum, the largest sum of its pooling window, and its place in the
// queue that carries a finished group to the output stage.
module zyn_accumulator #(
    parameter bit RECALLS = 0,  // it can start from a sum that zyn_accumulators has kept
    parameter bit LAST    = 0   // in the queue, so it ignores behind_i
) (
    input wire clk_i,

    input wire                                 add_i,     // adds product_i and carry_i
    input wire                                 clear_i,   // the next sum starts from 0
    input wire [zyn_types::PRODUCT_BITS-1:0]   product_i,
    input wire                                 carry_i,
    input wire                                 high_i,    // both are of high bytes, and count 256 times
    input wire                                 recall_i,  // the next sum starts from recalled_i
    input wire [zyn_pkg::ACCUMULATOR_BITS-1:0] recalled_i,

    input wire sum_closed_i,   // the previous cycle ended a sum
    input wire pool_opened_i,  // that sum is the first of its window

    input  wire                                  group_closed_i,  // the largest sum enters the queue
    input  wire                                  move_i,          // the queue moves on
    input  wire  [zyn_pkg::ACCUMULATOR_BITS-1:0] behind_i,        // the next place in the queue
    output logic [zyn_pkg::ACCUMULATOR_BITS-1:0] leaving_o        // this place
);
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;

  logic signed [ACCUMULATOR_BITS-1:0] sum_q, total_q, largest_q;

  // A low byte of carries hands the carry up to the shifted product. The choice fits the adder's own LUTs, as long
  // as sum_q stays on the carry chain's direct input, which writing the addition as a subtraction ensures.
  wire [ACCUMULATOR_BITS-1:0] shifted = ACCUMULATOR_BITS'($signed({product_i, {8{carry_i}}}));
  wire [ACCUMULATOR_BITS-1:0] addend = high_i ? shifted : ACCUMULATOR_BITS'($signed(product_i));
  wire [ACCUMULATOR_BITS:0] with_carry = {sum_q, 1'b0} - ~{addend, carry_i};
  wire [ACCUMULATOR_BITS-1:0] total = ACCUMULATOR_BITS'(with_carry >> 1);

  // A second register for the closed sum lets the first use its reset pin, which costs no logic.
  always_ff @(posedge clk_i) begin
    if (clear_i) sum_q <= '0;
    else if (RECALLS && recall_i) sum_q <= recalled_i;
    else if (add_i) sum_q <= total;
    total_q <= total;
    if (sum_closed_i && (pool_opened_i || total_q > largest_q)) largest_q <= total_q;
    if (group_closed_i) leaving_o <= largest_q;
    else if (!LAST && move_i) leaving_o <= behind_i;
  end
endmodule

`default_nettype wire
