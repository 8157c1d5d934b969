`default_nettype none

// The running sums of a column's two channels in one plane. They take turns in one adder, on the doubled clock.
module zyn_lut_sum #(
    parameter int PRODUCT_BITS = 14,
    parameter int BITS         = 22
) (
    input wire clk_i,
    input wire clk2x_i,

    input wire [PRODUCT_BITS-1:0] product_i,  // the first channel's in a cycle's first half, and then the second's
    input wire                    idle_i,     // in that cycle; it is left out, by its register's reset pin
    input wire                    keep_i,     // half a cycle later; otherwise it starts a new sum
    input wire                    leaves_i,   // in the next cycle; it closes its sum

    output logic [BITS-1:0] first_o,  // the sums that closed last
    output logic [BITS-1:0] second_o
);
  logic signed [PRODUCT_BITS-1:0] product_q;
  logic [BITS-1:0] newer, older_q;

  always_ff @(posedge clk2x_i) begin
    product_q <= idle_i ? '0 : product_i;
    older_q   <= newer;
  end

  zyn_gated_add #(.BITS(BITS)) u_add (
      .clk_i        (clk2x_i),
      .first_i      (BITS'(product_q)),
      .second_i     (older_q),
      .with_second_i(keep_i),
      .sum_o        (newer)
  );

  always_ff @(posedge clk_i) if (leaves_i) {second_o, first_o} <= {newer, older_q};
endmodule

`default_nettype wire
