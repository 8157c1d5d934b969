`default_nettype none

// Holds the zero marks, and turns a gatherWeights descriptor into one small transfer for each input that is
// not marked. It looks at an input a cycle. The last is always fetched, since its burst ends the descriptor.
//
// Input i has row i of the transfer in memory. On chip it goes down bank i % 16, from i / 16 plane pitches on.
module zyn_gather (
    input wire clk_i,
    input wire rst_i,

    input wire                                  mark_i,   // writes marks_i
    input wire [zyn_pkg::MARK_ADDRESS_BITS-1:0] mark_address_i,
    input wire [zyn_pkg::CHANNELS-1:0]          marks_i,  // a bit for each input that is zero

    // The descriptor stays until its last run has been taken
    input wire                     valid_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::transfer_t transfer_i,
    /* verilator lint_on UNUSEDSIGNAL */

    output logic                                    run_valid_o,
    output logic [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] run_address_o,         // in memory
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] run_buffer_address_o,  // on chip
    output logic                                    run_is_last_o,         // of the descriptor
    input  wire                                     run_ready_i
);
  localparam int BUFFER_ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int MEMORY_ADDRESS_BITS = zyn_pkg::MEMORY_ADDRESS_BITS;
  localparam int RUN_COUNT_BITS = zyn_pkg::RUN_COUNT_BITS;
  localparam int RUNS_AHEAD = 16;
  localparam int RUN_BITS = 1 + BUFFER_ADDRESS_BITS + MEMORY_ADDRESS_BITS;

  typedef enum logic [2:0] {
    IDLE,
    ADDRESS_MARKS,
    READ_MARKS,
    TAKE_MARKS,
    WALK,
    DRAIN
  } state_e;

  state_e state_q;
  logic [MEMORY_ADDRESS_BITS-1:0] address_q;
  logic [BUFFER_ADDRESS_BITS-1:0] step_address_q;
  logic [zyn_pkg::CHANNELS-1:0] next_marks, marks_q;
  logic [RUN_COUNT_BITS-1:0] inputs_left_q;
  logic [zyn_pkg::MARK_ADDRESS_BITS-1:0] next_marks_at_q;
  logic [$clog2(zyn_pkg::WEIGHT_ROW_WORDS)-1:0] bank_q;
  logic last_q, room;

  wire [31:0] first_byte = transfer_i.address;
  wire advance = state_q == WALK && room;

  zyn_ram #(.WIDTH(zyn_pkg::CHANNELS), .DEPTH(zyn_pkg::ZERO_MARK_WORDS)) u_marks (
      .clk_i,
      .write_i        (mark_i),
      .write_address_i(mark_address_i),
      .write_data_i   (marks_i),
      .read_i         (1'b1),
      .read_address_i (next_marks_at_q),
      .read_data_o    (next_marks)
  );

  zyn_fifo #(.WIDTH(RUN_BITS), .DEPTH(RUNS_AHEAD), .POP_WAITS(1)) u_runs (
      .clk_i,
      .rst_i,
      .push_i (advance && (!marks_q[0] || last_q)),
      .data_i ({last_q, step_address_q + BUFFER_ADDRESS_BITS'(bank_q), address_q}),
      .ready_o(room),
      .pop_i  (run_ready_i),
      .data_o ({run_is_last_o, run_buffer_address_o, run_address_o}),
      .valid_o(run_valid_o)
  );

  always_ff @(posedge clk_i) begin
    case (state_q)
      IDLE:          if (valid_i) state_q <= ADDRESS_MARKS;
      ADDRESS_MARKS: state_q <= READ_MARKS;
      READ_MARKS:    state_q <= TAKE_MARKS;
      TAKE_MARKS:    state_q <= WALK;
      WALK:          if (advance && last_q) state_q <= DRAIN;
      default:       if (run_valid_o && run_ready_i && run_is_last_o) state_q <= IDLE;
    endcase
    if (rst_i) state_q <= IDLE;
  end

  always_ff @(posedge clk_i) begin
    if (advance) begin
      address_q     <= address_q + transfer_i.row_pitch;
      inputs_left_q <= inputs_left_q - 1'b1;
      last_q        <= inputs_left_q == RUN_COUNT_BITS'(2);
      bank_q        <= bank_q + 1'b1;
      marks_q       <= marks_q >> 1;
      if (&bank_q) step_address_q <= step_address_q + transfer_i.buffer_plane_pitch;
    end
    if (state_q == TAKE_MARKS || (advance && &bank_q)) begin
      marks_q         <= next_marks;
      next_marks_at_q <= next_marks_at_q + 1'b1;
    end
    if (state_q == IDLE) begin
      address_q       <= MEMORY_ADDRESS_BITS'(first_byte >> zyn_pkg::WORD_OFFSET_BITS);
      step_address_q  <= transfer_i.buffer_address;
      inputs_left_q   <= transfer_i.rows;
      last_q          <= transfer_i.rows <= RUN_COUNT_BITS'(1);
      bank_q          <= '0;
      next_marks_at_q <= transfer_i.first_marks;
    end
  end

`ifndef SYNTHESIS
  descriptor_stays :
  assert property (@(posedge clk_i) disable iff (rst_i)
      state_q != IDLE |-> valid_i)
  else $error("a gatherWeights descriptor left before its last run");
`endif
endmodule

`default_nettype wire
