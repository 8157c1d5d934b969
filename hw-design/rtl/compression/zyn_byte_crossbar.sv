`default_nettype none

// Each byte of the result is any byte of a word.
module zyn_byte_crossbar (
    input  wire  [zyn_pkg::WORD_BYTES*zyn_pkg::WORD_OFFSET_BITS-1:0] sources_i,  // for each byte
    input  wire  [zyn_pkg::WORD_BITS-1:0]                            word_i,
    output logic [zyn_pkg::WORD_BITS-1:0]                            word_o
);
  localparam int SOURCE_BITS = zyn_pkg::WORD_OFFSET_BITS;

  for (genvar place = 0; place < zyn_pkg::WORD_BYTES; place++) begin : g_byte
    assign word_o[place*8+:8] = word_i[{sources_i[place*SOURCE_BITS+:SOURCE_BITS], 3'd0}+:8];
  end
endmodule

`default_nettype wire
