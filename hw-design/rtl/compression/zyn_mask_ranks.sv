`default_nettype none

// For each bit of a mask, how many below it are set, and how many are set in all. It takes two cycles.
module zyn_mask_ranks (
    input wire clk_i,

    input  wire  [zyn_pkg::WORD_BYTES-1:0]                           mask_i,
    output logic [zyn_pkg::WORD_BYTES*zyn_pkg::WORD_OFFSET_BITS-1:0] ranks_o,
    output logic [zyn_pkg::WORD_OFFSET_BITS:0]                       count_o
);
  localparam int RANK_BITS = zyn_pkg::WORD_OFFSET_BITS;

  // The bits set in a half of the mask, as gates: a sum of single bits would become a row of carry chains.
  function automatic logic [RANK_BITS-1:0] ones(input logic [7:0] bits);
    logic carry;
    ones = '0;
    for (int index = 0; index < 8; index++) begin
      carry = bits[index];
      for (int place = 0; place < RANK_BITS; place++) {carry, ones[place]} = {carry && ones[place], carry ^ ones[place]};
    end
  endfunction

  logic [RANK_BITS-1:0] lower_q, upper_q;

  always_ff @(posedge clk_i) begin
    lower_q <= ones(mask_i[7:0]);
    upper_q <= ones(mask_i[15:8]);
    count_o <= {1'b0, lower_q} + {1'b0, upper_q};
  end

  for (genvar place = 0; place < zyn_pkg::WORD_BYTES; place++) begin : g_place
    localparam logic [7:0] BELOW = 8'(2 ** (place % 8) - 1);
    logic [RANK_BITS-1:0] in_half_q;

    always_ff @(posedge clk_i) begin
      in_half_q <= ones(mask_i[place/8*8+:8] & BELOW);
      ranks_o[place*RANK_BITS+:RANK_BITS] <= place < 8 ? in_half_q : lower_q + in_half_q;
    end
  end
endmodule

`default_nettype wire
