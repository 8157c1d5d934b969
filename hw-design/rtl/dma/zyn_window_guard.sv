`default_nettype none

// Lets a burst through only if all of it lies inside the window. It holds one burst, for at least two
// cycles. A burst that it refuses stays, with refused_o set, until reset; none passes during halt_i.
module zyn_window_guard (
    input wire clk_i,
    input wire rst_i,

    input wire                     halt_i,    // no new burst starts
    input wire zyn_types::window_t window_i,  // the memory that may be touched

    input  wire                    valid_i,  // burst_i is taken while ready_o
    input  wire zyn_types::burst_t burst_i,
    output logic                   ready_o,

    output logic              valid_o,   // burst_o is allowed, and stays until ready_i
    output zyn_types::burst_t burst_o,
    input  wire               ready_i,
    output logic              refused_o  // burst_o leaves the window
);
  localparam int END_BITS = zyn_pkg::MEMORY_ADDRESS_BITS + 1;  // so that a burst at the top of memory does not wrap

  logic [END_BITS-1:0] end_q;
  logic allowed_q;

  wire allowed = burst_o.address >= window_i.start && end_q <= END_BITS'(window_i.limit);
  assign valid_o = allowed_q && !halt_i;

  always_ff @(posedge clk_i) begin
    if (ready_o) begin
      ready_o <= !valid_i;
      burst_o <= burst_i;
      end_q   <= END_BITS'(burst_i.address) + END_BITS'(burst_i.words);
    end else if (!allowed_q && !refused_o) begin
      allowed_q <= allowed;
      refused_o <= !allowed;
    end
    if (rst_i || (valid_o && ready_i)) begin
      ready_o   <= 1'b1;
      allowed_q <= 1'b0;
      refused_o <= 1'b0;
    end
  end
endmodule

`default_nettype wire
