`default_nettype none

// Cuts a strided transfer into bursts, one every other cycle. A burst never passes a multiple of
// BURST_WORDS, so it never crosses 4 KiB. A count of zero rows or planes counts as one.
module zyn_burst_splitter #(
    parameter int BURST_WORDS = 16  // longest burst: 8 or 16
) (
    input wire clk_i,
    input wire rst_i,

    input  wire                                 valid_i,     // transfer_i is taken while ready_o
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire zyn_pkg::transfer_t             transfer_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [zyn_types::TARGET_BITS-1:0]   target_i,    // where its words go on chip: a zyn_types::TO_ value
    input  wire  [zyn_types::POSITION_BITS-1:0] position_i,  // its descriptor's place in the chain, for faults
    output logic                                ready_o,

    output logic              burst_valid_o,  // burst_o stays until burst_ready_i
    output zyn_types::burst_t burst_o,
    input  wire               burst_ready_i
);
  localparam int RUN_WORDS_BITS = zyn_pkg::RUN_WORDS_BITS;
  localparam int MEMORY_ADDRESS_BITS = zyn_pkg::MEMORY_ADDRESS_BITS;
  localparam int BUFFER_ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int BURST_LENGTH_BITS = zyn_types::BURST_LENGTH_BITS;
  localparam int OFFSET_BITS = $clog2(BURST_WORDS);

  if (BURST_WORDS != 8 && BURST_WORDS != 16) begin : g_bad_burst_words
    $error("BURST_WORDS must be 8 or 16");
  end

  logic [RUN_WORDS_BITS-1:0] run_words_q, left_in_run_q;
  logic [zyn_pkg::RUN_COUNT_BITS-1:0] rows_q, rows_left_q;
  logic [zyn_pkg::PLANE_COUNT_BITS-1:0] planes_left_q;
  logic [MEMORY_ADDRESS_BITS-1:0] row_pitch_q, plane_pitch_q, row_address_q, plane_address_q, address;
  logic [BUFFER_ADDRESS_BITS-1:0] buffer_plane_pitch_q, buffer_plane_q;
  logic ends_run_q, last_row_q;
  zyn_types::spread_t new_spread;
  /* verilator lint_off UNUSEDSIGNAL */
  zyn_types::spread_t spread;
  /* verilator lint_on UNUSEDSIGNAL */

  // The two handshake outputs are the state. It takes a transfer, and then sizes and offers each burst in turn.
  wire idle = ready_o;
  wire offering = burst_valid_o;

  always_comb begin
    new_spread.codebook = transfer_i.codebook;
    case (transfer_i.opcode)
      zyn_pkg::OP_LOAD_WEIGHTS:   new_spread.spacing = zyn_types::SPACING_BITS'(transfer_i.packing);
      zyn_pkg::OP_GATHER_WEIGHTS: new_spread.spacing = zyn_types::SPACING_ROWS;
      default:                    new_spread.spacing = '0;
    endcase
  end

  assign address = burst_o.address;
  assign spread  = burst_o.spread;
  wire is_of_activations = transfer_i.opcode == zyn_pkg::OP_LOAD_ACTIVATIONS || transfer_i.opcode == zyn_pkg::OP_STORE;
  wire [31:0] first_byte = transfer_i.address;
  wire [MEMORY_ADDRESS_BITS-1:0] first_word = MEMORY_ADDRESS_BITS'(first_byte >> zyn_pkg::WORD_OFFSET_BITS);
  wire [RUN_WORDS_BITS-1:0] run_words = transfer_i.run_words == '0 ? RUN_WORDS_BITS'(1) : transfer_i.run_words;
  wire [BURST_LENGTH_BITS-1:0] past_boundary = BURST_LENGTH_BITS'(address[OFFSET_BITS-1:0]);
  wire [BURST_LENGTH_BITS-1:0] to_boundary = BURST_LENGTH_BITS'(BURST_WORDS) - past_boundary;
  // That is left_in_run_q <= to_boundary, with one carry chain where that would take two in a row.
  wire [BURST_LENGTH_BITS:0] run_end = {1'b0, left_in_run_q[0+:BURST_LENGTH_BITS]} + {1'b0, past_boundary};
  wire ends_run = left_in_run_q >> BURST_LENGTH_BITS == '0 && run_end <= (BURST_LENGTH_BITS + 1)'(BURST_WORDS);
  wire [MEMORY_ADDRESS_BITS-1:0] next_row = row_address_q + row_pitch_q;
  wire [MEMORY_ADDRESS_BITS-1:0] next_plane = plane_address_q + plane_pitch_q;
  wire [BUFFER_ADDRESS_BITS-1:0] next_buffer_plane = buffer_plane_q + buffer_plane_pitch_q;

  always_ff @(posedge clk_i) begin
    if (idle) begin
      ready_o                <= !valid_i;
      run_words_q            <= run_words;
      left_in_run_q          <= run_words;
      rows_q                 <= transfer_i.rows;
      rows_left_q            <= transfer_i.rows;
      planes_left_q          <= transfer_i.planes;
      row_pitch_q            <= transfer_i.row_pitch;
      plane_pitch_q          <= transfer_i.plane_pitch;
      row_address_q          <= first_word;
      plane_address_q        <= first_word;
      buffer_plane_pitch_q   <= transfer_i.buffer_plane_pitch;
      buffer_plane_q         <= transfer_i.buffer_address;
      burst_o.address        <= first_word;
      burst_o.buffer_address <= transfer_i.buffer_address;
      burst_o.spread         <= new_spread;
      burst_o.target         <= target_i;
      burst_o.unpack         <= transfer_i.opcode == zyn_pkg::OP_LOAD_ACTIVATIONS && transfer_i.unpack_step != '0;
      burst_o.layer          <= transfer_i.layer;
      burst_o.position       <= position_i;
      burst_o.compressed     <= transfer_i.compressed && is_of_activations;
      burst_o.zero           <= transfer_i.zero_value;
      burst_o.first_wanted   <= '0;
      burst_o.last_wanted    <= '0;
    end else if (!offering) begin
      burst_valid_o <= 1'b1;
      burst_o.words <= ends_run ? left_in_run_q[0+:BURST_LENGTH_BITS] : to_boundary;
      burst_o.last  <= ends_run && rows_left_q <= 1 && planes_left_q <= 1;
      ends_run_q    <= ends_run;
      last_row_q    <= rows_left_q <= 1;
    end else if (burst_ready_i) begin
      burst_valid_o          <= 1'b0;
      ready_o                <= burst_o.last;
      burst_o.buffer_address <= burst_o.buffer_address + (BUFFER_ADDRESS_BITS'(burst_o.words) << spread.spacing);
      if (!ends_run_q) begin
        left_in_run_q   <= left_in_run_q - RUN_WORDS_BITS'(burst_o.words);
        burst_o.address <= address + MEMORY_ADDRESS_BITS'(burst_o.words);
      end else if (!last_row_q) begin
        left_in_run_q   <= run_words_q;
        rows_left_q     <= rows_left_q - 1'b1;
        row_address_q   <= next_row;
        burst_o.address <= next_row;
      end else begin
        left_in_run_q          <= run_words_q;
        rows_left_q            <= rows_q;
        planes_left_q          <= planes_left_q - 1'b1;
        plane_address_q        <= next_plane;
        row_address_q          <= next_plane;
        burst_o.address        <= next_plane;
        buffer_plane_q         <= next_buffer_plane;
        burst_o.buffer_address <= next_buffer_plane;
      end
    end
    if (rst_i) begin
      ready_o       <= 1'b1;
      burst_valid_o <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  one_state_at_a_time :
  assert property (@(posedge clk_i) disable iff (rst_i)
      !(idle && offering))
  else $error("the splitter offered a burst while it took a new transfer");
`endif
endmodule

`default_nettype wire
