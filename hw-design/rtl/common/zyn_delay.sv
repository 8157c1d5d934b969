`default_nettype none

// Delays a value by CYCLES clocks. It has no reset, so that it maps to shift-register LUTs; a reset of the
// engine lasts long enough to flush it.
module zyn_delay #(
    parameter int WIDTH  = 1,  // bits in the value
    parameter int CYCLES = 1   // 0 makes a wire
) (
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire              clk_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [WIDTH-1:0] data_i,
    output logic [WIDTH-1:0] data_o
);
  if (CYCLES < 0 || CYCLES >= zyn_types::RESET_CYCLES) begin : g_bad_cycles
    $error("CYCLES must be from 0 to below RESET_CYCLES, so that a reset empties the delay");
  end

  if (CYCLES == 0) begin : g_wire
    assign data_o = data_i;
  end else if (CYCLES == 1) begin : g_register
    always_ff @(posedge clk_i) data_o <= data_i;
  end else begin : g_chain
    logic [CYCLES*WIDTH-1:0] chain_q;
    always_ff @(posedge clk_i) chain_q <= {chain_q[(CYCLES-1)*WIDTH-1:0], data_i};
    assign data_o = chain_q[CYCLES*WIDTH-1-:WIDTH];
  end
endmodule

`default_nettype wire
