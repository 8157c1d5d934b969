`default_nettype none

// The arithmetic of one LSTM unit in every cycle, as host/graph/reference/lstm-cell.ts defines it:
//
//   cell   = clamp(sigmoid(forget) * cell + sigmoid(input) * tanh(candidate))    after 15 cycles
//   hidden = rescale(sigmoid(output) * tanh(cell))                               after 36 cycles
//
// A name's number is the cycle in which it shows.
module zyn_lstm_cell (
    input wire clk_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::gates_t gates_i,
    /* verilator lint_on UNUSEDSIGNAL */

    input wire [63:0] sums_i,  // from the lowest bits: input, forget, candidate, output
    input wire [15:0] cell_i,  // 8 cycles after the sums

    output logic signed [15:0] cell_o,
    output logic [7:0]         hidden_o
);
  localparam int UNCLAMPED_BITS = 16 + 1;  // a 16-bit value that may have overflowed

  logic [15:0] input8, forget8, candidate8, output8, output24, widened16_q, squashed24, hidden29_q;
  logic signed [31:0] kept12, added12, kept13_q, added13_q;
  logic signed [UNCLAMPED_BITS-1:0] cell14_q, highest_q, lowest_q, doubled34_q, hidden35_q;
  /* verilator lint_off UNUSEDSIGNAL */
  logic [31:0] shown28, scaled33;
  wire [31:0] total13 = kept13_q + added13_q;
  /* verilator lint_on UNUSEDSIGNAL */

  zyn_activation u_input (.clk_i, .x_i(sums_i[15:0]), .y_o(input8));
  zyn_activation u_forget (.clk_i, .x_i(sums_i[31:16]), .y_o(forget8));
  zyn_activation #(.TANH(1)) u_candidate (.clk_i, .x_i(sums_i[47:32]), .y_o(candidate8));
  zyn_activation u_output (.clk_i, .x_i(sums_i[63:48]), .y_o(output8));

  // The cell

  zyn_multiplier u_keep (.clk_i, .value_i(cell_i), .factor_i(forget8), .product_o(kept12));
  zyn_multiplier u_add (.clk_i, .value_i(candidate8), .factor_i(input8), .product_o(added12));

  always_ff @(posedge clk_i) begin
    highest_q <= UNCLAMPED_BITS'(gates_i.cell_limit);
    lowest_q  <= -{2'd0, gates_i.cell_limit};

    kept13_q  <= kept12 + 32'sd16384;
    added13_q <= (added12 >>> 3) >>> gates_i.cell_shift;
    cell14_q  <= total13[31:15];
    if (cell14_q > highest_q) cell_o <= highest_q[15:0];
    else if (cell14_q < lowest_q) cell_o <= lowest_q[15:0];
    else cell_o <= cell14_q[15:0];
  end

  // The hidden state

  wire [22:0] widened = 23'(cell_o) << gates_i.cell_shift;
  wire signed [UNCLAMPED_BITS-1:0] scaled = scaled33[30:14];
  wire signed [7:0] zero_point = gates_i.hidden_zero_point;
  wire negative35 = hidden35_q[UNCLAMPED_BITS-1];

  zyn_activation #(.TANH(1)) u_squash (.clk_i, .x_i(widened16_q), .y_o(squashed24));
  zyn_delay #(.WIDTH(16), .CYCLES(16)) u_output_gate (.clk_i, .data_i(output8), .data_o(output24));
  zyn_multiplier u_show (.clk_i, .value_i(squashed24), .factor_i(output24), .product_o(shown28));

  zyn_multiplier u_rescale (
      .clk_i,
      .value_i  (hidden29_q),
      .factor_i (16'(gates_i.hidden_multiplier)),
      .product_o(scaled33)
  );

  always_ff @(posedge clk_i) begin
    if (widened[22:15] == {8{cell_o[15]}}) widened16_q <= widened[15:0];
    else widened16_q <= {cell_o[15], {15{!cell_o[15]}}};

    hidden29_q  <= shown28[30:15] + 16'(shown28[14]);
    doubled34_q <= scaled >>> gates_i.hidden_shift;
    hidden35_q  <= (doubled34_q >>> 1) + UNCLAMPED_BITS'(zero_point) + $signed(UNCLAMPED_BITS'(doubled34_q[0]));
    if (hidden35_q[UNCLAMPED_BITS-1:7] == {(UNCLAMPED_BITS - 7) {negative35}}) hidden_o <= hidden35_q[7:0];
    else hidden_o <= {negative35, {7{!negative35}}};
  end
endmodule

`default_nettype wire
