`default_nettype none

// A sigmoid or a tanh from Q3.12 to Q0.15, in 8 cycles. Both interpolate in one table of tanh(x / 2), since
// sigmoid(x) = (1 + tanh(x / 2)) / 2.
module zyn_activation #(
    parameter bit TANH = 0  // otherwise a sigmoid
) (
    input  wire         clk_i,
    input  wire  [15:0] x_i,  // Q3.12
    output logic [15:0] y_o   // Q0.15
);
  wire [15:0] size = x_i[15] ? -x_i : x_i;
  logic [15:0] place1_q, signed8_q;
  logic [14:0] start3, start6, value7_q;
  logic [9:0] rise3;
  logic [6:0] between3;
  logic negative7;
  /* verilator lint_off UNUSEDSIGNAL */
  logic [18:0] risen6;
  /* verilator lint_on UNUSEDSIGNAL */

  zyn_sigmoid_table u_table (.clk_i, .entry_i(place1_q[15:7]), .start_o(start3), .rise_o(rise3));
  zyn_delay #(.WIDTH(7), .CYCLES(2)) u_between (.clk_i, .data_i(place1_q[6:0]), .data_o(between3));
  zyn_delay #(.WIDTH(15), .CYCLES(3)) u_start (.clk_i, .data_i(start3), .data_o(start6));
  zyn_delay #(.WIDTH(1), .CYCLES(7)) u_negative (.clk_i, .data_i(x_i[15]), .data_o(negative7));

  zyn_multiplier #(.VALUE_BITS(11), .FACTOR_BITS(8)) u_interpolate (
      .clk_i,
      .value_i  ({1'b0, rise3}),
      .factor_i ({1'b0, between3}),
      .product_o(risen6)
  );

  always_ff @(posedge clk_i) begin
    // Only -8 doubles to beyond the table, whose last entries are all the same.
    if (TANH) place1_q <= {size[14:0], 1'b0} | {16{size[15]}};
    else place1_q <= size;
    value7_q  <= start6 + 15'(risen6[16:7]) + 15'(risen6[6]);
    signed8_q <= negative7 ? -{1'b0, value7_q} : {1'b0, value7_q};
  end

  assign y_o = TANH ? signed8_q : {1'b0, !signed8_q[15], signed8_q[14:1]};
endmodule

`default_nettype wire
