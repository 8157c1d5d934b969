`default_nettype none

// Adds one of two operands to a sum, subtracts it, or leaves the sum alone, in one LUT for each bit and a carry chain.
// The choice is a radix-4 Booth digit, so with twice_i = 2 * once_i it adds that digit's share of a product.
//
//   000, 111: nothing     001, 010: + once_i     011: + twice_i     100: - twice_i     101, 110: - once_i
module zyn_add_cell #(
    parameter int BITS = 10  // of everything, in two's complement
) (
    input wire clk_i,

    input  wire  [2:0]      digit_i,
    input  wire  [BITS-1:0] once_i,
    input  wire  [BITS-1:0] twice_i,
    input  wire  [BITS-1:0] sum_i,
    output logic [BITS-1:0] sum_o     // a cycle later
);
  wire negative = digit_i[2];
  wire takes_once = digit_i[1] != digit_i[0];
  wire takes_twice = !takes_once && digit_i[1] != negative;
  wire [BITS-1:0] term = (once_i & {BITS{takes_once}} | twice_i & {BITS{takes_twice}}) ^ {BITS{negative}};

  // As a subtraction it keeps sum_i on the carry chain's direct input. The lowest bit makes the carry of a negation.
  /* verilator lint_off UNUSEDSIGNAL */
  wire [BITS:0] doubled = {sum_i, 1'b0} - ~{term, negative};
  /* verilator lint_on UNUSEDSIGNAL */

  always_ff @(posedge clk_i) sum_o <= doubled[BITS:1];
endmodule

`default_nettype wire
