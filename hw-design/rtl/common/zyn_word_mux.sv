`default_nettype none

// One of WORDS words, through a tree of four-way multiplexers. These are the engine's widest structures,
// and left to itself Yosys takes up to twice the LUTs for them.
module zyn_word_mux #(
    parameter int WORDS = 4  // 1 to 64
) (
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire  [zyn_types::SELECT_BITS-1:0]   select_i,  // below WORDS
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [WORDS*zyn_pkg::WORD_BITS-1:0] words_i,   // word 0 in the lowest bits
    output logic [zyn_pkg::WORD_BITS-1:0]       word_o
);
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int LEVELS = ($clog2(WORDS) + 1) / 2;

  if (WORDS < 1 || WORDS > 2 ** zyn_types::SELECT_BITS) begin : g_bad_words
    $error("WORDS must be from 1 to 64");
  end

  for (genvar level = 0; level <= LEVELS; level++) begin : g_level
    localparam int NODES = (WORDS + 4 ** level - 1) / 4 ** level;
    localparam int LAST_BELOW = level == 0 ? 0 : (4 * WORDS - 1) / 4 ** level;

    for (genvar node = 0; node < NODES; node++) begin : g_node
      logic [WORD_BITS-1:0] word;

      if (level == 0) begin : g_input
        assign word = words_i[node*WORD_BITS+:WORD_BITS];
      end else if (4 * node == LAST_BELOW) begin : g_alone
        assign word = g_level[level-1].g_node[4*node].word;
      end else begin : g_choice
        localparam int THIRD = 4 * node + 2 > LAST_BELOW ? LAST_BELOW : 4 * node + 2;
        localparam int FOURTH = 4 * node + 3 > LAST_BELOW ? LAST_BELOW : 4 * node + 3;

        zyn_word_mux4 u_mux (
            .select_i(select_i[2*level-2+:2]),
            .word0_i (g_level[level-1].g_node[4*node].word),
            .word1_i (g_level[level-1].g_node[4*node+1].word),
            .word2_i (g_level[level-1].g_node[THIRD].word),
            .word3_i (g_level[level-1].g_node[FOURTH].word),
            .word_o  (word)
        );
      end
    end
  end

  assign word_o = g_level[LEVELS].g_node[0].word;
endmodule

`default_nettype wire
