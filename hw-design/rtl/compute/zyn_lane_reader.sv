`default_nettype none

// Fetches one lane's 16 activations for a step: finds their address, picks them out of the buffer's window
// from any byte, and puts the pad value in place of those outside the input.
//
// Counted from the inputs: word_o shows after 2 cycles, the window is taken after 5, and the taps show
// after 8. All but lane 0 rely on the descriptor to keep their words inside lane 0's window.
module zyn_lane_reader #(
    parameter int BANKS = 8  // words in the window
) (
    input wire       clk_i,
    input wire [3:0] lane_i,  // this lane; a constant

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t                 tile_i,              // stays until its last result
    input wire zyn_types::pixel_t                 pixel_i,             // this lane's
    /* verilator lint_on UNUSEDSIGNAL */
    input wire [zyn_pkg::X_BITS-1:0]              tap_x_i,             // added to the pixel's x
    input wire [zyn_types::TAP_Y_BITS-1:0]        tap_y_i,             // added to its y
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] tap_row_i,           // added to its row
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] tap_plane_i,         // likewise
    input wire                                    residual_i,          // read a whole word instead, with no padding
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] residual_address_i,  // lane 0's

    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] word_o,        // address of the tap's first word
    input  wire  [BANKS/2*zyn_pkg::WORD_BITS-1:0]   even_banks_i,  // the window's banks 0, 2, 4 and so on
    input  wire  [BANKS/2*zyn_pkg::WORD_BITS-1:0]   odd_banks_i,   // and 1, 3, 5

    input  wire  [7:0]                    pad_value_i,  // 7 cycles after the other inputs
    output logic [zyn_pkg::WORD_BITS-1:0] tap_o,
    output logic [zyn_pkg::WORD_BITS-1:0] next_tap_o  // the following word; meaningful only when tap_o is a whole word
);
  localparam int WORD_BYTES = zyn_pkg::WORD_BYTES;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int TAP_Y_BITS = zyn_types::TAP_Y_BITS;
  localparam int BANK_BITS = $clog2(BANKS);
  localparam int OFFSET_BITS = zyn_pkg::WORD_OFFSET_BITS;
  localparam int TAP_X_BITS = zyn_pkg::X_BITS + 1;
  localparam int X_SIGN = TAP_X_BITS - 1;
  // A byte's place in two neighbouring words, and the place after their last.
  localparam int PLACE_BITS = OFFSET_BITS + 1;
  localparam logic [PLACE_BITS:0] PAIR_END = (PLACE_BITS + 1)'(2 * WORD_BYTES);
  localparam int MASK_BITS = WORD_BYTES + 1;
  localparam int COARSE_BITS = WORD_BITS + 3 * 8;  // a word, and the bytes that the last shift can bring in

  if (BANKS < 4 || 2 ** $clog2(BANKS) != BANKS) begin : g_bad_banks
    $error("BANKS must be a power of two, at least 4");
  end

  // Stage 1: where the tap is.
  logic [TAP_X_BITS-1:0] x1_q;
  logic [TAP_Y_BITS-1:0] y1_q;
  logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] row1_q;
  logic residual1_q;

  wire [TAP_X_BITS-1:0] x = TAP_X_BITS'(pixel_i.x) + TAP_X_BITS'($signed(tap_x_i));
  wire [TAP_X_BITS-1:0] residual_x = TAP_X_BITS'({lane_i, OFFSET_BITS'(0)});

  always_ff @(posedge clk_i) begin
    x1_q        <= residual_i ? residual_x : x;
    y1_q        <= TAP_Y_BITS'(pixel_i.y) + tap_y_i;
    row1_q      <= residual_i ? residual_address_i : pixel_i.row + tap_row_i + tap_plane_i;
    residual1_q <= residual_i;
  end

  // Stage 2: its address, and its distance from both ends of the row.
  logic [TAP_X_BITS-1:0] x2_q, room2_q;
  logic row_exists2_q, residual2_q;

  always_ff @(posedge clk_i) begin
    word_o        <= row1_q + x1_q[OFFSET_BITS+:zyn_pkg::BUFFER_ADDRESS_BITS];
    x2_q          <= x1_q;
    room2_q       <= TAP_X_BITS'(tile_i.input_row_bytes) - x1_q;
    row_exists2_q <= y1_q < TAP_Y_BITS'(tile_i.input_rows);  // a negative y reads as a large one
    residual2_q   <= residual1_q;
  end

  // Stage 3: bytes first3_q up to but excluding end3_q of the two words are real.
  logic [PLACE_BITS:0] first3_q, end3_q;
  logic [BANK_BITS+OFFSET_BITS-1:0] byte3_q;

  always_ff @(posedge clk_i) begin
    byte3_q <= {word_o[BANK_BITS-1:0], x2_q[OFFSET_BITS-1:0]};

    if (!x2_q[X_SIGN]) first3_q <= '0;
    else if (&x2_q[X_SIGN:PLACE_BITS]) first3_q <= PAIR_END - {1'b0, x2_q[PLACE_BITS-1:0]};
    else first3_q <= PAIR_END;

    if (residual2_q) end3_q <= PAIR_END;
    else if (!row_exists2_q || room2_q[X_SIGN]) end3_q <= '0;
    else if (room2_q[X_SIGN-1:PLACE_BITS] != '0) end3_q <= PAIR_END;
    else end3_q <= {1'b0, room2_q[PLACE_BITS-1:0]};
  end

  // Stage 4: a bit for each byte of the tap, and one for the whole next tap.
  logic [MASK_BITS-1:0] real4_q, real7;
  logic [BANK_BITS+OFFSET_BITS-1:0] byte5;

  always_ff @(posedge clk_i) real4_q <= ({MASK_BITS{1'b1}} << first3_q) & ~({MASK_BITS{1'b1}} << end3_q);

  zyn_delay #(.WIDTH(BANK_BITS + OFFSET_BITS), .CYCLES(2)) u_byte (.clk_i, .data_i(byte3_q), .data_o(byte5));
  zyn_delay #(.WIDTH(MASK_BITS), .CYCLES(3)) u_real (.clk_i, .data_i(real4_q), .data_o(real7));

  // Stage 6: two neighbouring words are always one from an even bank and one from an odd bank.
  wire [BANK_BITS-1:0] bank = byte5[OFFSET_BITS+:BANK_BITS];
  wire [BANK_BITS-2:0] odd_pair = bank[BANK_BITS-1:1];
  wire [BANK_BITS-2:0] even_pair = odd_pair + (BANK_BITS - 1)'(bank[0]);
  logic [WORD_BITS-1:0] even, odd, even6_q, odd6_q;
  logic [PLACE_BITS-1:0] byte6_q;

  zyn_word_mux #(.WORDS(BANKS / 2)) u_even (
      .select_i(zyn_types::SELECT_BITS'(even_pair)),
      .words_i (even_banks_i),
      .word_o  (even)
  );

  zyn_word_mux #(.WORDS(BANKS / 2)) u_odd (
      .select_i(zyn_types::SELECT_BITS'(odd_pair)),
      .words_i (odd_banks_i),
      .word_o  (odd)
  );

  always_ff @(posedge clk_i) begin
    even6_q <= even;
    odd6_q  <= odd;
    byte6_q <= byte5[PLACE_BITS-1:0];
  end

  // Stages 7 and 8: shift by whole 32-bit words, then by bytes, and pad.
  wire [WORD_BITS-1:0] first_word = byte6_q[OFFSET_BITS] ? odd6_q : even6_q;
  wire [WORD_BITS-1:0] second_word = byte6_q[OFFSET_BITS] ? even6_q : odd6_q;
  wire [2*WORD_BITS-1:0] both_words = {second_word, first_word};
  logic [COARSE_BITS-1:0] coarse7_q;
  logic [WORD_BITS-1:0] second7_q;
  logic [1:0] byte7_q;
  wire [WORD_BITS-1:0] aligned = coarse7_q[{3'd0, byte7_q, 3'd0}+:WORD_BITS];

  always_ff @(posedge clk_i) begin
    coarse7_q <= both_words[{1'b0, byte6_q[3:2], 5'd0}+:COARSE_BITS];
    second7_q <= second_word;
    byte7_q   <= byte6_q[1:0];
    for (int i = 0; i < WORD_BYTES; i++) tap_o[i*8+:8] <= real7[i] ? aligned[i*8+:8] : pad_value_i;
    next_tap_o <= real7[MASK_BITS-1] ? second7_q : {WORD_BYTES{pad_value_i}};
  end
endmodule

`default_nettype wire
