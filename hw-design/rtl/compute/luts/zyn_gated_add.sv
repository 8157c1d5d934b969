`default_nettype none

// A sum of two numbers, of which the second can be left out, in one LUT for each bit and a carry chain.
module zyn_gated_add #(
    parameter int BITS = 10
) (
    input wire clk_i,

    input  wire  [BITS-1:0] first_i,
    input  wire  [BITS-1:0] second_i,
    input  wire             with_second_i,
    output logic [BITS-1:0] sum_o           // a cycle later
);
  // As a subtraction it keeps first_i on the carry chain's direct input.
  /* verilator lint_off UNUSEDSIGNAL */
  wire [BITS:0] doubled = {first_i, 1'b0} - ~{second_i & {BITS{with_second_i}}, 1'b0};
  /* verilator lint_on UNUSEDSIGNAL */

  always_ff @(posedge clk_i) sum_o <= doubled[BITS:1];
endmodule

`default_nettype wire
