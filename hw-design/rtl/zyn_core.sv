`default_nettype none

// Everything that a soft reset clears: the descriptor queues, the DMA, the buffers and the compute unit.
// Weights, inputs, computes and stores each run in order on a queue of their own, side by side.
//
// With twins there are two compute units, each with an activation buffer. All else is shared.
module zyn_core #(
    parameter int PIXELS         = 1,    // see zyn_top for all
    parameter int OUTPUT_PIXELS  = 1,
    parameter int ACTIVATION_KIB = 128,
    parameter int WEIGHT_KIB     = 128,
    parameter int READ_PORTS     = 2,
    parameter int OPTIONS        = zyn_pkg::USUAL_OPTIONS,
    parameter int PORT_BYTES     = 16,
    parameter int PACK_SHIFT     = 19,
    parameter int CASCADE        = 8
) (
    input wire clk_i,
    input wire clk2x_i,
    input wire rst_i,

    // Control
    input  wire                                     start_i,           // the doorbell
    input  wire                                     pixels_i,          // the first input holds pixels
    input  wire                                     halt_i,            // no new burst starts
    input  wire  [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] chain_address_i,   // of the first block
    input  wire  [zyn_pkg::BLOCK_WORDS_BITS-1:0]    chain_words_i,     // length of the first block
    input  wire zyn_types::window_t                 read_window_i,
    input  wire zyn_types::window_t                 write_window_i,
    output logic                                    chain_finished_o,  // a pulse: every queue has finished
    output logic                                    bus_idle_o,        // no burst is in flight
    output zyn_types::fault_t                       fetch_fault_o,
    output zyn_types::fault_t                       read_fault_o,
    output zyn_types::fault_t                       write_fault_o,

    // For the counters
    output logic [zyn_pkg::LAYER_BITS-1:0]          layer_o,          // the layer that this cycle is charged to
    output logic [zyn_types::ACTIVITY_BITS-1:0]     activity_o,       // and the counter
    output logic [zyn_types::GATED_COUNT_BITS-1:0]  gated_inputs_o,
    output logic [zyn_types::BURST_LENGTH_BITS-1:0] read_words_o,     // of a burst that starts, or 0
    output logic [zyn_pkg::LAYER_BITS-1:0]          read_layer_o,
    output logic                                    read_is_fetch_o,
    output logic [zyn_types::BURST_LENGTH_BITS-1:0] written_words_o,  // of a burst that starts, or 0
    output logic [zyn_pkg::LAYER_BITS-1:0]          written_layer_o,

    // AXI read channels
    output logic [READ_PORTS*32-1:0]           araddr_o,
    output logic [READ_PORTS*8-1:0]            arlen_o,
    output logic [READ_PORTS-1:0]              arvalid_o,
    input  wire  [READ_PORTS-1:0]              arready_i,
    input  wire  [READ_PORTS*PORT_BYTES*8-1:0] rdata_i,
    input  wire  [READ_PORTS*2-1:0]            rresp_i,
    input  wire  [READ_PORTS-1:0]              rlast_i,
    input  wire  [READ_PORTS-1:0]              rvalid_i,
    output logic [READ_PORTS-1:0]              rready_o,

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
    output logic                    bready_o
);
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int BUFFER_ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int TABLE_ADDRESS_BITS = zyn_pkg::TABLE_ADDRESS_BITS;

  // 16 beats, the longest burst that both chips take.
  localparam int BURST_WORDS = PORT_BYTES;
  localparam int BANKS = PIXELS > 2 ? 2 ** $clog2(2 * PIXELS) : 4;
  localparam int WEIGHTS = zyn_types::WEIGHT_QUEUE;
  localparam int INPUTS = zyn_types::INPUT_QUEUE;
  localparam int COMPUTES = zyn_types::COMPUTE_QUEUE;
  localparam int STORES = zyn_types::STORE_QUEUE;
  localparam int GATED_COUNT_BITS = zyn_types::GATED_COUNT_BITS;
  localparam int ULTRA_BANKS_BITS = $clog2(zyn_pkg::WEIGHT_ROW_WORDS + 1);
  localparam bit TWINS = OPTIONS[zyn_pkg::OPTION_TWINS];
  localparam int IMAGES = TWINS ? 2 : 1;
  localparam int ROWS_READ = OPTIONS[zyn_pkg::OPTION_PLANE_PAIRS] ? 2 : 1;
  localparam int ROW_NUMBERS = OPTIONS[zyn_pkg::OPTION_ZERO_SKIPPING] ? zyn_pkg::CHANNELS : 1;
  localparam bit COMPRESSES = OPTIONS[zyn_pkg::OPTION_ACTIVATION_COMPRESSION];
  localparam int KIB_WORDS = 1024 / zyn_pkg::WORD_BYTES;

  // Descriptors

  zyn_types::finished_t finished_q;
  zyn_types::burst_t fetch_burst, weight_burst, input_burst, store_burst;
  zyn_pkg::compute_t tile;
  logic fetch_valid, weight_valid, input_valid, store_valid, tile_valid, tile_present;
  logic fetch_ready, weight_ready, input_ready, store_ready, compute_idle;
  logic weight_done, input_done, compute_done, store_done, chain_ended, to_descriptors;
  logic [zyn_types::QUEUES-1:0] queue_push, queue_ready, tile_waiting;
  logic [WORD_BITS-1:0] descriptor_word;
  logic [zyn_types::POSITION_BITS-1:0] position;
  logic [READ_PORTS*WORD_BITS-1:0] loaded_words;
  logic [zyn_pkg::CHANNELS-1:0] marks;
  logic [zyn_pkg::MARK_ADDRESS_BITS-1:0] mark_address;
  logic mark, unpack, unpacker_busy;
  zyn_pkg::transfer_t input_transfer;
  zyn_types::pixel_entry_t pixel_entry;

  always_ff @(posedge clk_i) begin
    if (weight_done) finished_q.weights <= finished_q.weights + 1'b1;
    if (input_done) finished_q.inputs <= finished_q.inputs + 1'b1;
    if (compute_done) finished_q.computes <= finished_q.computes + 1'b1;
    if (store_done) finished_q.stores <= finished_q.stores + 1'b1;
    if (start_i) finished_q <= '0;
  end

  zyn_fetch #(.BURST_WORDS(BURST_WORDS)) u_fetch (
      .clk_i,
      .rst_i,
      .start_i,
      .chain_address_i,
      .chain_words_i,
      .burst_valid_o(fetch_valid),
      .burst_o      (fetch_burst),
      .burst_ready_i(fetch_ready),
      .word_valid_i (to_descriptors),
      .word_i       (loaded_words[WORD_BITS-1:0]),
      .push_o       (queue_push),
      .word_o       (descriptor_word),
      .position_o   (position),
      .ready_i      (queue_ready),
      .finished_i   (finished_q),
      .ended_o      (chain_ended),
      .chain_finished_o,
      .fault_o      (fetch_fault_o)
  );

  zyn_weight_queue #(.BURST_WORDS(BURST_WORDS)) u_weight_queue (
      .clk_i,
      .rst_i,
      .push_i        (queue_push[WEIGHTS]),
      .word_i        (descriptor_word),
      .position_i    (position),
      .ready_o       (queue_ready[WEIGHTS]),
      .finished_i    (finished_q),
      .mark_i        (mark),
      .mark_address_i(mark_address),
      .marks_i       (marks),
      .burst_valid_o (weight_valid),
      .burst_o       (weight_burst),
      .burst_ready_i (weight_ready)
  );

  zyn_transfer_queue #(.BURST_WORDS(BURST_WORDS), .TWINS(TWINS)) u_input_queue (
      .clk_i,
      .rst_i,
      .push_i       (queue_push[INPUTS]),
      .word_i       (descriptor_word),
      .position_i   (position),
      .ready_o      (queue_ready[INPUTS]),
      .finished_i   (finished_q),
      .unpacker_busy_i(unpacker_busy),
      .unpack_o     (unpack),
      .transfer_o   (input_transfer),
      .burst_valid_o(input_valid),
      .burst_o      (input_burst),
      .burst_ready_i(input_ready)
  );

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_transfer_queue #(.BURST_WORDS(BURST_WORDS), .TWINS(TWINS)) u_store_queue (
      .clk_i,
      .rst_i,
      .push_i       (queue_push[STORES]),
      .word_i       (descriptor_word),
      .position_i   (position),
      .ready_o      (queue_ready[STORES]),
      .finished_i   (finished_q),
      .unpacker_busy_i(1'b0),
      .unpack_o     (),
      .transfer_o   (),
      .burst_valid_o(store_valid),
      .burst_o      (store_burst),
      .burst_ready_i(store_ready)
  );

  zyn_queue #(.WORDS(zyn_pkg::COMPUTE_WORDS)) u_compute_queue (
      .clk_i,
      .rst_i,
      .push_i      (queue_push[COMPUTES]),
      .word_i      (descriptor_word),
      .position_i  (position),
      .ready_o     (queue_ready[COMPUTES]),
      .finished_i  (finished_q),
      .present_o   (tile_present),
      .waiting_o   (tile_waiting),
      .valid_o     (tile_valid),
      .descriptor_o(tile),
      .position_o  (),
      .take_i      (compute_idle)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  // DMA

  logic [READ_PORTS*BUFFER_ADDRESS_BITS-1:0] loaded_addresses;
  logic [READ_PORTS*zyn_types::SPAN_BITS-1:0] loaded_spans;
  logic [READ_PORTS-1:0] to_weights, to_tables, to_activations, to_twin, loaded_codebooks;
  logic [READ_PORTS-1:0] weights_refused, tables_refused, activations_refused;
  logic reader_reset, reader_idle, writer_idle, store_read, store_twin, store_granted, store_word_valid;
  logic [BUFFER_ADDRESS_BITS-1:0] store_address;
  logic [WORD_BITS-1:0] store_word;

  assign bus_idle_o = reader_idle && writer_idle;

  /* verilator lint_off UNUSEDSIGNAL */
  zyn_types::block_length_t block_length;
  /* verilator lint_on UNUSEDSIGNAL */
  zyn_types::burst_t sized_burst;
  logic sized_valid, sized_ready;

  if (COMPRESSES) begin : g_block_lengths
    zyn_block_lengths #(.BLOCK_WORDS(BURST_WORDS)) u_block_lengths (
        .clk_i,
        .rst_i,
        .stored_i(block_length),
        .valid_i (input_valid),
        .burst_i (input_burst),
        .ready_o (input_ready),
        .valid_o (sized_valid),
        .burst_o (sized_burst),
        .ready_i (sized_ready)
    );
  end else begin : g_whole_blocks
    assign {sized_valid, sized_burst, input_ready} = {input_valid, input_burst, sized_ready};
  end

  zyn_copy u_reader_reset (.clk_i, .data_i(rst_i), .data_o(reader_reset));

  zyn_reader #(.PORTS(READ_PORTS), .PORT_BYTES(PORT_BYTES), .COMPRESSES(COMPRESSES)) u_reader (
      .clk_i,
      .rst_i           (reader_reset),
      .halt_i,
      .window_i        (read_window_i),
      .fetch_valid_i   (fetch_valid),
      .fetch_burst_i   (fetch_burst),
      .fetch_ready_o   (fetch_ready),
      .weight_valid_i  (weight_valid),
      .weight_burst_i  (weight_burst),
      .weight_ready_o  (weight_ready),
      .input_valid_i   (sized_valid),
      .input_burst_i   (sized_burst),
      .input_ready_o   (sized_ready),
      .unpack_i        (unpack),
      .unpack_transfer_i(input_transfer),
      .pixels_i,
      .pixel_entry_i   (pixel_entry),
      .unpacker_busy_o (unpacker_busy),
      .araddr_o,
      .arlen_o,
      .arvalid_o,
      .arready_i,
      .rdata_i,
      .rresp_i,
      .rlast_i,
      .rvalid_i,
      .rready_o,
      .word_address_o  (loaded_addresses),
      .word_span_o     (loaded_spans),
      .word_codebook_o (loaded_codebooks),
      .word_o          (loaded_words),
      .to_descriptors_o(to_descriptors),
      .to_weights_o    (to_weights),
      .to_tables_o     (to_tables),
      .to_activations_o(to_activations),
      .to_twin_o       (to_twin),
      .word_refused_i  (weights_refused | tables_refused | activations_refused),
      .weight_done_o   (weight_done),
      .input_done_o    (input_done),
      .idle_o          (reader_idle),
      .fault_o         (read_fault_o),
      .started_words_o (read_words_o),
      .started_layer_o (read_layer_o),
      .started_fetch_o (read_is_fetch_o)
  );

  zyn_writer #(.PORT_BYTES(PORT_BYTES), .COMPRESSES(COMPRESSES)) u_writer (
      .clk_i,
      .rst_i,
      .halt_i,
      .window_i       (write_window_i),
      .burst_valid_i  (store_valid),
      .burst_i        (store_burst),
      .burst_ready_o  (store_ready),
      .read_o         (store_read),
      .read_address_o (store_address),
      .read_twin_o    (store_twin),
      .read_granted_i (store_granted),
      .word_valid_i   (store_word_valid),
      .word_i         (store_word),
      .awaddr_o,
      .awlen_o,
      .awvalid_o,
      .awready_i,
      .wdata_o,
      .wlast_o,
      .wvalid_o,
      .wready_i,
      .bresp_i,
      .bvalid_i,
      .bready_o,
      .done_o         (store_done),
      .idle_o         (writer_idle),
      .fault_o        (write_fault_o),
      .length_o       (block_length),
      .started_words_o(written_words_o),
      .started_layer_o(written_layer_o)
  );

  // Buffers

  logic weight_read;
  logic [ROW_NUMBERS*zyn_pkg::ROW_NUMBER_BITS-1:0] weight_row_number;
  logic [zyn_pkg::WEIGHT_ROW_BITS-1:0] lut_row;
  logic [ROWS_READ*zyn_pkg::WEIGHT_ROW_BITS-1:0] weight_row;
  logic table_word_valid;
  logic [TABLE_ADDRESS_BITS+1:0] table_address;  // the top bit selects the pixel tables, and the next the codebooks
  logic [WORD_BITS-1:0] table_word;

  wire [1:0] table_kind = table_address[TABLE_ADDRESS_BITS+:2];
  wire table_write = table_word_valid && table_kind == 2'b00;
  wire codebook_write = table_word_valid && table_kind == 2'b01;
  assign pixel_entry.write   = table_word_valid && table_kind[1];
  assign pixel_entry.address = table_address[zyn_types::PIXEL_ADDRESS_BITS-1:0];
  assign pixel_entry.value   = table_word[7:0];

  zyn_weight_buffer #(
      .ROWS       (WEIGHT_KIB * KIB_WORDS / zyn_pkg::WEIGHT_ROW_WORDS),
      .PORTS      (READ_PORTS),
      .ROWS_READ  (ROWS_READ),
      .EXPANDERS  (OPTIONS[zyn_pkg::OPTION_WEIGHT_EXPANDERS]),
      .ULTRA_BANKS(32'(OPTIONS[zyn_pkg::OPTION_ULTRA_RAM_WEIGHT_BANKS+:ULTRA_BANKS_BITS])),
      .LUT_LANES  (OPTIONS[zyn_pkg::OPTION_LUT_LANES]),
      .ROW_NUMBERS(ROW_NUMBERS)
  ) u_weight_buffer (
      .clk_i,
      .rst_i,
      .load_i            (to_weights),
      .load_address_i    (loaded_addresses),
      .load_span_i       (loaded_spans),
      .load_codebook_i   (loaded_codebooks),
      .load_word_i       (loaded_words),
      .load_refused_o    (weights_refused),
      .codebook_write_i  (codebook_write),
      .codebook_address_i(table_address[zyn_pkg::CODEBOOK_ADDRESS_BITS-1:0]),
      .codebook_entry_i  (table_word[7:0]),
      .read_i            (weight_read),
      .read_row_i        (weight_row_number),
      .row_o             (weight_row),
      .lut_row_o         (lut_row)
  );

  // The tables, and after them the codebooks and the pixel tables, are written like a buffer of one bank.
  zyn_table_port #(.PORTS(READ_PORTS), .ADDRESS_BITS($bits(table_address))) u_table_port (
      .clk_i,
      .load_i        (to_tables),
      .load_address_i(loaded_addresses),
      .load_refused_o(tables_refused),
      .load_word_i   (loaded_words),
      .write_o       (table_word_valid),
      .address_o     (table_address),
      .word_o        (table_word)
  );

  // Compute. Twins take a descriptor in the same cycle and stay in step, so the first speaks for both.

  logic [IMAGES-1:0] store_grants, store_valids;
  logic [IMAGES*WORD_BITS-1:0] store_words;
  logic [IMAGES*GATED_COUNT_BITS-1:0] gated_counts;
  logic multiplying, stalled;
  logic [zyn_pkg::LAYER_BITS-1:0] running_layer;

  /* verilator lint_off UNUSEDSIGNAL */
  wire [1:0] takes = {tile_valid && compute_idle && tile.twin, tile_valid};
  wire [1:0] stores = {store_read && store_twin, store_read && !store_twin};
  wire [2*READ_PORTS-1:0] loads = {to_twin, to_activations};
  /* verilator lint_on UNUSEDSIGNAL */

  for (genvar image = 0; image < IMAGES; image++) begin : g_image
    logic unit_reset, window_read;
    logic [READ_PORTS-1:0] refused;
    logic [BUFFER_ADDRESS_BITS-1:0] window_address;
    logic [BANKS*WORD_BITS-1:0] window;
    logic [OUTPUT_PIXELS-1:0] result;
    logic [OUTPUT_PIXELS*BUFFER_ADDRESS_BITS-1:0] result_address;
    logic [OUTPUT_PIXELS*WORD_BITS-1:0] result_word;
    /* verilator lint_off UNUSEDSIGNAL */
    logic idle, done, multiplies, stalls, reads_weights, marks_zeros;
    logic [zyn_pkg::LAYER_BITS-1:0] layer;
    logic [ROW_NUMBERS*zyn_pkg::ROW_NUMBER_BITS-1:0] row_number;
    logic [zyn_pkg::MARK_ADDRESS_BITS-1:0] zeros_address;
    logic [zyn_pkg::CHANNELS-1:0] zeros;
    /* verilator lint_on UNUSEDSIGNAL */

    zyn_copy u_reset (.clk_i, .data_i(rst_i), .data_o(unit_reset));

    zyn_activation_buffer #(
        .WORDS        (ACTIVATION_KIB * KIB_WORDS),
        .BANKS        (BANKS),
        .OUTPUT_PIXELS(OUTPUT_PIXELS),
        .PORTS        (READ_PORTS),
        .ULTRA        (OPTIONS[zyn_pkg::OPTION_ULTRA_RAM_ACTIVATIONS])
    ) u_activation_buffer (
        .clk_i,
        .rst_i           (unit_reset),
        .window_read_i   (window_read),
        .window_address_i(window_address),
        .window_o        (window),
        .result_i        (result),
        .result_address_i(result_address),
        .result_word_i   (result_word),
        .load_i          (loads[image*READ_PORTS+:READ_PORTS]),
        .load_address_i  (loaded_addresses),
        .load_refused_o  (refused),
        .load_word_i     (loaded_words),
        .store_i         (stores[image]),
        .store_address_i (store_address),
        .store_granted_o (store_grants[image]),
        .store_valid_o   (store_valids[image]),
        .store_word_o    (store_words[image*WORD_BITS+:WORD_BITS])
    );

    zyn_compute #(
        .PIXELS       (PIXELS),
        .OUTPUT_PIXELS(OUTPUT_PIXELS),
        .BANKS        (BANKS),
        .OPTIONS      (OPTIONS),
        .PACK_SHIFT   (PACK_SHIFT),
        .CASCADE      (CASCADE)
    ) u_compute (
        .clk_i,
        .clk2x_i,
        .rst_i           (unit_reset),
        .valid_i         (takes[image]),
        .tile_i          (tile),
        .idle_o          (idle),
        .done_o          (done),
        .layer_o         (layer),
        .multiplying_o   (multiplies),
        .stalled_o       (stalls),
        .gated_inputs_o  (gated_counts[image*GATED_COUNT_BITS+:GATED_COUNT_BITS]),
        .weight_read_o   (reads_weights),
        .weight_row_o    (row_number),
        .weight_row_i    (weight_row),
        .lut_row_i       (lut_row),
        .window_read_o   (window_read),
        .window_address_o(window_address),
        .window_i        (window),
        .result_o        (result),
        .result_address_o(result_address),
        .result_word_o   (result_word),
        .mark_o          (marks_zeros),
        .mark_address_o  (zeros_address),
        .marks_o         (zeros),
        .table_write_i   (table_write),
        .table_address_i (table_address[TABLE_ADDRESS_BITS-1:0]),
        .table_word_i    (table_word)
    );
  end

  assign compute_idle      = g_image[0].idle;
  assign compute_done      = g_image[0].done;
  assign running_layer     = g_image[0].layer;
  assign multiplying       = g_image[0].multiplies;
  assign stalled           = g_image[0].stalls;
  assign weight_read       = g_image[0].reads_weights;
  assign weight_row_number = g_image[0].row_number;
  assign mark              = g_image[0].marks_zeros;
  assign mark_address      = g_image[0].zeros_address;
  assign marks             = g_image[0].zeros;
  assign store_granted     = store_grants != '0;
  assign store_word_valid  = store_valids != '0;

  if (TWINS) begin : g_twins
    assign activations_refused = g_image[0].refused | g_image[1].refused;
    assign store_word          = store_valids[1] ? store_words[WORD_BITS+:WORD_BITS] : store_words[0+:WORD_BITS];
    assign gated_inputs_o      = gated_counts[GATED_COUNT_BITS+:GATED_COUNT_BITS] + gated_counts[0+:GATED_COUNT_BITS];

`ifndef SYNTHESIS
    twins_stay_in_step :
    assert property (@(posedge clk_i) disable iff (rst_i)
        !g_image[1].idle |-> !compute_idle && g_image[1].done == compute_done && g_image[1].multiplies == multiplying)
    else $error("the twins fell out of step");
