`default_nettype none

// Packs the bytes of a block's words that are not zeros end to end, and gives each word's mask. Packed byte n belongs in
// lane n % 16 of word n / 16. Every lane is written for every word: one that gets no byte writes noise to the place of
// its next, which that then replaces.
module zyn_byte_packer (
    input wire clk_i,

    input wire                          valid_i,
    input wire                          first_i,  // of its block
    input wire [7:0]                    zero_i,
    input wire [zyn_pkg::WORD_BITS-1:0] word_i,

    // Five cycles later
    output logic [zyn_pkg::WORD_BYTES-1:0]   mask_o,    // the bytes that are kept
    output logic [zyn_pkg::WORD_BITS-1:0]    lanes_o,
    output logic [zyn_pkg::WORD_BYTES*4-1:0] places_o,  // for each lane, the packed word that it writes
    output logic [8:0]                       bytes_o    // packed so far, this word's included
);
  localparam int LANES = zyn_pkg::WORD_BYTES;
  localparam int RANK_BITS = zyn_pkg::WORD_OFFSET_BITS;

  logic [LANES-1:0] mask1_q, mask3;
  logic [LANES*RANK_BITS-1:0] ranks3, sources4_q, sources5_q;
  logic [RANK_BITS:0] count3;
  logic [7:0] start4_q;
  logic [8:0] end4_q;
  logic [zyn_pkg::WORD_BITS-1:0] word5;
  logic valid3, first3;

  zyn_mask_ranks u_ranks (.clk_i, .mask_i(mask1_q), .ranks_o(ranks3), .count_o(count3));
  zyn_delay #(.WIDTH(LANES), .CYCLES(2)) u_early_mask (.clk_i, .data_i(mask1_q), .data_o(mask3));
  zyn_delay #(.WIDTH(LANES), .CYCLES(2)) u_mask (.clk_i, .data_i(mask3), .data_o(mask_o));
  zyn_delay #(.WIDTH(2), .CYCLES(3)) u_valid (.clk_i, .data_i({valid_i, first_i}), .data_o({valid3, first3}));
  zyn_delay #(.WIDTH($bits(word5)), .CYCLES(5)) u_word (.clk_i, .data_i(word_i), .data_o(word5));
  zyn_byte_crossbar u_crossbar (.sources_i(sources5_q), .word_i(word5), .word_o(lanes_o));

  wire [8:0] start3 = first3 ? '0 : end4_q;
  wire [RANK_BITS-1:0] first_lane = start4_q[RANK_BITS-1:0];
  wire [3:0] first_word = start4_q[7:RANK_BITS];
  /* verilator lint_off UNUSEDSIGNAL */
  wire [2*LANES*RANK_BITS-1:0] rotated = {2{sources4_q}} << {first_lane, 2'd0};
  /* verilator lint_on UNUSEDSIGNAL */
  wire [LANES-1:0] wraps = ~({LANES{1'b1}} << first_lane);

  always_ff @(posedge clk_i) begin
    start4_q <= start3[7:0];
    if (valid3) end4_q <= start3 + 9'(count3);
    sources5_q <= rotated[LANES*RANK_BITS+:LANES*RANK_BITS];
    bytes_o    <= end4_q;
  end

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    // Which byte of the word is the one with this rank.
    logic [RANK_BITS-1:0] source;

    always_comb begin
      source = '0;
      for (int place = lane; place < LANES; place++)
        source = source | (mask3[place] && ranks3[place*RANK_BITS+:RANK_BITS] == RANK_BITS'(lane) ? RANK_BITS'(place) : '0);
    end

    always_ff @(posedge clk_i) begin
      mask1_q[lane]                          <= word_i[lane*8+:8] != zero_i;
      sources4_q[lane*RANK_BITS+:RANK_BITS] <= source;
      places_o[lane*4+:4]                    <= wraps[lane] ? first_word + 1'b1 : first_word;
    end
  end
endmodule

`default_nettype wire
