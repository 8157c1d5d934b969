`default_nettype none

// Rows of 16 words. Every read port can write a word in each cycle, unless two meet in one bank; the
// compute unit reads a whole row, which shows three cycles after its number.
//
// A packed word goes to 2, 4 or 8 neighbouring banks at once, and each expands its share. So packed weights
// arrive that many times faster, and are not held to a word a cycle on each port.
module zyn_weight_buffer #(
    parameter int ROWS  = 512,  // rows of 256 bytes
    parameter int PORTS = 4     // writers
) (
    input wire clk_i,
    input wire rst_i,  // only holds off the assertions

    input  wire  [PORTS-1:0]                        load_i,         // one for each read port
    input  wire  [PORTS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] load_address_i,
    input  wire  [PORTS*zyn_types::SPREAD_BITS-1:0] load_spread_i,  // a zyn_types::spread_t each
    input  wire  [PORTS*zyn_pkg::WORD_BITS-1:0]     load_word_i,
    output logic [PORTS-1:0]                        load_taken_o,   // in the same cycle, or the load must be repeated

    input wire                                      codebook_write_i,
    input wire [zyn_pkg::CODEBOOK_ADDRESS_BITS-1:0] codebook_address_i,  // the codebook, then the index
    input wire [7:0]                                codebook_entry_i,

    input  wire                                 read_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire  [zyn_pkg::ROW_NUMBER_BITS-1:0] read_row_i,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic [zyn_pkg::WEIGHT_ROW_BITS-1:0] row_o  // word 0 in the lowest bits
);
  localparam int SPREAD_BITS = zyn_types::SPREAD_BITS;
  localparam int SPAN_BITS = zyn_types::SPAN_BITS;
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int BANKS = zyn_pkg::WEIGHT_ROW_WORDS;
  localparam int ROW_BITS = $clog2(ROWS);

  if (ROWS < 2 || ROWS > 2 ** zyn_pkg::ROW_NUMBER_BITS) begin : g_bad_rows
    $error("ROWS must be at least 2, and within the reach of a row number");
  end

  logic read_q, entry_write_q;
  logic [ROW_BITS-1:0] read_row_q;
  logic [PORTS*SPREAD_BITS-1:0] spreads_q;
  logic [PORTS*SPAN_BITS-1:0] spans;
  logic [7:0] entry_q;
  logic [zyn_pkg::CODEBOOK_ADDRESS_BITS-1:0] entry_address_q;

  always_ff @(posedge clk_i) begin
    read_q          <= read_i;
    read_row_q      <= read_row_i[ROW_BITS-1:0];
    spreads_q       <= load_spread_i;
    entry_write_q   <= codebook_write_i;
    entry_address_q <= codebook_address_i;
    entry_q         <= codebook_entry_i;
  end

  for (genvar p = 0; p < PORTS; p++) begin : g_span
    zyn_bank_span u_span (
        .spread_i(load_spread_i[p*SPREAD_BITS+:SPREAD_BITS]),
        .span_o  (spans[p*SPAN_BITS+:SPAN_BITS])
    );
  end

  zyn_bank_grants #(.CLIENTS(PORTS), .BANKS(BANKS)) u_grants (
      .request_i(load_i),
      .address_i(load_address_i),
      .span_i   (spans),
      .granted_o(load_taken_o)
  );

  for (genvar b = 0; b < BANKS; b++) begin : g_bank
    logic [PORTS*ADDRESS_BITS-1:0] addresses;  // those that span this bank, moved onto it
    logic [PORTS-1:0] winner;
    logic [ROW_BITS-1:0] row, row_q;
    logic [WORD_BITS-1:0] word, weights;
    logic [SPREAD_BITS-1:0] spread;
    logic write_q;

    for (genvar p = 0; p < PORTS; p++) begin : g_port
      wire [ADDRESS_BITS-1:0] span = ADDRESS_BITS'(spans[p*SPAN_BITS+:SPAN_BITS]);
      wire [ADDRESS_BITS-1:0] address = load_address_i[p*ADDRESS_BITS+:ADDRESS_BITS];
      assign addresses[p*ADDRESS_BITS+:ADDRESS_BITS] = (address & ~span) | (ADDRESS_BITS'(b) & span);
    end

    zyn_bank_port #(.CLIENTS(PORTS), .WRITERS(PORTS), .BANKS(BANKS), .ROW_BITS(ROW_BITS)) u_port (
        .clk_i,
        .bank_i   (zyn_types::BANK_NUMBER_BITS'(b)),
        .request_i(load_i),
        .address_i(addresses),
        .word_i   (load_word_i),
        .winner_o (winner),
        .row_o    (row),
        .word_o   (word)
    );

    always_comb begin
      spread = '0;
      for (int p = 0; p < PORTS; p++)
        spread = spread | (spreads_q[p*SPREAD_BITS+:SPREAD_BITS] & {SPREAD_BITS{winner[p]}});
    end

    zyn_weight_expander u_expander (
        .clk_i,
        .entry_write_i     (entry_write_q),
        .entry_address_i   (entry_address_q),
        .entry_i           (entry_q),
        .valid_i           (winner != '0),
        .spread_i          (spread),
        .word_i            (word),
        .four_bit_indices_i(word[b%2*4*CHANNELS+:4*CHANNELS]),
        .two_bit_indices_i (word[b%4*2*CHANNELS+:2*CHANNELS]),
        .one_bit_indices_i (word[b%8*CHANNELS+:CHANNELS]),
        .weights_o         (weights)
    );

    always_ff @(posedge clk_i) begin
      write_q <= winner != '0;
      row_q   <= row;
    end

    zyn_ram #(.WIDTH(WORD_BITS), .DEPTH(ROWS)) u_ram (
        .clk_i,
        .write_i        (write_q),
        .write_address_i(row_q),
        .write_data_i   (weights),
        .read_i         (read_q),
        .read_address_i (read_row_q),
        .read_data_o    (row_o[b*WORD_BITS+:WORD_BITS])
    );
  end

`ifndef SYNTHESIS
  for (genvar p = 0; p < PORTS; p++) begin : g_load
    inside_the_buffer :
    assert property (@(posedge clk_i) disable iff (rst_i)
        load_i[p] |-> int'(load_address_i[p*ADDRESS_BITS+:ADDRESS_BITS]) < ROWS * BANKS)
    else $error("a load lies beyond the weight buffer");
  end
`endif
endmodule

`default_nettype wire