`endif
  end else begin : g_single
    assign activations_refused = g_image[0].refused;
    assign store_word          = store_words;
    assign gated_inputs_o      = gated_counts;
  end

  // A cycle of waiting is charged to the layer that waits, or to the last one until the next has arrived.
  /* verilator lint_off UNUSEDSIGNAL */
  logic [zyn_pkg::COUNTER_BITS-1:0] activity;
  /* verilator lint_on UNUSEDSIGNAL */

  always_comb begin
    if (multiplying) activity = zyn_pkg::COUNTER_BUSY;
    else if (stalled) activity = zyn_pkg::COUNTER_OUTPUT_STALL;
    else if (!compute_idle) activity = zyn_pkg::COUNTER_OVERHEAD;
    else if (!tile_present) activity = chain_ended ? zyn_pkg::COUNTER_STORE_STALL : zyn_pkg::COUNTER_FETCH_STALL;
    else if (tile_waiting[WEIGHTS]) activity = zyn_pkg::COUNTER_WEIGHT_STALL;
    else if (tile_waiting[INPUTS]) activity = zyn_pkg::COUNTER_INPUT_STALL;
    else if (tile_waiting[STORES]) activity = zyn_pkg::COUNTER_STORE_STALL;
    else activity = zyn_pkg::COUNTER_OVERHEAD;
  end

  always_ff @(posedge clk_i) begin
    activity_o <= activity[zyn_types::ACTIVITY_BITS-1:0];
    if (!compute_idle) layer_o <= running_layer;
    else if (tile_present) layer_o <= tile.layer;
    if (rst_i) layer_o <= '0;
  end
endmodule

`default_nettype wire
