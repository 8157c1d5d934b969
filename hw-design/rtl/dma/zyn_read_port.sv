`default_nettype none

// One AXI read port with several bursts in flight. It turns beats into words, each labelled with the
// place it goes to. From the first error response on, it accepts and drops all that arrives.
//
// Its AXI outputs are registers, and the data comes through a register slice.
module zyn_read_port #(
    parameter int PORT_BYTES = 16,  // width of the port: 8 or 16
    parameter bit UNPACKS    = 0,   // it has the unpacker
    parameter bit COMPRESSES = 0    // bursts can be compressed blocks
) (
    input wire clk_i,
    input wire rst_i,

    input  wire                    burst_valid_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire zyn_types::burst_t burst_i,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic                   burst_ready_o,

    // To the unpacker of port 0; see zyn_unpacker
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire                          unpack_i,
    input  wire zyn_pkg::transfer_t      unpack_transfer_i,
    input  wire                          pixels_i,
    input  wire zyn_types::pixel_entry_t pixel_entry_i,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic                         unpacker_busy_o,

    // AXI read channels
    output logic [31:0]             araddr_o,
    output logic [7:0]              arlen_o,
    output logic                    arvalid_o,
    input  wire                     arready_i,
    input  wire  [PORT_BYTES*8-1:0] rdata_i,
    input  wire  [1:0]              rresp_i,
    input  wire                     rlast_i,
    input  wire                     rvalid_i,
    output logic                    rready_o,

    // The next word's label, as zyn_word_queue gives it
    output logic [zyn_types::TARGETS-1:0]           offered_o,
    output logic [zyn_types::SPAN_BITS-1:0]         span_o,
    output logic                                    codebook_o,
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] address_o,  // on chip
    input  wire                                     refused_i,
    output logic [zyn_pkg::WORD_BITS-1:0]           word_o,     // a cycle after its label

    output logic              burst_done_o,  // its last word has been taken
    output logic              idle_o,        // no burst is in flight
    output logic              failed_o,      // fault_o has a cause
    output zyn_types::fault_t fault_o        // the first error response
);
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int LONGEST_BURST = 16;  // in beats
  localparam int IN_FLIGHT = 8;  // a power of two
  localparam int BEATS_PER_WORD = zyn_pkg::WORD_BYTES / PORT_BYTES;
  localparam int IN_FLIGHT_BITS = $clog2(IN_FLIGHT) + 1;
  // From a burst's first word on chip to its last, at the widest spacing.
  localparam int DISTANCE_BITS = $clog2(LONGEST_BURST * zyn_pkg::WEIGHT_ROW_WORDS);
  localparam int BLOCK_BITS = 1 + 8 + 2 * 4;  // what a compressed block needs to be restored
  // Where a burst goes.
  localparam int LABEL_BITS = zyn_types::TARGET_BITS + zyn_types::SPREAD_BITS + ADDRESS_BITS;

  if (PORT_BYTES != 8 && PORT_BYTES != 16) begin : g_bad_port_bytes
    $error("PORT_BYTES must be 8 or 16");
  end

  logic [IN_FLIGHT_BITS-1:0] in_flight_q;
  logic [DISTANCE_BITS-1:0] word_offset_q;
  logic beat_valid, room, last_beat, beat_is_bad, ends_word, next_valid, next_room, staged_valid, staging_room;
  logic [PORT_BYTES*8-1:0] data;
  /* verilator lint_off UNUSEDSIGNAL */
  logic unpack, last_burst, next_unpack, next_last_burst, compressed;
  logic [7:0] zero;
  logic [3:0] first_wanted, last_wanted;
  /* verilator lint_on UNUSEDSIGNAL */
  zyn_types::load_t arrived, next, staged;
  logic [zyn_types::TARGET_BITS-1:0] target;
  zyn_types::spread_t spread;
  logic [ADDRESS_BITS-1:0] buffer_address;
  logic [zyn_types::POSITION_BITS-1:0] position;
  logic [zyn_pkg::WORD_BITS-1:0] word;

  wire accept = burst_valid_i && burst_ready_o;
  wire beat = beat_valid && room;
  assign failed_o = fault_o.cause != zyn_pkg::CAUSE_NONE;
  wire has_slot = !in_flight_q[IN_FLIGHT_BITS-1] || (beat && last_beat);
  assign idle_o = in_flight_q == '0;

  zyn_register_slice #(.WIDTH(2 + $bits(data))) u_beats (
      .clk_i,
      .rst_i,
      .valid_i(rvalid_i),
      .data_i ({rlast_i, rresp_i != zyn_types::AXI_OKAY, rdata_i}),
      .ready_o(rready_o),
      .valid_o(beat_valid),
      .data_o ({last_beat, beat_is_bad, data}),
      .ready_i(room)
  );

  // A tag shows before its burst's first beat can have come through the slice.
  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(BLOCK_BITS + 2 + LABEL_BITS + $bits(position)), .DEPTH(IN_FLIGHT)) u_tags (
      .clk_i,
      .rst_i,
      .push_i (accept),
      .data_i ({
        burst_i.compressed, burst_i.zero, burst_i.first_wanted, burst_i.last_wanted,
        burst_i.unpack, burst_i.last, burst_i.target, burst_i.spread, burst_i.buffer_address, burst_i.position
      }),
      .ready_o(),
      .pop_i  (beat && last_beat),
      .data_o ({compressed, zero, first_wanted, last_wanted, unpack, last_burst, target, spread, buffer_address, position}),
      .valid_o()
  );
  /* verilator lint_on PINCONNECTEMPTY */

  if (BEATS_PER_WORD == 1) begin : g_whole_words
    assign word = data;
    assign ends_word = 1'b1;
  end else begin : g_half_words
    logic [PORT_BYTES*8-1:0] lower_half_q;
    logic upper_half_q;
    always_ff @(posedge clk_i) begin
      if (beat) lower_half_q <= data;
      upper_half_q <= !rst_i && (upper_half_q ^ beat);
    end
    assign word = {data, lower_half_q};
    assign ends_word = upper_half_q;
  end

  wire arrived_valid = beat_valid && ends_word && !failed_o && !beat_is_bad;
  assign arrived = {last_beat, target, spread, buffer_address + ADDRESS_BITS'(word_offset_q), word};

  if (COMPRESSES) begin : g_decompressor
    zyn_decompressor #(.BLOCK_WORDS(PORT_BYTES), .LABEL_BITS(2)) u_decompressor (
        .clk_i,
        .rst_i,
        .valid_i       (arrived_valid),
        .load_i        (arrived),
        .label_i       ({unpack, last_burst}),
        .compressed_i  (compressed),
        .zero_i        (zero),
        .first_wanted_i(first_wanted),
        .last_wanted_i (last_wanted),
        .ready_o       (room),
        .valid_o       (next_valid),
        .load_o        (next),
        .label_o       ({next_unpack, next_last_burst}),
        .ready_i       (next_room)
    );
  end else begin : g_as_it_arrives
    assign {next_valid, next, next_unpack, next_last_burst} = {arrived_valid, arrived, unpack, last_burst};
    assign room = next_room;
  end

  if (UNPACKS) begin : g_unpacker
    zyn_unpacker #(.PORT_BYTES(PORT_BYTES)) u_unpacker (
        .clk_i,
        .rst_i,
        .start_i     (unpack_i),
        .transfer_i  (unpack_transfer_i),
        .pixels_i,
        .entry_i     (pixel_entry_i),
        .busy_o      (unpacker_busy_o),
        .valid_i     (next_valid),
        .load_i      (next),
        .unpack_i    (next_unpack),
        .last_burst_i(next_last_burst),
        .ready_o     (next_room),
        .valid_o     (staged_valid),
        .load_o      (staged),
        .ready_i     (staging_room)
    );
  end else begin : g_plain
    assign unpacker_busy_o = 1'b0;
    assign next_room = staging_room;
    assign staged_valid = next_valid;
    assign staged = next;
  end

  zyn_word_queue u_words (
      .clk_i,
      .rst_i,
      .valid_i(staged_valid),
      .load_i (staged),
      .ready_o(staging_room),
      .offered_o,
      .span_o,
      .codebook_o,
      .address_o,
      .refused_i,
      .word_o,
      .burst_done_o
  );

  always_ff @(posedge clk_i) begin
    burst_ready_o <= !accept && !arvalid_o && has_slot;
    if (arready_i) arvalid_o <= 1'b0;
    if (accept) begin
      arvalid_o <= 1'b1;
      araddr_o  <= {burst_i.address, zyn_pkg::WORD_OFFSET_BITS'(0)};
      arlen_o   <= 8'(burst_i.words) * 8'(BEATS_PER_WORD) - 1'b1;
    end
    in_flight_q <= in_flight_q + IN_FLIGHT_BITS'(accept) - IN_FLIGHT_BITS'(beat && last_beat);
    if (beat && ends_word && !(COMPRESSES && compressed))
      word_offset_q <= last_beat ? '0 : word_offset_q + (DISTANCE_BITS'(1) << spread.spacing);

    if (beat && beat_is_bad && !failed_o) begin
      fault_o.position <= position;
      case (target)
        zyn_types::TO_DESCRIPTORS:                     fault_o.cause <= zyn_pkg::CAUSE_DESCRIPTOR_READ;
        zyn_types::TO_ACTIVATIONS, zyn_types::TO_TWIN: fault_o.cause <= zyn_pkg::CAUSE_ACTIVATION_READ;
        default:                                       fault_o.cause <= zyn_pkg::CAUSE_WEIGHT_READ;
      endcase
    end

    if (rst_i) begin
      burst_ready_o <= 1'b0;
      arvalid_o     <= 1'b0;
      in_flight_q   <= '0;
      word_offset_q <= '0;
      fault_o       <= '0;
    end
  end

`ifndef SYNTHESIS
  burst_suits_axi :
  assert property (@(posedge clk_i) disable iff (rst_i)
      accept |-> burst_i.words != '0 && int'(burst_i.words) * BEATS_PER_WORD <= LONGEST_BURST)
  else $error("a read burst is empty, or longer than 16 beats");

  data_was_asked_for :
  assert property (@(posedge clk_i) disable iff (rst_i)
      rvalid_i |-> !idle_o)
  else $error("read data arrived with no burst in flight");
  ends_on_a_word :
  assert property (@(posedge clk_i) disable iff (rst_i)
      beat && last_beat |-> ends_word)
  else $error("a read burst ended in the middle of a word");
`endif
endmodule

`default_nettype wire
