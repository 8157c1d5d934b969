`default_nettype none

// The queue of descriptors that load weights, tables and codebooks, and the bursts that they become.
module zyn_weight_queue #(
    parameter int BURST_WORDS = 16  // longest burst
) (
    input wire clk_i,
    input wire rst_i,

    input  wire                                 push_i,      // word_i is taken while ready_o
    input  wire  [zyn_pkg::WORD_BITS-1:0]       word_i,
    input  wire  [zyn_types::POSITION_BITS-1:0] position_i,  // the descriptor's place in the chain
    output logic                                ready_o,

    input wire zyn_types::finished_t finished_i,  // what each queue has finished

    // Zero marks, from the compute unit
    input wire                                  mark_i,
    input wire [zyn_pkg::MARK_ADDRESS_BITS-1:0] mark_address_i,
    input wire [zyn_pkg::CHANNELS-1:0]          marks_i,

    output logic              burst_valid_o,
    output zyn_types::burst_t burst_o,
    input  wire               burst_ready_i
);
  zyn_pkg::transfer_t descriptor, transfer;
  zyn_types::burst_t burst;
  logic valid, splitter_ready, run_valid, run_is_last, ends_descriptor_q;
  logic [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] run_address;
  logic [zyn_types::POSITION_BITS-1:0] position;
  logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] run_buffer_address;

  wire gathers = descriptor.opcode == zyn_pkg::OP_GATHER_WEIGHTS;
  wire ends_descriptor = !gathers || (run_valid && run_is_last);

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_queue #(.WORDS(zyn_pkg::TRANSFER_WORDS)) u_queue (
      .clk_i,
      .rst_i,
      .push_i,
      .word_i,
      .position_i,
      .ready_o,
      .finished_i,
      .present_o   (),
      .waiting_o   (),
      .valid_o     (valid),
      .descriptor_o(descriptor),
      .position_o  (position),
      .take_i      (splitter_ready && ends_descriptor)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  zyn_gather u_gather (
      .clk_i,
      .rst_i,
      .mark_i,
      .mark_address_i,
      .marks_i,
      .valid_i             (valid && gathers),
      .transfer_i          (descriptor),
      .run_valid_o         (run_valid),
      .run_address_o       (run_address),
      .run_buffer_address_o(run_buffer_address),
      .run_is_last_o       (run_is_last),
      .run_ready_i         (splitter_ready)
  );

  always_comb begin
    transfer = descriptor;
    if (gathers) begin
      transfer.address        = {run_address, zyn_pkg::WORD_OFFSET_BITS'(0)};
      transfer.buffer_address = run_buffer_address;
      transfer.rows           = zyn_pkg::RUN_COUNT_BITS'(1);
      transfer.planes         = zyn_pkg::PLANE_COUNT_BITS'(1);
    end
  end

  zyn_burst_splitter #(.BURST_WORDS(BURST_WORDS)) u_splitter (
      .clk_i,
      .rst_i,
      .valid_i   (gathers ? run_valid : valid),
      .transfer_i(transfer),
      .target_i  (descriptor.opcode == zyn_pkg::OP_LOAD_TABLE ? zyn_types::TO_TABLES : zyn_types::TO_WEIGHTS),
      .position_i(position),
      .ready_o   (splitter_ready),
      .burst_valid_o,
      .burst_o   (burst),
      .burst_ready_i
  );

  always_ff @(posedge clk_i) if (splitter_ready) ends_descriptor_q <= ends_descriptor;

  always_comb begin
    burst_o      = burst;
    burst_o.last = burst.last && ends_descriptor_q;
  end
endmodule

`default_nettype wire
