`default_nettype none

// The rescaling parameters of one output channel. The next plane's wait here while the last groups of the
// current plane drain. Each output is delayed to the stage of zyn_requantise that uses it.
module zyn_channel_parameters (
    input wire clk_i,

    input wire                       load_i,  // parameters_i start to wait
    input wire zyn_pkg::parameters_t parameters_i,
    input wire                       take_i,  // the waiting ones take effect

    output logic [zyn_pkg::ACCUMULATOR_BITS-1:0] bias_o,         // with the sum
    output logic [zyn_pkg::MULTIPLIER_BITS-1:0]  multiplier_o,   // one cycle later
    output logic                                 round_twice_o,  // two cycles later
    output logic [zyn_pkg::SHIFT_BITS-1:0]       extra_shift_o   // shift - LEAST_SHIFT, four cycles later
);
  localparam int SHIFT_BITS = zyn_pkg::SHIFT_BITS;

  /* verilator lint_off UNUSEDSIGNAL */
  zyn_pkg::parameters_t waiting_q, current_q;
  /* verilator lint_on UNUSEDSIGNAL */

  always_ff @(posedge clk_i) begin
    if (load_i) waiting_q <= parameters_i;
    if (take_i) current_q <= waiting_q;
    multiplier_o <= current_q.multiplier;
  end

  wire [SHIFT_BITS-1:0] extra_shift = current_q.shift - SHIFT_BITS'(zyn_types::LEAST_SHIFT);
  wire round_twice = current_q.round_twice;
  assign bias_o = current_q.bias;

  zyn_delay #(.WIDTH(1), .CYCLES(2)) u_round (.clk_i, .data_i(round_twice), .data_o(round_twice_o));
  zyn_delay #(.WIDTH(SHIFT_BITS), .CYCLES(4)) u_shift (.clk_i, .data_i(extra_shift), .data_o(extra_shift_o));
endmodule

`default_nettype wire
