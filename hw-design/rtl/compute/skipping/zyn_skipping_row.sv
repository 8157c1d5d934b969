`default_nettype none

// One row of an array that skips zeros. It queues the activations of its input channel that are not zero, and gives out
// one a cycle, each with the row of its weights. After an entry that is a meeting it waits for the other rows.
module zyn_skipping_row (
    input wire clk_i,
    input wire rst_i,

    // Up to three taps, whose weights lie in consecutive rows
    input  wire  [2:0]                          wanted_i,
    input  wire  [23:0]                         bytes_i,
    input  wire  [zyn_pkg::ROW_NUMBER_BITS-1:0] weight_row_i,
    input  wire                                 meets_i,
    output logic                                crowded_o,     // half of the queue is taken

    output logic arrives_o,  // it has nothing left before a meeting, once this cycle's tap has gone
    input  wire  goes_on_i,  // all rows have met

    // A cycle later. With no tap they are the entry's first byte and row, which serve residuals and parameters.
    output logic                                real_o,
    output logic [7:0]                          byte_o,
    output logic [zyn_pkg::ROW_NUMBER_BITS-1:0] weight_row_o
);
  localparam int DEPTH = 64;
  localparam int ROW_BITS = zyn_pkg::ROW_NUMBER_BITS;

  logic [2:0] next_wanted, left_q;
  logic [23:0] next_bytes, bytes_q;
  logic [ROW_BITS-1:0] next_row, weight_row_q;
  logic [$clog2(DEPTH)-1:0] queued_q;
  logic next_meets, has_next, meets_q;

  wire push = wanted_i != '0 || meets_i;
  wire [1:0] tap = left_q[0] ? 2'd0 : left_q[1] ? 2'd1 : left_q[2] ? 2'd2 : 2'd0;
  wire [2:0] still_left = {left_q[2] && left_q[1:0] != '0, left_q[1] && left_q[0], 1'b0};
  wire takes = meets_q ? goes_on_i : still_left == '0;

  assign arrives_o = meets_q && still_left == '0;
  assign crowded_o = queued_q[$clog2(DEPTH)-1];

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(4 + 24 + ROW_BITS), .DEPTH(DEPTH), .POP_WAITS(1)) u_queue (
      .clk_i,
      .rst_i,
      .push_i (push),
      .data_i ({meets_i, wanted_i, bytes_i, weight_row_i}),
      .ready_o(),
      .pop_i  (takes),
      .data_o ({next_meets, next_wanted, next_bytes, next_row}),
      .valid_o(has_next)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  always_ff @(posedge clk_i) begin
    left_q <= still_left;
    if (takes) begin
      left_q       <= has_next ? next_wanted : '0;
      meets_q      <= has_next && next_meets;
      bytes_q      <= next_bytes;
      weight_row_q <= next_row;
    end
    queued_q <= queued_q + $bits(queued_q)'(push) - $bits(queued_q)'(takes && has_next);

    real_o       <= left_q != '0;
    byte_o       <= bytes_q[tap*8+:8];
    weight_row_o <= weight_row_q + ROW_BITS'(tap);

    if (rst_i) begin
      left_q   <= '0;
      meets_q  <= 1'b0;
      queued_q <= '0;
    end
  end
endmodule

`default_nettype wire
