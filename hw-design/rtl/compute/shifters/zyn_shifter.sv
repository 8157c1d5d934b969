`default_nettype none

// Adds an activation times a power of two to a sum, with no multiplier. The sum comes a cycle after the rest, and
// leaves a cycle after that.
module zyn_shifter #(
    parameter int BITS = 15  // of the sum; at least 15
) (
    input wire clk_i,

    input wire signed [zyn_types::OPERAND_BITS-1:0] activation_i,
    input wire        [1:0]                         quarters_i,    // both from zyn_shift_code
    input wire        [2:0]                         digit_i,

    input  wire  [BITS-1:0] sum_i,
    output logic [BITS-1:0] sum_o
);
  localparam int TERM_BITS = zyn_types::OPERAND_BITS + 6;

  logic signed [TERM_BITS-1:0] once_q;
  logic [2:0] digit_q;

  wire signed [TERM_BITS-1:0] twice = once_q <<< 1;

  always_ff @(posedge clk_i) begin
    once_q  <= TERM_BITS'(activation_i) <<< {quarters_i, 1'b0};
    digit_q <= digit_i;
  end

  zyn_add_cell #(.BITS(BITS)) u_cell (.clk_i, .digit_i(digit_q), .once_i(BITS'(once_q)), .twice_i(BITS'(twice)), .sum_i, .sum_o);
endmodule

`default_nettype wire
