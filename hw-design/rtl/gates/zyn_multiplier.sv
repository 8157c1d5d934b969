`default_nettype none

// A signed value times an unsigned factor, in log2(FACTOR_BITS) cycles. It is a tree of adders, because the
// array and the output stage leave the smaller engines no DSP slices.
module zyn_multiplier #(
    parameter int VALUE_BITS  = 16,  // width of the value
    parameter int FACTOR_BITS = 16   // width of the factor; a power of two
) (
    input  wire                               clk_i,
    input  wire  [VALUE_BITS-1:0]             value_i,
    input  wire  [FACTOR_BITS-1:0]            factor_i,
    output logic [VALUE_BITS+FACTOR_BITS-1:0] product_o
);
  localparam int LEVELS = $clog2(FACTOR_BITS);

  if (2 ** $clog2(FACTOR_BITS) != FACTOR_BITS) begin : g_bad_factor_bits
    $error("FACTOR_BITS must be a power of two");
  end

  // A node is the value times 2^level bits of the factor.
  for (genvar level = 0; level <= LEVELS; level++) begin : g_level
    localparam int BITS = VALUE_BITS + 2 ** level;

    for (genvar node = 0; node < FACTOR_BITS / 2 ** level; node++) begin : g_node
      logic [BITS-1:0] product;

      if (level == 0) begin : g_bit
        assign product = {value_i[VALUE_BITS-1], value_i} & {BITS{factor_i[node]}};
      end else begin : g_sum
        localparam int HALF = 2 ** (level - 1);
        wire [BITS-HALF-1:0] low = g_level[level-1].g_node[2*node].product;
        wire [BITS-HALF-1:0] high = g_level[level-1].g_node[2*node+1].product;
        wire [BITS-HALF-1:0] low_shifted = {{HALF{low[BITS-HALF-1]}}, low[BITS-HALF-1:HALF]};
        logic [BITS-1:0] product_q;

        always_ff @(posedge clk_i) product_q <= {high + low_shifted, low[HALF-1:0]};
        assign product = product_q;
      end
    end
  end

  assign product_o = g_level[LEVELS].g_node[0].product;
endmodule

`default_nettype wire
