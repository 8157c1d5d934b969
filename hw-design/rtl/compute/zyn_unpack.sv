`default_nettype none

// Splits the packed sums of a column's cascades into their two output channels, and adds the cascades up.
// Takes log2(CASCADES) cycles.
module zyn_unpack #(
    parameter int PACK_SHIFT = 19,  // bits between the two sums
    parameter int CASCADES   = 2    // a power of two
) (
    input  wire                                clk_i,
    input  wire  [CASCADES*2*PACK_SHIFT-1:0]   sums_i,   // the packed sum of each cascade
    output logic [zyn_types::PRODUCT_BITS-1:0] low_o,    // the even output channel
    output logic [zyn_types::PRODUCT_BITS-1:0] high_o,   // the odd one
    output logic                               borrow_o  // still to be added to high_o
);
  localparam int PRODUCT_BITS = zyn_types::PRODUCT_BITS;

  if (2 ** $clog2(CASCADES) != CASCADES) begin : g_bad_cascades
    $error("CASCADES must be a power of two");
  end
  if (PACK_SHIFT > PRODUCT_BITS) begin : g_bad_pack_shift
    $error("PACK_SHIFT must be at most PRODUCT_BITS");
  end

  // A binary tree in heap order: node n adds nodes 2n and 2n + 1, and the cascades are the leaves. A negative
  // low sum has borrowed one from its high sum. Each adder repays one borrow as its carry, and hands one on.
  for (genvar n = 1; n < 2 * CASCADES; n++) begin : g_node
    logic [PRODUCT_BITS-1:0] low, high;
    logic borrow;

    if (n >= CASCADES) begin : g_leaf
      wire signed [PACK_SHIFT-1:0] low_sum = sums_i[(n-CASCADES)*2*PACK_SHIFT+:PACK_SHIFT];
      wire signed [PACK_SHIFT-1:0] high_sum = sums_i[(n-CASCADES)*2*PACK_SHIFT+PACK_SHIFT+:PACK_SHIFT];

      assign low    = PRODUCT_BITS'(low_sum);
      assign high   = PRODUCT_BITS'(high_sum);
      assign borrow = low_sum[PACK_SHIFT-1];
    end else begin : g_adder
      logic [PRODUCT_BITS-1:0] low_q, high_q;
      (* keep *) logic borrow_q;  // a shift-register LUT in its place would be too slow for the accumulator
      wire [PRODUCT_BITS:0] with_carry = {g_node[2*n].high, 1'b1} + {g_node[2*n+1].high, g_node[2*n+1].borrow};

      always_ff @(posedge clk_i) begin
        low_q    <= g_node[2*n].low + g_node[2*n+1].low;
        high_q   <= PRODUCT_BITS'(with_carry >> 1);
        borrow_q <= g_node[2*n].borrow;
      end

      assign low    = low_q;
      assign high   = high_q;
      assign borrow = borrow_q;
    end
  end

  assign low_o    = g_node[1].low;
  assign high_o   = g_node[1].high;
  assign borrow_o = g_node[1].borrow;
endmodule

`default_nettype wire
