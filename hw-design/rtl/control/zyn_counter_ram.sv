`default_nettype none

// 32-bit counters in block RAM, any one of which can be added to or zeroed in every cycle. value_o shows
// the counter at index_i three cycles later.
module zyn_counter_ram #(
    parameter int COUNTERS = 256  // a power of two
) (
    input wire clk_i,

    input  wire  [$clog2(COUNTERS)-1:0]            index_i,
    input  wire  [zyn_types::GATED_COUNT_BITS-1:0] amount_i,  // added to the counter
    input  wire                                    zero_i,    // zeroes it instead
    output logic [31:0]                            value_o
);
  localparam int INDEX_BITS = $clog2(COUNTERS);

  if (2 ** $clog2(COUNTERS) != COUNTERS) begin : g_bad_counters
    $error("COUNTERS must be a power of two");
  end

  logic [INDEX_BITS-1:0] index1_q, index2_q, index3_q, index4_q;
  logic [zyn_types::GATED_COUNT_BITS-1:0] amount;
  logic zero;
  logic [31:0] stored, older_q, oldest_q, current;
  logic [2:0] same_q;

  zyn_delay #(.WIDTH(1 + $bits(amount)), .CYCLES(2)) u_change (
      .clk_i,
      .data_i({zero_i, amount_i}),
      .data_o({zero, amount})
  );

  zyn_ram #(.WIDTH(32), .DEPTH(COUNTERS)) u_ram (
      .clk_i,
      .write_i        (1'b1),
      .write_address_i(index3_q),
      .write_data_i   (value_o),
      .read_i         (1'b1),
      .read_address_i (index_i),
      .read_data_o    (stored)
  );

  // The three latest sums were not yet in the RAM when it was read. That covers a read that collides.
  always_comb begin
    if (same_q[0]) current = value_o;
    else if (same_q[1]) current = older_q;
    else if (same_q[2]) current = oldest_q;
    else current = stored;
  end

  always_ff @(posedge clk_i) begin
    index1_q <= index_i;
    index2_q <= index1_q;
    index3_q <= index2_q;
    index4_q <= index3_q;
    same_q   <= {index1_q == index4_q, index1_q == index3_q, index1_q == index2_q};
    value_o  <= zero ? '0 : current + 32'(amount);
    older_q  <= value_o;
    oldest_q <= older_q;
  end
endmodule

`default_nettype wire
