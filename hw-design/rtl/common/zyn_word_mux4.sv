`default_nettype none

// One of four words: exactly one LUT for each bit.
module zyn_word_mux4 (
    input  wire  [1:0]                    select_i,
    input  wire  [zyn_pkg::WORD_BITS-1:0] word0_i,
    input  wire  [zyn_pkg::WORD_BITS-1:0] word1_i,
    input  wire  [zyn_pkg::WORD_BITS-1:0] word2_i,
    input  wire  [zyn_pkg::WORD_BITS-1:0] word3_i,
    output logic [zyn_pkg::WORD_BITS-1:0] word_o
);
  always_comb begin
    case (select_i)
      2'd0:    word_o = word0_i;
      2'd1:    word_o = word1_i;
      2'd2:    word_o = word2_i;
      default: word_o = word3_i;
    endcase
  end
endmodule

`default_nettype wire
