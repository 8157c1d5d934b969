`default_nettype none

// Turns a row of the weight buffer into the array's 16 x 16 weights, two cycles later. Word i holds input
// channel i's weight for each output channel.
//
// A depthwise step uses an eighth of a row: one word for its tap, which goes on the diagonal, and one for
// the next tap, which goes two rows further down, where zyn_array brings that tap in.
module zyn_weight_feed (
    input wire clk_i,

    input wire depthwise_i,
    input wire unit_weights_i,  // every depthwise weight is 1
    input wire pair_taps_i,     // the slot's second word is used too

    input  wire  [zyn_pkg::WEIGHT_ROW_BITS-1:0] row_i,
    input  wire  [zyn_types::SLOT_BITS-1:0]     slot_i,    // which eighth of the row
    output logic [zyn_pkg::WEIGHT_ROW_BITS-1:0] weights_o  // [input channel][output channel]
);
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam logic [WORD_BITS-1:0] ONES = {CHANNELS{8'd1}};
  localparam int TAP_OFFSET_BITS = $clog2(2 * WORD_BITS);  // a tap's first bit in its slot

  logic [zyn_pkg::WEIGHT_ROW_BITS-1:0] row_q;
  logic [WORD_BITS-1:0] tap_q, next_tap_q;

  always_ff @(posedge clk_i) begin
    row_q      <= row_i;
    tap_q      <= unit_weights_i ? ONES : row_i[{slot_i, TAP_OFFSET_BITS'(0)}+:WORD_BITS];
    next_tap_q <= !pair_taps_i ? '0 : unit_weights_i ? ONES : row_i[{slot_i, TAP_OFFSET_BITS'(WORD_BITS)}+:WORD_BITS];

    if (depthwise_i) begin
      weights_o <= '0;
      for (int c = 0; c < CHANNELS; c++) begin
        weights_o[(c*CHANNELS+c)*8+:8] <= tap_q[c*8+:8];
        weights_o[((c+2)%CHANNELS*CHANNELS+c)*8+:8] <= next_tap_q[c*8+:8];
      end
    end else begin
      weights_o <= row_q;
    end
  end
endmodule

`default_nettype wire
