`default_nettype none

// The writer keeps the AXI rules, and is idle only when the bus is.
module zyn_writer_proof #(
    parameter int PORT_BYTES = 16,  // width of the port
    parameter bit STEADY     = 0    // 1 narrows the surroundings, so that a bounded check gets further
) (
    input wire clk_i,
    input wire rst_i,
    input wire follow_i,

    input wire                halt_i,
    input wire zyn_types::window_t first_window_i,
    input wire                burst_valid_i,
    input wire zyn_types::burst_t  burst_i,

    input wire         read_granted_i,
    input wire         word_valid_i,
    input wire [127:0] word_i,

    input wire       awready_i,
    input wire       wready_i,
    input wire [1:0] bresp_i,
    input wire       bvalid_i
);
  zyn_types::window_t window_i;
  zyn_types::fault_t fault_o;
  zyn_types::block_length_t length_o;
  logic burst_ready_o, read_o, read_twin_o, awvalid_o, wlast_o, wvalid_o, bready_o, done_o, idle_o, answered_q;
  logic [PORT_BYTES*8-1:0] wdata_o;
  logic [31:0] awaddr_o;
  logic [16:0] read_address_o;
  logic [15:0] started_layer_o;
  logic [7:0] awlen_o;
  logic [4:0] started_words_o, unanswered, words_asked_q;

  always_ff @(posedge clk_i) begin
    words_asked_q <= words_asked_q + 5'(read_o && read_granted_i) - 5'(word_valid_i);
    answered_q    <= bvalid_i && !rst_i;
    if (rst_i) begin
      words_asked_q <= '0;
      window_i      <= first_window_i;
    end
  end

  zyn_writer #(.PORT_BYTES(PORT_BYTES)) u_writer (.*);
  zyn_start_checker start (.*);
  zyn_burst_checker #(.BURST_WORDS(PORT_BYTES), .ASSUMED(1)) bursts (.valid_i(burst_valid_i), .burst_i);
  zyn_rule #(.ASSUMED(1)) words_follow_grants (!word_valid_i || words_asked_q != 0);

  zyn_axi_write_checker #(.PORT_BYTES(PORT_BYTES)) axi (
      .*,
      .awaddr      (awaddr_o),
      .awlen       (awlen_o),
      .awvalid     (awvalid_o),
      .awready     (awready_i),
      .wdata       (wdata_o),
      .wlast       (wlast_o),
      .wvalid      (wvalid_o),
      .wready      (wready_i),
      .bresp       (bresp_i),
      .bvalid      (bvalid_i),
      .bready      (bready_o),
      .unanswered_o(unanswered)
  );

  // Bursts of one length keep coming, and the only stall is one of W, from reset until the queues are full.
  if (STEADY) begin : g_steady
    localparam int STALL_CYCLES = 30;
    logic [4:0] words_q, cycles_q;

    always_ff @(posedge clk_i) begin
      if (cycles_q != STALL_CYCLES) cycles_q <= cycles_q + 1'b1;
      if (rst_i) begin
        cycles_q <= '0;
        words_q  <= burst_i.words;
      end
    end

    zyn_rule #(.ASSUMED(1)) bursts_come (burst_valid_i && !halt_i && (rst_i || burst_i.words == words_q));
    zyn_rule #(.ASSUMED(1)) words_come (read_granted_i && word_valid_i == (words_asked_q != 0));
    zyn_rule #(.ASSUMED(1)) one_stall (awready_i && wready_i == (cycles_q == STALL_CYCLES));
  end

  // A response goes through a register first.
  zyn_rule idle_with_the_bus (rst_i || idle_o == (!awvalid_o && unanswered == 0 && !answered_q));
endmodule

`default_nettype wire
