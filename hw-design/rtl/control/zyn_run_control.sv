`default_nettype none

// Follows a chain from doorbell to interrupt, keeps the first fault, and sequences resets.
//
// After a fault or a soft reset no new burst starts. The core is reset only when every burst already on
// the bus has finished, since abandoning one would wedge the PS's port.
module zyn_run_control (
    input wire clk_i,
    input wire rst_i,

    input wire start_i,  // the doorbell
    input wire soft_reset_i,

    input wire                    chain_finished_i,
    input wire                    bus_idle_i,  // no burst is in flight
    input wire zyn_types::fault_t fetch_fault_i,
    input wire zyn_types::fault_t read_fault_i,
    input wire zyn_types::fault_t write_fault_i,

    output logic              busy_o,         // from the doorbell to the end or a fault
    output logic              halt_o,         // no new burst may start
    output logic              resetting_o,    // from a soft reset until the core has left reset
    output logic              core_reset_o,
    output logic              done_event_o,   // a pulse
    output logic              error_event_o,  // a pulse
    output zyn_types::fault_t fault_o,        // the first since reset
    output logic [31:0]       cycles_o        // of the latest chain
);
  localparam int FLUSH_BITS = $clog2(zyn_types::RESET_CYCLES);

  logic [FLUSH_BITS-1:0] flushed_q;
  logic halted_q;
  zyn_types::fault_t fault;

  always_comb begin
    if (read_fault_i.cause != zyn_pkg::CAUSE_NONE) fault = read_fault_i;
    else if (write_fault_i.cause != zyn_pkg::CAUSE_NONE) fault = write_fault_i;
    else fault = fetch_fault_i;
  end

  always_ff @(posedge clk_i) begin
    done_event_o  <= 1'b0;
    error_event_o <= 1'b0;
    halted_q      <= halt_o;

    if (start_i) begin
      busy_o   <= 1'b1;
      cycles_o <= '0;
    end else if (busy_o) begin
      cycles_o <= cycles_o + 1'b1;
      if (fault.cause != zyn_pkg::CAUSE_NONE) begin
        busy_o        <= 1'b0;
        halt_o        <= 1'b1;
        error_event_o <= 1'b1;
        fault_o       <= fault;
      end else if (chain_finished_i) begin
        busy_o       <= 1'b0;
        done_event_o <= 1'b1;
      end
    end

    if (core_reset_o) begin
      flushed_q <= flushed_q + 1'b1;
      if (&flushed_q) begin
        core_reset_o <= 1'b0;
        resetting_o  <= 1'b0;
        halt_o       <= 1'b0;
        fault_o      <= '0;
      end
    end else if (resetting_o) begin
      core_reset_o <= halted_q && bus_idle_i;
    end else if (soft_reset_i) begin
      busy_o      <= 1'b0;
      halt_o      <= 1'b1;
      resetting_o <= 1'b1;
    end

    if (rst_i) begin
      busy_o        <= 1'b0;
      halt_o        <= 1'b1;
      resetting_o   <= 1'b1;
      core_reset_o  <= 1'b1;
      flushed_q     <= '0;
      done_event_o  <= 1'b0;
      error_event_o <= 1'b0;
      fault_o       <= '0;
      cycles_o      <= '0;
    end
  end

`ifndef SYNTHESIS
  starts_when_idle :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i |-> !busy_o && !halt_o)
  else $error("a chain started while the engine was busy or halted");

  finishes_off_the_bus :
  assert property (@(posedge clk_i) disable iff (rst_i)
      busy_o && chain_finished_i |-> bus_idle_i)
  else $error("a chain finished with a burst still on the bus");

  resets_off_the_bus :
  assert property (@(posedge clk_i) disable iff (rst_i)
      resetting_o && !core_reset_o && halted_q && bus_idle_i |=> bus_idle_i)
  else $error("a burst started as the core went into reset");
`endif
endmodule

`default_nettype wire
