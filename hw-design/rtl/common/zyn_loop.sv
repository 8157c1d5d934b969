`default_nettype none

// One level of a loop nest: counts count_i iterations over and over, and keeps
// offset_o = first_i + iteration * step_i without a multiplier.
module zyn_loop #(
    parameter int COUNT_BITS  = 2,  // width of the iteration count
    parameter int OFFSET_BITS = 1   // width of the offset, which wraps
) (
    input wire clk_i,

    input wire [COUNT_BITS-1:0]  count_i,  // 0 counts as 1
    input wire [OFFSET_BITS-1:0] first_i,  // offset of the first iteration
    input wire [OFFSET_BITS-1:0] step_i,   // added for each further one

    input  wire                    restart_i,  // go to the first iteration
    input  wire                    advance_i,  // go to the next, or from the last to the first
    output logic                   last_o,     // this iteration is the last
    output logic [OFFSET_BITS-1:0] offset_o
);
  if (COUNT_BITS < 2) begin : g_bad_count_bits
    $error("COUNT_BITS must be at least 2");
  end

  logic [COUNT_BITS-1:0] left_q;

  // advance_i comes late, so it only enables the registers, and has no say in what they take.
  wire starts_over = restart_i || last_o;

  always_ff @(posedge clk_i) begin
    if (restart_i || advance_i) begin
      left_q   <= starts_over ? count_i : left_q - 1'b1;
      last_o   <= starts_over ? count_i <= 1 : left_q == 2;
      offset_o <= starts_over ? first_i : offset_o + step_i;
    end
  end
endmodule

`default_nettype wire
