`default_nettype none

// Turns one word of a row of weights into the Booth digits of that row's cells. Column c has byte c in the first half
// of a cycle, and byte c + 8 in the second. A byte's four pairs of bits go to the column's four chains:
//
//   int8     the weight's digits
//   ternary  a weight for each of four planes, in two's complement
//   binary   the signs of two weights of one plane: the upper of this row's, and the lower of that 8 away
//
// The digits show a cycle after the word, and half a cycle more for each place down the chain.
module zyn_lut_digits #(
    parameter int PLACE = 0  // of the row in its chain
) (
    input wire clk_i,
    input wire clk2x_i,

    input wire int8_i,    // both stay for a whole descriptor
    input wire binary_i,

    input  wire  [zyn_pkg::WORD_BITS-1:0]                       word_i,
    output logic [zyn_pkg::CHANNELS/2*zyn_types::LUT_DIGITS_BITS-1:0] digits_o  // [column][chain]
);
  localparam int COLUMNS = zyn_pkg::CHANNELS / 2;
  localparam int HALF_BITS = zyn_pkg::WORD_BITS / 2;
  localparam int DIGITS_BITS = zyn_types::LUT_DIGITS_BITS;

  logic [zyn_pkg::WORD_BITS-1:0] word;
  logic [HALF_BITS-1:0] early_bytes_q, bytes;
  logic second_half, int8, binary;

  zyn_copy #(.WIDTH(2)) u_mode (.clk_i, .data_i({int8_i, binary_i}), .data_o({int8, binary}));
  zyn_phase u_phase (.clk_i, .clk2x_i, .second_half_o(second_half));
  zyn_skew #(.WIDTH($bits(word)), .CYCLES(PLACE / 2)) u_skew (.clk_i, .data_i(word_i), .data_o(word));

  always_ff @(posedge clk2x_i) early_bytes_q <= second_half ? word[HALF_BITS+:HALF_BITS] : word[0+:HALF_BITS];

  zyn_delay #(.WIDTH(HALF_BITS), .CYCLES(PLACE % 2)) u_half_cycle (.clk_i(clk2x_i), .data_i(early_bytes_q), .data_o(bytes));

  for (genvar column = 0; column < COLUMNS; column++) begin : g_column
    // Each chain's two bits, and the bit below them. For binary weights that makes each pair of signs a digit of its own.
    wire [7:0] pairs = bytes[column*8+:8];
    wire [3:0] upper = {pairs[7], pairs[5], pairs[3], pairs[1]};
    wire [3:0] lower = {pairs[6], pairs[4], pairs[2], pairs[0]};
    wire [3:0] below = int8 ? upper << 1 : binary ? ~upper : '0;

    always_ff @(posedge clk2x_i)
      digits_o[column*DIGITS_BITS+:DIGITS_BITS] <= {4'd0, upper, lower, below};
  end
endmodule

`default_nettype wire
