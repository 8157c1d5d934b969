`default_nettype none

// Transposes blocks of 16 words of 16 bytes. Word n of a block's transpose shows 17 cycles after the block's word n.
//
// Blocks take turns to move through one square of registers by rows and by columns, so that each leaves the way the
// next comes in. It cannot pause: from the first word on, one must come in every cycle.
module zyn_transposer (
    input wire clk_i,
    input wire active_i,  // everything holds while this is low

    input  wire                           early_i,  // high in every cycle up to two before the first word
    input  wire  [zyn_pkg::WORD_BITS-1:0] word_i,
    output logic [zyn_pkg::WORD_BITS-1:0] word_o
);
  localparam int SIDE = zyn_pkg::CHANNELS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;

  logic [$clog2(SIDE):0] count_q;
  logic [WORD_BITS-1:0] first_column;
  logic by_columns_q;

  always_ff @(posedge clk_i) begin
    count_q      <= early_i ? '0 : count_q + 1'b1;
    by_columns_q <= count_q[$clog2(SIDE)];
  end

  for (genvar above = 0; above < SIDE; above++) begin : g_row
    localparam int ROW = SIDE - 1 - above;
    logic [WORD_BITS-1:0] bytes, from_below;

    if (above == 0) begin : g_entry
      assign from_below = word_i;
    end else begin : g_inside
      assign from_below = g_row[above-1].bytes;
    end

    zyn_transposer_row u_row (
        .clk_i,
        .active_i,
        .by_columns_i(count_q[$clog2(SIDE)]),
        .row_i       (from_below),
        .byte_i      (word_i[ROW*8+:8]),
        .bytes_o     (bytes)
    );
    assign first_column[ROW*8+:8] = bytes[7:0];
  end

  always_ff @(posedge clk_i) word_o <= by_columns_q ? first_column : g_row[SIDE-1].bytes;
endmodule

`default_nettype wire
