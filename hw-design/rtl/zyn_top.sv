`default_nettype none

// The Zynapse accelerator: an AXI4-Lite slave for control, AXI4 masters to memory, and an interrupt.
// The reset is synchronous. docs/engine.md explains it and docs/interface.md lists its registers.
//
// All bursts are incrementing, use the full width and ID 0, have at most 16 beats and stay inside 4 KiB.
//
// AXI signals are flat ports at every level, not request and response structs. Their widths follow PORT_BYTES and
// READ_PORTS, which a type in a package cannot, and Yosys 0.23 takes neither type parameters nor arrays as ports.
module zyn_top #(
    parameter int PIXELS         = 1,    // lanes of the array, 256 MACs each: 1 to 16
    parameter int OUTPUT_PIXELS  = 1,    // lanes of the output stage: 1 to 4, dividing PIXELS
    parameter int ACTIVATION_KIB = 128,  // 4 to 2048
    parameter int WEIGHT_KIB     = 128,  // 4 to 2048
    parameter int READ_PORTS     = 2,    // 1 to 4
    parameter int OPTIONS        = zyn_pkg::USUAL_OPTIONS,  // the build options, at zyn_pkg's OPTION_ bits
    parameter int PORT_BYTES     = 16,   // 16 on the ZCU102, 8 on the ZC706
    parameter int PACK_SHIFT     = 19,   // 19 for the DSP48E2, 17 for the DSP48E1
    parameter int CASCADE        = 8     // 8 for the DSP48E2, 2 for the DSP48E1
) (
    input wire aclk,
    input wire aclk2x,   // twice aclk and rising with it, from one generator; only OPTION_DOUBLE_CLOCK uses it
    input wire aresetn,  // synchronous

    // Control
    input  wire  [zyn_pkg::REGISTER_ADDRESS_BITS-1:0] s_axi_awaddr,
    input  wire                                       s_axi_awvalid,
    output logic                                      s_axi_awready,
    input  wire  [31:0]                               s_axi_wdata,
    input  wire  [3:0]                                s_axi_wstrb,
    input  wire                                       s_axi_wvalid,
    output logic                                      s_axi_wready,
    output logic [1:0]                                s_axi_bresp,
    output logic                                      s_axi_bvalid,
    input  wire                                       s_axi_bready,
    input  wire  [zyn_pkg::REGISTER_ADDRESS_BITS-1:0] s_axi_araddr,
    input  wire                                       s_axi_arvalid,
    output logic                                      s_axi_arready,
    output logic [31:0]                               s_axi_rdata,
    output logic [1:0]                                s_axi_rresp,
    output logic                                      s_axi_rvalid,
    input  wire                                       s_axi_rready,

    // Memory reads, port 0 in the lowest bits
    output logic [READ_PORTS*32-1:0]           m_axi_araddr,
    output logic [READ_PORTS*8-1:0]            m_axi_arlen,
    output logic [READ_PORTS-1:0]              m_axi_arvalid,
    input  wire  [READ_PORTS-1:0]              m_axi_arready,
    input  wire  [READ_PORTS*PORT_BYTES*8-1:0] m_axi_rdata,
    input  wire  [READ_PORTS*2-1:0]            m_axi_rresp,
    input  wire  [READ_PORTS-1:0]              m_axi_rlast,
    input  wire  [READ_PORTS-1:0]              m_axi_rvalid,
    output logic [READ_PORTS-1:0]              m_axi_rready,

    // Memory writes; every byte strobe is set
    output logic [31:0]             m_axi_awaddr,
    output logic [7:0]              m_axi_awlen,
    output logic                    m_axi_awvalid,
    input  wire                     m_axi_awready,
    output logic [PORT_BYTES*8-1:0] m_axi_wdata,
    output logic                    m_axi_wlast,
    output logic                    m_axi_wvalid,
    input  wire                     m_axi_wready,
    input  wire  [1:0]              m_axi_bresp,
    input  wire                     m_axi_bvalid,
    output logic                    m_axi_bready,

    output logic irq  // a level, high until acknowledged
);
  if (PIXELS < 1 || PIXELS > 16) begin : g_bad_pixels
    $error("PIXELS must be from 1 to 16");
  end
  if (OUTPUT_PIXELS < 1 || OUTPUT_PIXELS > 4 || PIXELS % OUTPUT_PIXELS != 0) begin : g_bad_output_pixels
    $error("OUTPUT_PIXELS must be from 1 to 4, and divide PIXELS");
  end
  if (ACTIVATION_KIB < 4 || ACTIVATION_KIB > 2048 || WEIGHT_KIB < 4 || WEIGHT_KIB > 2048) begin : g_bad_buffers
    $error("ACTIVATION_KIB and WEIGHT_KIB must be from 4 to 2048");
  end
  if (READ_PORTS < 1 || READ_PORTS > 4 || (PORT_BYTES != 8 && PORT_BYTES != 16)) begin : g_bad_ports
    $error("READ_PORTS must be from 1 to 4, and PORT_BYTES 8 or 16");
  end
  if (PACK_SHIFT > 19 || 16 % CASCADE != 0 || CASCADE * 127 * 255 >= 2 ** (PACK_SHIFT - 1)) begin : g_bad_packing
    $error("CASCADE must divide 16, and that many products must fit PACK_SHIFT signed bits, 19 at most");
  end
  if (zyn_types::BUFFER_ADDRESS_BITS != zyn_pkg::BUFFER_ADDRESS_BITS ||
      zyn_types::MEMORY_ADDRESS_BITS != zyn_pkg::MEMORY_ADDRESS_BITS ||
      zyn_types::LAYER_BITS != zyn_pkg::LAYER_BITS ||
      zyn_types::WAIT_BITS != zyn_pkg::WAIT_BITS ||
      zyn_types::CAUSE_BITS != zyn_pkg::CAUSE_BITS ||
      zyn_types::WORD_BITS != zyn_pkg::WORD_BITS ||
      zyn_types::X_BITS != zyn_pkg::X_BITS ||
      2 ** zyn_types::BLOCK_NUMBER_BITS != zyn_pkg::COMPRESSED_BLOCKS ||
      zyn_types::END_Y_BITS != zyn_pkg::END_Y_BITS) begin : g_bad_widths
    $error("The widths at the top of zyn_types must equal those of zyn_pkg");
  end

  wire clk_i = aclk;
  wire rst_i = !aresetn;

  logic register_write;
  logic [zyn_pkg::REGISTER_ADDRESS_BITS-1:0] write_address, read_address;
  logic [31:0] write_data, read_data;

  zyn_axi_lite u_axi_lite (
      .clk_i,
      .rst_i,
      .awaddr_i       (s_axi_awaddr),
      .awvalid_i      (s_axi_awvalid),
      .awready_o      (s_axi_awready),
      .wdata_i        (s_axi_wdata),
      .wstrb_i        (s_axi_wstrb),
      .wvalid_i       (s_axi_wvalid),
      .wready_o       (s_axi_wready),
      .bresp_o        (s_axi_bresp),
      .bvalid_o       (s_axi_bvalid),
      .bready_i       (s_axi_bready),
      .araddr_i       (s_axi_araddr),
      .arvalid_i      (s_axi_arvalid),
      .arready_o      (s_axi_arready),
      .rdata_o        (s_axi_rdata),
      .rresp_o        (s_axi_rresp),
      .rvalid_o       (s_axi_rvalid),
      .rready_i       (s_axi_rready),
      .write_o        (register_write),
      .write_address_o(write_address),
      .write_data_o   (write_data),
      .read_address_o (read_address),
      .read_data_i    (read_data)
  );

  zyn_types::window_t read_window, write_window;
  zyn_types::fault_t fault, fetch_fault, read_fault, write_fault;
  logic start, pixels, soft_reset, clear_profile, clearing_profile, busy, halt, resetting, core_reset;
  logic done_event, error_event, chain_finished, bus_idle, read_is_fetch;
  logic [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] chain_address;
  logic [zyn_pkg::BLOCK_WORDS_BITS-1:0] chain_words;
  logic [zyn_pkg::LAYER_BITS-1:0] layer, read_layer, written_layer;
  logic [31:0] cycles, words_read, words_written, profile_value;
  logic [zyn_pkg::PROFILE_LAYER_BITS-1:0] profile_layer;
  logic [zyn_types::BURST_LENGTH_BITS-1:0] read_words, written_words;
  logic [zyn_pkg::COUNTER_BITS-1:0] profile_counter;
  logic [zyn_types::GATED_COUNT_BITS-1:0] gated_inputs;
  logic [zyn_types::ACTIVITY_BITS-1:0] activity;

  zyn_registers #(
      .PIXELS        (PIXELS),
      .OUTPUT_PIXELS (OUTPUT_PIXELS),
      .READ_PORTS    (READ_PORTS),
      .ACTIVATION_KIB(ACTIVATION_KIB),
      .WEIGHT_KIB    (WEIGHT_KIB),
      .OPTIONS       (OPTIONS)
  ) u_registers (
      .clk_i,
      .rst_i,
      .write_i           (register_write),
      .write_address_i   (write_address),
      .write_data_i      (write_data),
      .read_address_i    (read_address),
      .read_data_o       (read_data),
      .start_o           (start),
      .pixels_o          (pixels),
      .soft_reset_o      (soft_reset),
      .clear_profile_o   (clear_profile),
      .chain_address_o   (chain_address),
      .chain_words_o     (chain_words),
      .read_window_o     (read_window),
      .write_window_o    (write_window),
      .profile_counter_o (profile_counter),
      .profile_layer_o   (profile_layer),
      .busy_i            (busy),
      .resetting_i       (resetting),
      .clearing_profile_i(clearing_profile),
      .done_event_i      (done_event),
      .error_event_i     (error_event),
      .fault_i           (fault),
      .layer_i           (layer),
      .cycles_i          (cycles),
      .words_read_i      (words_read),
      .words_written_i   (words_written),
      .profile_value_i   (profile_value),
      .interrupt_o       (irq)
  );

  zyn_run_control u_run_control (
      .clk_i,
      .rst_i,
      .start_i         (start),
      .soft_reset_i    (soft_reset),
      .chain_finished_i(chain_finished),
      .bus_idle_i      (bus_idle),
      .fetch_fault_i   (fetch_fault),
      .read_fault_i    (read_fault),
      .write_fault_i   (write_fault),
      .busy_o          (busy),
      .halt_o          (halt),
      .resetting_o     (resetting),
      .core_reset_o    (core_reset),
      .done_event_o    (done_event),
      .error_event_o   (error_event),
      .fault_o         (fault),
      .cycles_o        (cycles)
  );

  zyn_profiler u_profiler (
      .clk_i,
      .rst_i,
      .start_i         (start),
      .busy_i          (busy),
      .clear_i         (clear_profile),
      .clearing_o      (clearing_profile),
      .layer_i         (layer),
      .activity_i      (activity),
      .gated_inputs_i  (gated_inputs),
      .read_words_i    (read_words),
      .read_layer_i    (read_layer),
      .read_is_fetch_i (read_is_fetch),
      .written_words_i (written_words),
      .written_layer_i (written_layer),
      .words_read_o    (words_read),
      .words_written_o (words_written),
      .select_counter_i(profile_counter),
      .select_layer_i  (profile_layer),
      .value_o         (profile_value)
  );

  zyn_core #(
      .PIXELS        (PIXELS),
      .OUTPUT_PIXELS (OUTPUT_PIXELS),
      .ACTIVATION_KIB(ACTIVATION_KIB),
      .WEIGHT_KIB    (WEIGHT_KIB),
      .READ_PORTS    (READ_PORTS),
      .OPTIONS       (OPTIONS),
      .PORT_BYTES    (PORT_BYTES),
      .PACK_SHIFT    (PACK_SHIFT),
      .CASCADE       (CASCADE)
  ) u_core (
      .clk_i,
      .clk2x_i         (aclk2x),
      .rst_i           (core_reset),
      .start_i         (start),
      .pixels_i        (pixels),
      .halt_i          (halt),
      .chain_address_i (chain_address),
      .chain_words_i   (chain_words),
      .read_window_i   (read_window),
      .write_window_i  (write_window),
      .chain_finished_o(chain_finished),
      .bus_idle_o      (bus_idle),
      .fetch_fault_o   (fetch_fault),
      .read_fault_o    (read_fault),
      .write_fault_o   (write_fault),
      .layer_o         (layer),
      .activity_o      (activity),
      .gated_inputs_o  (gated_inputs),
      .read_words_o    (read_words),
      .read_layer_o    (read_layer),
      .read_is_fetch_o (read_is_fetch),
      .written_words_o (written_words),
      .written_layer_o (written_layer),
      .araddr_o        (m_axi_araddr),
      .arlen_o         (m_axi_arlen),
      .arvalid_o       (m_axi_arvalid),
      .arready_i       (m_axi_arready),
      .rdata_i         (m_axi_rdata),
      .rresp_i         (m_axi_rresp),
      .rlast_i         (m_axi_rlast),
      .rvalid_i        (m_axi_rvalid),
      .rready_o        (m_axi_rready),
      .awaddr_o        (m_axi_awaddr),
      .awlen_o         (m_axi_awlen),
      .awvalid_o       (m_axi_awvalid),
      .awready_i       (m_axi_awready),
      .wdata_o         (m_axi_wdata),
      .wlast_o         (m_axi_wlast),
      .wvalid_o        (m_axi_wvalid),
      .wready_i        (m_axi_wready),
      .bresp_i         (m_axi_bresp),
      .bvalid_i        (m_axi_bvalid),
      .bready_o        (m_axi_bready)
  );

`ifndef SYNTHESIS
  windows_stay :
  assert property (@(posedge clk_i) disable iff (rst_i)
      busy && $past(busy) |-> $stable(read_window) && $stable(write_window))
  else $error("a window register changed during a chain");
`endif
endmodule

`default_nettype wire
