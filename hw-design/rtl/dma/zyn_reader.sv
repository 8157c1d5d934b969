`default_nettype none

// Shares the read ports between descriptors, weights and activations. Descriptor bursts go first, and the
// others take turns. Descriptors and inputs that are unpacked use port 0, which keeps them in order; the rest
// go round the ports, passing any that is busy. A transfer counts as done when all its bursts, and all before
// them, have been delivered.
module zyn_reader #(
    parameter int PORTS      = 4,   // AXI read ports
    parameter int PORT_BYTES = 16,  // width of a port
    parameter bit COMPRESSES = 0    // bursts can be compressed blocks
) (
    input wire clk_i,
    input wire rst_i,

    input wire                     halt_i,    // no new burst starts
    input wire zyn_types::window_t window_i,  // the memory that may be touched

    input  wire                    fetch_valid_i,
    input  wire zyn_types::burst_t fetch_burst_i,
    output logic                   fetch_ready_o,
    input  wire                    weight_valid_i,
    input  wire zyn_types::burst_t weight_burst_i,
    output logic                   weight_ready_o,
    input  wire                    input_valid_i,
    input  wire zyn_types::burst_t input_burst_i,
    output logic                   input_ready_o,

    // To the unpacker of port 0; see zyn_unpacker
    input  wire                          unpack_i,
    input  wire zyn_pkg::transfer_t      unpack_transfer_i,
    input  wire                          pixels_i,
    input  wire zyn_types::pixel_entry_t pixel_entry_i,
    output logic                         unpacker_busy_o,

    // AXI read channels, port 0 in the lowest bits
    output logic [PORTS*32-1:0]           araddr_o,
    output logic [PORTS*8-1:0]            arlen_o,
    output logic [PORTS-1:0]              arvalid_o,
    input  wire  [PORTS-1:0]              arready_i,
    input  wire  [PORTS*PORT_BYTES*8-1:0] rdata_i,
    input  wire  [PORTS*2-1:0]            rresp_i,
    input  wire  [PORTS-1:0]              rlast_i,
    input  wire  [PORTS-1:0]              rvalid_i,
    output logic [PORTS-1:0]              rready_o,

    // The label of each port's next word: who it is for, and where it goes
    output logic [PORTS-1:0]                              to_weights_o,
    output logic [PORTS-1:0]                              to_tables_o,
    output logic [PORTS-1:0]                              to_activations_o,
    output logic [PORTS-1:0]                              to_twin_o,
    output logic [PORTS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] word_address_o,
    output logic [PORTS*zyn_types::SPAN_BITS-1:0]         word_span_o,      // low address bits that take every value
    output logic [PORTS-1:0]                              word_codebook_o,
    input  wire  [PORTS-1:0]                              word_refused_i,   // by its buffer, in the same cycle

    output logic [PORTS*zyn_pkg::WORD_BITS-1:0] word_o,           // a cycle after its label
    output logic                                to_descriptors_o,  // with port 0's word, which is never refused

    output logic              weight_done_o,  // a pulse for each transfer
    output logic              input_done_o,   // likewise
    output logic              idle_o,         // no burst is in flight
    output zyn_types::fault_t fault_o,

    // Each burst as it starts, for the counters
    output logic [zyn_types::BURST_LENGTH_BITS-1:0] started_words_o,  // 0 when none starts
    output logic [zyn_pkg::LAYER_BITS-1:0]          started_layer_o,
    output logic                                    started_fetch_o
);
  localparam int ORDER_DEPTH = 64;  // twice the bursts in flight, so that the other ports can pass a slow one
  localparam int MOST_PORTS = 4;
  localparam int PORT_NUMBER_BITS = $clog2(MOST_PORTS);
  localparam int DELIVERED_BITS = $clog2(ORDER_DEPTH) + 1;
  localparam int FAULT_BITS = $bits(fault_o);

  if (PORTS < 1 || PORTS > 4) begin : g_bad_ports
    $error("PORTS must be from 1 to 4");
  end

  zyn_types::burst_t chosen, burst;
  logic weights_next_q, stays_in_order_q, guard_ready, burst_valid, refused, order_ready;
  logic [PORT_NUMBER_BITS-1:0] next_port_q, oldest_port;
  logic [MOST_PORTS-1:0] port_ready, port_delivered;
  logic [PORTS-1:0] port_idle, port_failed, port_unpacks;
  logic [PORTS*FAULT_BITS-1:0] port_faults;
  logic oldest_valid, oldest_last;
  logic [zyn_types::TARGET_BITS-1:0] oldest_target;

  wire pick_weights = weight_valid_i && (weights_next_q || !input_valid_i);
  assign chosen = fetch_valid_i ? fetch_burst_i : pick_weights ? weight_burst_i : input_burst_i;
  assign fetch_ready_o = guard_ready;
  assign weight_ready_o = guard_ready && !fetch_valid_i && pick_weights;
  assign input_ready_o = guard_ready && !fetch_valid_i && !pick_weights;

  wire is_fetch = burst.target == zyn_types::TO_DESCRIPTORS;
  wire [PORT_NUMBER_BITS-1:0] port = stays_in_order_q ? '0 : next_port_q;
  wire can_start = port_ready[port] && order_ready;
  wire start = burst_valid && can_start;
  wire retire = oldest_valid && port_delivered[oldest_port];
  assign idle_o = &port_idle;
  assign unpacker_busy_o = |port_unpacks;

  zyn_window_guard u_guard (
      .clk_i,
      .rst_i,
      .halt_i,
      .window_i,
      .valid_i  (fetch_valid_i || weight_valid_i || input_valid_i),
      .burst_i  (chosen),
      .ready_o  (guard_ready),
      .valid_o  (burst_valid),
      .burst_o  (burst),
      .ready_i  (can_start),
      .refused_o(refused)
  );

  // A burst joins the order a cycle after it starts, which is before the guard can offer the next.
  logic [PORT_NUMBER_BITS+zyn_types::TARGET_BITS:0] newest_q;
  logic joins_order_q;

  always_ff @(posedge clk_i) begin
    newest_q      <= {port, burst.target, burst.last};
    joins_order_q <= !rst_i && start && (!burst.unpack || burst.last);  // the unpacker reports no other as done
  end

  zyn_fifo #(.WIDTH($bits(newest_q)), .DEPTH(ORDER_DEPTH)) u_order (
      .clk_i,
      .rst_i,
      .push_i (joins_order_q),
      .data_i (newest_q),
      .ready_o(order_ready),
      .pop_i  (retire),
      .data_o ({oldest_port, oldest_target, oldest_last}),
      .valid_o(oldest_valid)
  );

  for (genvar p = 0; p < MOST_PORTS; p++) begin : g_port
    if (p < PORTS) begin : g_used
      logic burst_done;
      /* verilator lint_off UNUSEDSIGNAL */
      logic [zyn_types::TARGETS-1:0] offered;
      /* verilator lint_on UNUSEDSIGNAL */
      logic [DELIVERED_BITS-1:0] delivered_q;  // bursts delivered and not yet retired

      wire retires = retire && oldest_port == PORT_NUMBER_BITS'(p);

      zyn_read_port #(.PORT_BYTES(PORT_BYTES), .UNPACKS(p == 0), .COMPRESSES(COMPRESSES)) u_port (
          .clk_i,
          .rst_i,
          .burst_valid_i (burst_valid && order_ready && port == PORT_NUMBER_BITS'(p)),
          .burst_i       (burst),
          .burst_ready_o (port_ready[p]),
          .unpack_i,
          .unpack_transfer_i,
          .pixels_i,
          .pixel_entry_i,
          .unpacker_busy_o(port_unpacks[p]),
          .araddr_o      (araddr_o[p*32+:32]),
          .arlen_o       (arlen_o[p*8+:8]),
          .arvalid_o     (arvalid_o[p]),
          .arready_i     (arready_i[p]),
          .rdata_i       (rdata_i[p*PORT_BYTES*8+:PORT_BYTES*8]),
          .rresp_i       (rresp_i[p*2+:2]),
          .rlast_i       (rlast_i[p]),
          .rvalid_i      (rvalid_i[p]),
          .rready_o      (rready_o[p]),
          .offered_o     (offered),
          .span_o        (word_span_o[p*zyn_types::SPAN_BITS+:zyn_types::SPAN_BITS]),
          .codebook_o    (word_codebook_o[p]),
          .address_o     (word_address_o[p*zyn_pkg::BUFFER_ADDRESS_BITS+:zyn_pkg::BUFFER_ADDRESS_BITS]),
          .refused_i     (word_refused_i[p]),
          .word_o        (word_o[p*zyn_pkg::WORD_BITS+:zyn_pkg::WORD_BITS]),
          .burst_done_o  (burst_done),
          .idle_o        (port_idle[p]),
          .failed_o      (port_failed[p]),
          .fault_o       (port_faults[p*FAULT_BITS+:FAULT_BITS])
      );

      if (p == 0) begin : g_descriptors
        always_ff @(posedge clk_i) to_descriptors_o <= offered[zyn_types::TO_DESCRIPTORS];
      end
      assign to_weights_o[p] = offered[zyn_types::TO_WEIGHTS];
      assign to_tables_o[p] = offered[zyn_types::TO_TABLES];
      assign to_activations_o[p] = offered[zyn_types::TO_ACTIVATIONS];
      assign to_twin_o[p] = offered[zyn_types::TO_TWIN];
      assign port_delivered[p] = delivered_q != '0;

      always_ff @(posedge clk_i) begin
        if (rst_i) delivered_q <= '0;
        else delivered_q <= delivered_q + DELIVERED_BITS'(burst_done) - DELIVERED_BITS'(retires);
      end
    end else begin : g_absent
      assign port_ready[p] = 1'b0;
      assign port_delivered[p] = 1'b0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (weight_valid_i && weight_ready_o) weights_next_q <= 1'b0;
    if (input_valid_i && input_ready_o) weights_next_q <= 1'b1;
    if (guard_ready) stays_in_order_q <= fetch_valid_i || chosen.unpack;
    if ((start && !stays_in_order_q) || !port_ready[next_port_q])
      next_port_q <= next_port_q == PORT_NUMBER_BITS'(PORTS - 1) ? '0 : next_port_q + 1'b1;

    weight_done_o <= retire && oldest_last &&
        (oldest_target == zyn_types::TO_WEIGHTS || oldest_target == zyn_types::TO_TABLES);
    input_done_o <= retire && oldest_last &&
        (oldest_target == zyn_types::TO_ACTIVATIONS || oldest_target == zyn_types::TO_TWIN);

    started_words_o <= start ? burst.words : '0;
    started_layer_o <= burst.layer;
    started_fetch_o <= is_fetch;

    fault_o.cause <= refused ? zyn_pkg::CAUSE_READ_OUTSIDE_WINDOW : zyn_pkg::CAUSE_NONE;
    fault_o.position <= burst.position;
    for (int p = 0; p < PORTS; p++) if (port_failed[p]) fault_o <= port_faults[p*FAULT_BITS+:FAULT_BITS];

    if (rst_i) begin
      weights_next_q <= 1'b1;
      next_port_q    <= '0;
    end
  end
endmodule

`default_nettype wire
