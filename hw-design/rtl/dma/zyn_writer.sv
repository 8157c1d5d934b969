`default_nettype none

// Writes bursts from the activation buffer to memory, a word a cycle. A burst whose address has gone out
// is always finished. A transfer counts as done when memory has acknowledged all its bursts without error.
//
// Its AXI outputs are registers, the data goes through a register slice, and responses go straight into registers.
module zyn_writer #(
    parameter int PORT_BYTES = 16,  // width of the port: 8 or 16
    parameter bit COMPRESSES = 0    // it has the compressor
) (
    input wire clk_i,
    input wire rst_i,

    input wire                     halt_i,    // no new burst starts
    input wire zyn_types::window_t window_i,  // the memory that may be touched

    input  wire                    burst_valid_i,
    input  wire zyn_types::burst_t burst_i,
    output logic                   burst_ready_o,

    // Activation buffer. Words come back in order, some cycles after their grant.
    output logic                                    read_o,  // stays until read_granted_i
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] read_address_o,
    output logic                                    read_twin_o,  // from the second image's buffer
    input  wire                                     read_granted_i,
    input  wire                                     word_valid_i,
    input  wire  [zyn_pkg::WORD_BITS-1:0]           word_i,

    // AXI write channels
    output logic [31:0]             awaddr_o,
    output logic [7:0]              awlen_o,
    output logic                    awvalid_o,
    input  wire                     awready_i,
    output logic [PORT_BYTES*8-1:0] wdata_o,
    output logic                    wlast_o,
    output logic                    wvalid_o,
    input  wire                     wready_i,
    input  wire  [1:0]              bresp_i,
    input  wire                     bvalid_i,
    output logic                    bready_o,

    output logic              done_o,   // a pulse for each transfer
    output logic              idle_o,   // no burst is in flight
    output zyn_types::fault_t fault_o,  // the first since reset

    output zyn_types::block_length_t length_o,  // of each block of a compressed tensor

    // Each burst as it starts, for the counters
    output logic [zyn_types::BURST_LENGTH_BITS-1:0] started_words_o,  // 0 when none starts
    output logic [zyn_pkg::LAYER_BITS-1:0]          started_layer_o
);
  localparam int IN_FLIGHT = 16;
  localparam int STAGED_WORDS = 16;
  localparam int BEATS_PER_WORD = zyn_pkg::WORD_BYTES / PORT_BYTES;
  localparam int LONGEST_BURST = 16;  // in beats
  localparam int IN_FLIGHT_BITS = $clog2(IN_FLIGHT) + 1;
  localparam int STAGED_BITS = $clog2(STAGED_WORDS) + 1;

  if (PORT_BYTES != 8 && PORT_BYTES != 16) begin : g_bad_port_bytes
    $error("PORT_BYTES must be 8 or 16");
  end

  /* verilator lint_off UNUSEDSIGNAL */
  zyn_types::burst_t burst;
  /* verilator lint_on UNUSEDSIGNAL */
  logic burst_valid, refused, job_ready, job_valid, ends_word, ends_burst, answered_last;
  logic [IN_FLIGHT_BITS-1:0] in_flight_q;
  logic [STAGED_BITS-1:0] staged_q;
  logic [zyn_types::BURST_LENGTH_BITS-1:0] job_words, words_left_q;
  logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] job_address, next_address_q;
  logic [zyn_types::POSITION_BITS-1:0] answered_position;
  logic [zyn_pkg::WORD_BITS-1:0] read_word, word;
  logic [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] address;
  logic [zyn_types::BURST_LENGTH_BITS-1:0] words;
  logic [zyn_pkg::LAYER_BITS-1:0] layer;
  logic read_word_valid, read_word_ready, read_word_last, has_room, asks;
  logic [PORT_BYTES*8-1:0] beat;
  logic reading_q, request_ready, job_twin, twin_q, beat_valid, beat_ready, answered_q, answer_is_bad_q;

  wire can_start = has_room && job_ready && in_flight_q < IN_FLIGHT_BITS'(IN_FLIGHT);
  wire start = burst_valid && can_start;
  wire read = reading_q && request_ready && staged_q < STAGED_BITS'(STAGED_WORDS);
  wire reads_last = words_left_q == zyn_types::BURST_LENGTH_BITS'(1);
  wire take_job = !reading_q || (read && reads_last);
  wire word_sent = read_word_valid && read_word_ready;
  wire failed = fault_o.cause != zyn_pkg::CAUSE_NONE;
  assign bready_o = 1'b1;
  assign idle_o   = in_flight_q == '0;

  zyn_window_guard u_guard (
      .clk_i,
      .rst_i,
      .halt_i,
      .window_i,
      .valid_i  (burst_valid_i),
      .burst_i,
      .ready_o  (burst_ready_o),
      .valid_o  (burst_valid),
      .burst_o  (burst),
      .ready_i  (can_start),
      .refused_o(refused)
  );

  zyn_fifo #(.WIDTH(1 + $bits(job_address) + $bits(job_words)), .DEPTH(2), .POP_WAITS(1)) u_jobs (
      .clk_i,
      .rst_i,
      .push_i (start),
      .data_i ({burst.target == zyn_types::TO_TWIN, burst.buffer_address, burst.words}),
      .ready_o(job_ready),
      .pop_i  (take_job),
      .data_o ({job_twin, job_address, job_words}),
      .valid_o(job_valid)
  );

  // The grant comes late in the cycle, so nothing but this slice waits on it.
  zyn_register_slice #(.WIDTH(1 + zyn_pkg::BUFFER_ADDRESS_BITS)) u_requests (
      .clk_i,
      .rst_i,
      .valid_i(read),
      .data_i ({twin_q, next_address_q}),
      .ready_o(request_ready),
      .valid_o(read_o),
      .data_o ({read_twin_o, read_address_o}),
      .ready_i(read_granted_i)
  );

  // The counts in_flight_q and staged_q keep these three from overflowing.
  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(1 + $bits(answered_position)), .DEPTH(IN_FLIGHT)) u_unanswered (
      .clk_i,
      .rst_i,
      .push_i (start),
      .data_i ({burst.last, burst.position}),
      .ready_o(),
      .pop_i  (answered_q),
      .data_o ({answered_last, answered_position}),
      .valid_o()
  );

  zyn_fifo #(.WIDTH(1), .DEPTH(STAGED_WORDS)) u_burst_ends (
      .clk_i,
      .rst_i,
      .push_i (read),
      .data_i (reads_last),
      .ready_o(),
      .pop_i  (word_sent),
      .data_o (read_word_last),
      .valid_o()
  );

  zyn_fifo #(.WIDTH(zyn_pkg::WORD_BITS), .DEPTH(STAGED_WORDS)) u_words (
      .clk_i,
      .rst_i,
      .push_i (word_valid_i),
      .data_i (word_i),
      .ready_o(),
      .pop_i  (word_sent),
      .data_o (read_word),
      .valid_o(read_word_valid)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  /* verilator lint_off UNUSEDSIGNAL */
  wire [$bits(address)+$bits(words)+$bits(layer)-1:0] as_given = {burst.address, burst.words, burst.layer};
  /* verilator lint_on UNUSEDSIGNAL */

  if (COMPRESSES) begin : g_compressor
    zyn_compressor #(.BLOCK_WORDS(PORT_BYTES)) u_compressor (
        .clk_i,
        .rst_i,
        .burst_valid_i(start),
        .burst_i      (burst),
        .burst_ready_o(has_room),
        .word_valid_i (read_word_valid),
        .word_last_i  (read_word_last),
        .word_i       (read_word),
        .word_ready_o (read_word_ready),
        .start_ready_i(!awvalid_o),
        .start_o      (asks),
        .address_o    (address),
        .words_o      (words),
        .layer_o      (layer),
        .length_o,
        .valid_o      (beat_valid),
        .last_o       (ends_burst),
        .word_o       (word),
        .ready_i      (beat_ready && ends_word)
    );
  end else begin : g_as_it_is_read
    assign {asks, address, words, layer} = {start, as_given};
    assign {beat_valid, ends_burst, word} = {read_word_valid, read_word_last, read_word};
    assign has_room = !awvalid_o;
    assign read_word_ready = beat_ready && ends_word;
    assign length_o = '0;
  end

  if (BEATS_PER_WORD == 1) begin : g_whole_words
    assign beat      = word;
    assign ends_word = 1'b1;
  end else begin : g_half_words
    logic upper_half_q;
    always_ff @(posedge clk_i) upper_half_q <= !rst_i && (upper_half_q ^ (beat_valid && beat_ready));
    assign beat      = upper_half_q ? word[PORT_BYTES*8+:PORT_BYTES*8] : word[0+:PORT_BYTES*8];
    assign ends_word = upper_half_q;
  end

  zyn_register_slice #(.WIDTH(1 + $bits(beat))) u_beats (
      .clk_i,
      .rst_i,
      .valid_i(beat_valid),
      .data_i ({ends_burst && ends_word, beat}),
      .ready_o(beat_ready),
      .valid_o(wvalid_o),
      .data_o ({wlast_o, wdata_o}),
      .ready_i(wready_i)
  );

  always_ff @(posedge clk_i) begin
    answered_q      <= bvalid_i && !rst_i;
    answer_is_bad_q <= bresp_i != zyn_types::AXI_OKAY;
  end

  always_ff @(posedge clk_i) begin
    if (awready_i) awvalid_o <= 1'b0;
    if (asks) begin
      awvalid_o <= 1'b1;
      awaddr_o  <= {address, zyn_pkg::WORD_OFFSET_BITS'(0)};
      awlen_o   <= 8'(words) * 8'(BEATS_PER_WORD) - 1'b1;
    end

    if (take_job) begin
      reading_q      <= job_valid;
      twin_q         <= job_twin;
      next_address_q <= job_address;
      words_left_q   <= job_words;
    end else if (read) begin
      next_address_q <= next_address_q + 1'b1;
      words_left_q   <= words_left_q - 1'b1;
    end

    in_flight_q     <= in_flight_q + IN_FLIGHT_BITS'(start) - IN_FLIGHT_BITS'(answered_q);
    staged_q        <= staged_q + STAGED_BITS'(read) - STAGED_BITS'(word_sent);
    done_o          <= answered_q && answered_last && !answer_is_bad_q && !failed;
    started_words_o <= asks ? words : '0;
    started_layer_o <= layer;

    if (!failed && answered_q && answer_is_bad_q) begin
      fault_o.cause    <= zyn_pkg::CAUSE_OUTPUT_WRITE;
      fault_o.position <= answered_position;
    end else if (!failed && refused) begin
      fault_o.cause    <= zyn_pkg::CAUSE_WRITE_OUTSIDE_WINDOW;
      fault_o.position <= burst.position;
    end

    if (rst_i) begin
      awvalid_o   <= 1'b0;
      reading_q   <= 1'b0;
      in_flight_q <= '0;
      staged_q    <= '0;
      fault_o     <= '0;
    end
  end

`ifndef SYNTHESIS
  burst_suits_axi :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start |-> burst.words != '0 && int'(burst.words) * BEATS_PER_WORD <= LONGEST_BURST)
  else $error("a write burst is empty, or longer than 16 beats");

  words_were_asked_for :
  assert property (@(posedge clk_i) disable iff (rst_i)
      word_valid_i |-> staged_q != '0)
  else $error("the activation buffer gave a word that was not asked for");

  response_was_asked_for :
  assert property (@(posedge clk_i) disable iff (rst_i)
      bvalid_i |-> !idle_o)
  else $error("a write response arrived with no burst in flight");
`endif
endmodule

`default_nettype wire
