`default_nettype none

// The shared port of one bank: of the clients that address it, the lowest-numbered wins. Word n of a
// buffer is row n / BANKS of bank n % BANKS. The winner's request shows one cycle later.
module zyn_bank_port #(
    parameter int CLIENTS  = 4,   // requesters
    parameter int WRITERS  = 4,   // the first so many of them bring a word
    parameter int BANKS    = 16,  // banks in the buffer; a power of two
    parameter int ROW_BITS = 9    // width of a row number
) (
    input wire                                   clk_i,
    input wire [zyn_types::BANK_NUMBER_BITS-1:0] bank_i,  // this bank; a constant

    input wire [CLIENTS-1:0]                              request_i,  // client 0 in the lowest bit
    input wire [CLIENTS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] address_i,  // a word address for each client
    input wire [WRITERS*zyn_pkg::WORD_BITS-1:0]           word_i,

    output logic [CLIENTS-1:0]            winner_o,  // one-hot, or zero
    output logic [ROW_BITS-1:0]           row_o,     // keeps its value while nobody wins
    output logic [zyn_pkg::WORD_BITS-1:0] word_o
);
  localparam int BANK_NUMBER_BITS = zyn_types::BANK_NUMBER_BITS;
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int BANK_BITS = $clog2(BANKS);
  localparam int CLIENT_BITS = CLIENTS > 1 ? $clog2(CLIENTS) : 1;
  localparam logic [BANK_NUMBER_BITS-1:0] BANK_MASK = BANK_NUMBER_BITS'(BANKS - 1);

  if (2 ** $clog2(BANKS) != BANKS || BANKS > 2 ** BANK_NUMBER_BITS) begin : g_bad_banks
    $error("BANKS must be a power of two, at most 32");
  end
  if (WRITERS < 1 || WRITERS > CLIENTS) begin : g_bad_writers
    $error("WRITERS must be from 1 to CLIENTS");
  end
  if ($clog2(BANKS) + ROW_BITS > ADDRESS_BITS) begin : g_bad_row_bits
    $error("a row and a bank must fit a buffer address");
  end

  logic [CLIENTS-1:0] wanted;
  logic [CLIENT_BITS-1:0] winner;
  logic [ROW_BITS-1:0] row;
  logic [zyn_pkg::WORD_BITS-1:0] word;

  always_comb begin
    winner = '0;
    row    = '0;
    for (int c = CLIENTS - 1; c >= 0; c--) begin
      wanted[c] = request_i[c] && ((address_i[c*ADDRESS_BITS+:BANK_NUMBER_BITS] ^ bank_i) & BANK_MASK) == '0;
      if (wanted[c]) begin
        winner = CLIENT_BITS'(c);
        row    = address_i[c*ADDRESS_BITS+BANK_BITS+:ROW_BITS];
      end
    end
  end

  zyn_word_mux #(.WORDS(WRITERS)) u_word (.select_i(zyn_types::SELECT_BITS'(winner)), .words_i(word_i), .word_o(word));

  always_ff @(posedge clk_i) begin
    winner_o <= '0;
    if (wanted != '0) begin
      winner_o <= CLIENTS'(1) << winner;
      row_o    <= row;
      word_o   <= word;
    end
  end
endmodule

`default_nettype wire
