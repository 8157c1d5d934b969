`default_nettype none

// Stands between the writer's words and its port. It holds each burst until it has all of it. A whole block of a
// compressed tensor then goes out as its masks and its bytes that are not zeros, if that is shorter, and any other
// burst as it came.
module zyn_compressor #(
    parameter int BLOCK_WORDS = 16  // 8 or 16, the longest burst
) (
    input wire clk_i,
    input wire rst_i,

    input  wire                    burst_valid_i,  // only while burst_ready_o, and before the burst's words
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire zyn_types::burst_t burst_i,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic                   burst_ready_o,

    input  wire                           word_valid_i,
    input  wire                           word_last_i,  // of its burst
    input  wire  [zyn_pkg::WORD_BITS-1:0] word_i,
    output logic                          word_ready_o,

    // The bursts as they go to memory. Each is a pulse, and comes only while start_ready_i.
    input  wire                                     start_ready_i,
    output logic                                    start_o,
    output logic [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] address_o,
    output logic [zyn_types::BURST_LENGTH_BITS-1:0] words_o,
    output logic [zyn_pkg::LAYER_BITS-1:0]          layer_o,
    output zyn_types::block_length_t                length_o,  // for a burst of a compressed tensor

    output logic                          valid_o,
    output logic                          last_o,
    output logic [zyn_pkg::WORD_BITS-1:0] word_o,
    input  wire                           ready_i
);
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int LANES = zyn_pkg::WORD_BYTES;
  localparam int LENGTH_BITS = zyn_types::BURST_LENGTH_BITS;
  localparam int MASK_WORDS = BLOCK_WORDS * LANES / WORD_BITS;
  localparam int PACKER_CYCLES = 5;
  localparam int SLOTS = 4;  // bursts that can be here at once
  localparam int SLOT_BITS = $clog2(SLOTS);
  localparam int HEADER_BITS = zyn_pkg::MEMORY_ADDRESS_BITS + LENGTH_BITS + zyn_pkg::LAYER_BITS + 1;

  // Coming in. A burst has its slot from the moment that it is taken, so its words need never wait.

  logic [SLOT_BITS:0] held_q;
  logic [SLOT_BITS-1:0] filled_slot_q, late_slot;
  logic [3:0] filled_q;
  logic [7:0] zero;
  logic late_valid, late_last, sent_last, has_zero, first_q;

  wire takes_word = word_valid_i && word_ready_o;
  assign burst_ready_o = !held_q[SLOT_BITS];
  assign word_ready_o = has_zero;

  (* ram_style = "distributed" *)
  logic [WORD_BITS-1:0] raw_words[SLOTS*16];

  always_ff @(posedge clk_i) begin
    held_q <= held_q + (SLOT_BITS + 1)'(burst_valid_i) - (SLOT_BITS + 1)'(sent_last);
    if (takes_word) begin
      raw_words[{filled_slot_q, filled_q}] <= word_i;
      filled_q      <= word_last_i ? '0 : filled_q + 1'b1;
      filled_slot_q <= filled_slot_q + SLOT_BITS'(word_last_i);
      first_q       <= word_last_i;
    end
    if (rst_i) begin
      held_q        <= '0;
      filled_q      <= '0;
      filled_slot_q <= '0;
      first_q       <= 1'b1;
    end
  end

  logic [LANES-1:0] mask;
  logic [WORD_BITS-1:0] lanes;
  logic [LANES*4-1:0] places;
  logic [8:0] packed_bytes;
  logic [BLOCK_WORDS*LANES-1:0] masks_q, masks;
  logic [LENGTH_BITS-1:0] packed_words_q, packed_words, raw_length;
  logic finished_q, is_finished, compressed;

  zyn_byte_packer u_packer (
      .clk_i,
      .valid_i (takes_word),
      .first_i (first_q),
      .zero_i  (zero),
      .word_i,
      .mask_o  (mask),
      .lanes_o (lanes),
      .places_o(places),
      .bytes_o (packed_bytes)
  );

  zyn_delay #(.WIDTH(2 + SLOT_BITS), .CYCLES(PACKER_CYCLES)) u_late (
      .clk_i,
      .data_i({takes_word, word_last_i, filled_slot_q}),
      .data_o({late_valid, late_last, late_slot})
  );

  /* verilator lint_off UNUSEDSIGNAL */
  wire [8:0] rounded_up = packed_bytes + 9'(MASK_WORDS * LANES + LANES - 1);
  /* verilator lint_on UNUSEDSIGNAL */

  always_ff @(posedge clk_i) begin
    if (late_valid) masks_q <= {mask, masks_q[BLOCK_WORDS*LANES-1:LANES]};
    packed_words_q <= rounded_up[8:4];
    finished_q     <= !rst_i && late_valid && late_last;
  end

  // held_q keeps these three from overflowing.
  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(8), .DEPTH(SLOTS)) u_zeros (
      .clk_i,
      .rst_i,
      .push_i (burst_valid_i),
      .data_i (burst_i.zero),
      .ready_o(),
      .pop_i  (takes_word && word_last_i),
      .data_o (zero),
      .valid_o(has_zero)
  );

  zyn_fifo #(.WIDTH(HEADER_BITS), .DEPTH(SLOTS)) u_headers (
      .clk_i,
      .rst_i,
      .push_i (burst_valid_i),
      .data_i ({burst_i.address, burst_i.words, burst_i.layer, burst_i.compressed}),
      .ready_o(),
      .pop_i  (start_o),
      .data_o ({address_o, raw_length, layer_o, compressed}),
      .valid_o()
  );

  zyn_fifo #(.WIDTH(LENGTH_BITS + $bits(masks)), .DEPTH(SLOTS)) u_finished (
      .clk_i,
      .rst_i,
      .push_i (finished_q),
      .data_i ({packed_words_q, masks_q}),
      .ready_o(),
      .pop_i  (start_o),
      .data_o ({packed_words, masks}),
      .valid_o(is_finished)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  // Going out

  logic [LENGTH_BITS-1:0] left_q;
  logic [SLOT_BITS-1:0] sent_slot_q;
  logic [3:0] sent_q;
  logic [1:0] masks_left_q;
  logic [BLOCK_WORDS*LANES-1:0] sent_masks_q;
  logic [WORD_BITS-1:0] packed_word;
  logic sending_q, sends_packed_q, is_last_q;

  wire shrinks = compressed && raw_length == LENGTH_BITS'(BLOCK_WORDS) && packed_words >> $clog2(BLOCK_WORDS) == '0;
  wire sends = sending_q && (ready_i || !valid_o);

  assign sent_last = sends && is_last_q;
  assign start_o = is_finished && start_ready_i && !sending_q;
  assign words_o = shrinks ? packed_words : raw_length;
  assign length_o.write = start_o && compressed;
  assign length_o.block = zyn_types::BLOCK_NUMBER_BITS'(address_o >> $clog2(BLOCK_WORDS));
  assign length_o.words = shrinks ? packed_words[3:0] : '0;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    (* ram_style = "distributed" *)
    logic [7:0] bytes[SLOTS*16];

    always_ff @(posedge clk_i) if (late_valid) bytes[{late_slot, places[lane*4+:4]}] <= lanes[lane*8+:8];
    assign packed_word[lane*8+:8] = bytes[{sent_slot_q, sent_q}];
  end

  always_ff @(posedge clk_i) begin
    if (ready_i) valid_o <= 1'b0;
    if (!sending_q) begin
      sending_q      <= start_o;
      sends_packed_q <= shrinks;
      left_q         <= words_o;
      is_last_q      <= words_o == LENGTH_BITS'(1);
      sent_q         <= '0;
      masks_left_q   <= shrinks ? 2'(MASK_WORDS) : '0;
      sent_masks_q   <= masks;
    end else if (sends) begin
      valid_o      <= 1'b1;
      last_o       <= is_last_q;
      word_o       <= masks_left_q != '0 ? sent_masks_q[WORD_BITS-1:0] : sends_packed_q ? packed_word : raw_words[{sent_slot_q, sent_q}];
      sent_masks_q <= sent_masks_q >> WORD_BITS;
      if (masks_left_q != '0) masks_left_q <= masks_left_q - 1'b1;
      else sent_q <= sent_q + 1'b1;
      left_q      <= left_q - 1'b1;
      is_last_q   <= left_q == LENGTH_BITS'(2);
      sending_q   <= !is_last_q;
      sent_slot_q <= sent_slot_q + SLOT_BITS'(is_last_q);
    end
    if (rst_i) begin
      valid_o     <= 1'b0;
      sending_q   <= 1'b0;
      sent_slot_q <= '0;
    end
  end
endmodule

`default_nettype wire
