`default_nettype none

// Rows of 16 words: word n is in row n / 16 of bank n % 16. Every read port can write a word in each cycle, unless
// two meet in one bank. The compute unit reads a whole row, which shows three cycles after its number.
//
// A packed word goes to 2, 4 or 8 neighbouring banks at once, and each expands its share. So packed weights
// arrive that many times faster, and are not held to a word a cycle on each port.
//
// The LUT lanes have RAMs of their own in the same banks, which are loaded from zyn_pkg::FIRST_LUT_ROW on. Each read
// gives one of their rows too.
module zyn_weight_buffer #(
    parameter int ROWS        = 512,  // rows of 256 bytes
    parameter int PORTS       = 4,    // writers
    parameter int ROWS_READ   = 1,    // 2 gives the even and the odd row of a pair, whichever is asked for
    parameter bit EXPANDERS   = 1,    // without them no word may be packed
    parameter int ULTRA_BANKS = 0,    // so many of the banks are in UltraRAM
    parameter bit LUT_LANES   = 0,
    parameter int ROW_NUMBERS = 1     // 16 lets each bank read a row of its own
) (
    input wire clk_i,
    input wire rst_i,  // only holds off the assertions

    input  wire  [PORTS-1:0]                              load_i,           // one for each read port
    input  wire  [PORTS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] load_address_i,
    input  wire  [PORTS*zyn_types::SPAN_BITS-1:0]         load_span_i,      // low address bits that take every value
    input  wire  [PORTS-1:0]                              load_codebook_i,
    output logic [PORTS-1:0]                              load_refused_o,   // in the same cycle; it must be repeated
    input  wire  [PORTS*zyn_pkg::WORD_BITS-1:0]           load_word_i,      // a cycle later

    /* verilator lint_off UNUSEDSIGNAL */
    input wire                                      codebook_write_i,
    input wire [zyn_pkg::CODEBOOK_ADDRESS_BITS-1:0] codebook_address_i,  // the codebook, then the index
    input wire [7:0]                                codebook_entry_i,

    input  wire                                             read_i,
    input  wire  [ROW_NUMBERS*zyn_pkg::ROW_NUMBER_BITS-1:0] read_row_i,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic [ROWS_READ*zyn_pkg::WEIGHT_ROW_BITS-1:0]   row_o,     // word 0 in the lowest bits
    output logic [zyn_pkg::WEIGHT_ROW_BITS-1:0]             lut_row_o
);
  localparam int SPAN_BITS = zyn_types::SPAN_BITS;
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int BANKS = zyn_pkg::WEIGHT_ROW_WORDS;
  localparam int BANK_BITS = $clog2(BANKS);
  localparam int ROW_BITS = $clog2(ROWS);
  localparam int PAIR_BITS = $clog2(ROWS_READ);
  localparam int LUT_BIT = BANK_BITS + $clog2(zyn_pkg::FIRST_LUT_ROW);  // of an address
  localparam int PLACE_BITS = 2 + SPAN_BITS + ROW_BITS;  // whether a word is for the LUT lanes, its codebook, span and row

  if (ROWS_READ < 1 || ROWS_READ > 2) begin : g_bad_rows_read
    $error("ROWS_READ must be 1 or 2");
  end
  if (ROWS < 2 * ROWS_READ || ROWS % ROWS_READ != 0 || ROWS > 2 ** zyn_pkg::ROW_NUMBER_BITS) begin : g_bad_rows
    $error("ROWS must be at least two whole reads, and within the reach of a row number");
  end

  if (LUT_LANES && ROWS > zyn_pkg::FIRST_LUT_ROW) begin : g_bad_lut_rows
    $error("with LUT lanes, ROWS must end before theirs start");
  end

  logic [PORTS*PLACE_BITS-1:0] places_q;

  always_ff @(posedge clk_i)
    for (int p = 0; p < PORTS; p++)
      places_q[p*PLACE_BITS+:PLACE_BITS] <= {
        load_address_i[p*ADDRESS_BITS+LUT_BIT],
        load_codebook_i[p],
        load_span_i[p*SPAN_BITS+:SPAN_BITS],
        load_address_i[p*ADDRESS_BITS+BANK_BITS+:ROW_BITS]
      };

  zyn_bank_conflicts #(.CLIENTS(PORTS), .BANKS(BANKS), .SPANS(EXPANDERS)) u_conflicts (
      .request_i(load_i),
      .address_i(load_address_i),
      .span_i   (load_span_i),
      .refused_o(load_refused_o)
  );

  for (genvar b = 0; b < BANKS; b++) begin : g_bank
    logic [PORTS-1:0] wanted;
    logic won, won_for_luts, write, for_luts, read_q;
    logic [ROW_BITS-1:0] won_row, row;
    logic [ROW_BITS-PAIR_BITS-1:0] read_row_q;
    logic [WORD_BITS-1:0] word, weights;
    /* verilator lint_off UNUSEDSIGNAL */
    logic [SPAN_BITS-1:0] span;
    logic codebook;
    /* verilator lint_on UNUSEDSIGNAL */

    for (genvar p = 0; p < PORTS; p++) begin : g_port
      wire [BANK_BITS-1:0] spanned = EXPANDERS ? BANK_BITS'(load_span_i[p*SPAN_BITS+:SPAN_BITS]) : '0;
      assign wanted[p] = load_i[p] && ((load_address_i[p*ADDRESS_BITS+:BANK_BITS] ^ BANK_BITS'(b)) & ~spanned) == '0;
    end

    /* verilator lint_off PINCONNECTEMPTY */
    zyn_bank_port #(.CLIENTS(PORTS), .WRITERS(PORTS), .PLACE_BITS(PLACE_BITS)) u_port (
        .clk_i,
        .wanted_i(wanted),
        .place_i (places_q),
        .word_i  (load_word_i),
        .write_o (won),
        .read_o  (),
        .place_o ({won_for_luts, codebook, span, won_row}),
        .word_o  (word)
    );
    /* verilator lint_on PINCONNECTEMPTY */

    if (EXPANDERS) begin : g_expanded
      zyn_weight_expander u_expander (
          .clk_i,
          .entry_write_i     (codebook_write_i),
          .entry_address_i   (codebook_address_i),
          .entry_i           (codebook_entry_i),
          .valid_i           (won),
          .span_i            (span),
          .codebook_i        (codebook),
          .word_i            (word),
          .four_bit_indices_i(word[b%2*4*CHANNELS+:4*CHANNELS]),
          .two_bit_indices_i (word[b%4*2*CHANNELS+:2*CHANNELS]),
          .one_bit_indices_i (word[b%8*CHANNELS+:CHANNELS]),
          .weights_o         (weights)
      );

      always_ff @(posedge clk_i) {write, for_luts, row} <= {won, won_for_luts, won_row};
    end else begin : g_plain
      assign {write, for_luts, row, weights} = {won, won_for_luts, won_row, word};
    end

    zyn_copy #(.WIDTH(1 + $bits(read_row_q))) u_read_row (
        .clk_i,
        .data_i({read_i, read_row_i[b%ROW_NUMBERS*zyn_pkg::ROW_NUMBER_BITS+PAIR_BITS+:ROW_BITS-PAIR_BITS]}),
        .data_o({read_q, read_row_q})
    );

    for (genvar r = 0; r < ROWS_READ; r++) begin : g_row
      /* verilator lint_off PINCONNECTEMPTY */
      zyn_bank_ram #(.DEPTH(ROWS / ROWS_READ), .ULTRA(b < ULTRA_BANKS), .READS_BACK(0)) u_ram (
          .clk_i,
          .a_write_i  (write && !(LUT_LANES && for_luts) && (ROWS_READ == 1 || row[0] == 1'(r))),
          .a_read_i   (1'b0),
          .a_address_i(row[ROW_BITS-1:PAIR_BITS]),
          .a_data_i   (weights),
          .a_data_o   (),
          .b_read_i   (read_q),
          .b_address_i(read_row_q),
          .b_data_o   (row_o[(r*BANKS+b)*WORD_BITS+:WORD_BITS])
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end

    if (LUT_LANES) begin : g_lut_rows
      /* verilator lint_off PINCONNECTEMPTY */
      zyn_bank_ram #(.DEPTH(ROWS / ROWS_READ), .ULTRA(b < ULTRA_BANKS), .READS_BACK(0)) u_ram (
          .clk_i,
          .a_write_i  (write && for_luts),
          .a_read_i   (1'b0),
          .a_address_i(row[ROW_BITS-PAIR_BITS-1:0]),
          .a_data_i   (weights),
          .a_data_o   (),
          .b_read_i   (read_q),
          .b_address_i(read_row_q),
          .b_data_o   (lut_row_o[b*WORD_BITS+:WORD_BITS])
      );
      /* verilator lint_on PINCONNECTEMPTY */
    end else begin : g_no_lut_rows
      assign lut_row_o[b*WORD_BITS+:WORD_BITS] = '0;
    end
  end

`ifndef SYNTHESIS
  for (genvar p = 0; p < PORTS; p++) begin : g_load
    wire [31:0] row = 32'(load_address_i[p*ADDRESS_BITS+BANK_BITS+:ADDRESS_BITS-BANK_BITS]);

    inside_the_buffer :
    assert property (@(posedge clk_i) disable iff (rst_i)
        load_i[p] |-> row < ROWS || (LUT_LANES && row - zyn_pkg::FIRST_LUT_ROW < ROWS / ROWS_READ))
    else $error("a load lies beyond the weight buffer");

    packing_needs_expanders :
    assert property (@(posedge clk_i) disable iff (rst_i)
        load_i[p] && !EXPANDERS |-> load_span_i[p*SPAN_BITS+:SPAN_BITS] == '0)
    else $error("packed weights came to an engine without expanders");
  end
`endif
endmodule

`default_nettype wire
