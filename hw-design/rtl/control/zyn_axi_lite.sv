`default_nettype none

// AXI4-Lite slave: turns transactions into single-cycle register accesses, one of each kind at a time.
// Registers are written whole, so a write with only some byte strobes gets SLVERR and changes nothing.
// It uses no package, because a pipeline's monitor takes this file alone.
module zyn_axi_lite (
    input wire clk_i,
    input wire rst_i,

    // AXI4-Lite
    input  wire  [11:0] awaddr_i,
    input  wire         awvalid_i,
    output logic        awready_o,
    input  wire  [31:0] wdata_i,
    input  wire  [3:0]  wstrb_i,
    input  wire         wvalid_i,
    output logic        wready_o,
    output logic [1:0]  bresp_o,
    output logic        bvalid_o,
    input  wire         bready_i,
    input  wire  [11:0] araddr_i,
    input  wire         arvalid_i,
    output logic        arready_o,
    output logic [31:0] rdata_o,
    output logic [1:0]  rresp_o,
    output logic        rvalid_o,
    input  wire         rready_i,

    // Register file
    output logic        write_o,     // a pulse for each write
    output logic [11:0] write_address_o,
    output logic [31:0] write_data_o,
    output logic [11:0] read_address_o,
    input  wire  [31:0] read_data_i  // taken READ_CYCLES after its address
);
  localparam logic [1:0] OKAY = 2'b00;
  localparam logic [1:0] SLVERR = 2'b10;
  // A read waits this long, so that profileValue is right straight after a write to profileSelect.
  localparam int READ_CYCLES = 4;

  logic have_address_q, have_data_q, whole_word_q;
  logic [READ_CYCLES-1:0] reading_q;

  wire respond = have_address_q && have_data_q && !bvalid_o;
  assign awready_o = !have_address_q;
  assign wready_o  = !have_data_q;
  assign write_o   = respond && whole_word_q;
  assign arready_o = reading_q == '0 && !rvalid_o;
  assign rresp_o   = OKAY;

  always_ff @(posedge clk_i) begin
    if (awvalid_i && awready_o) begin
      have_address_q  <= 1'b1;
      write_address_o <= awaddr_i;
    end
    if (wvalid_i && wready_o) begin
      have_data_q  <= 1'b1;
      write_data_o <= wdata_i;
      whole_word_q <= &wstrb_i;
    end
    if (bready_i) bvalid_o <= 1'b0;
    if (respond) begin
      have_address_q <= 1'b0;
      have_data_q    <= 1'b0;
      bvalid_o       <= 1'b1;
      bresp_o        <= whole_word_q ? OKAY : SLVERR;
    end
    if (rst_i) begin
      have_address_q <= 1'b0;
      have_data_q    <= 1'b0;
      bvalid_o       <= 1'b0;
    end
  end

  always_ff @(posedge clk_i) begin
    reading_q <= {reading_q[READ_CYCLES-2:0], arvalid_i && arready_o};
    if (arvalid_i && arready_o) read_address_o <= araddr_i;
    if (rready_i) rvalid_o <= 1'b0;
    if (reading_q[READ_CYCLES-1]) begin
      rvalid_o <= 1'b1;
      rdata_o  <= read_data_i;
    end
    if (rst_i) begin
      reading_q <= '0;
      rvalid_o  <= 1'b0;
    end
  end
endmodule

`default_nettype wire
