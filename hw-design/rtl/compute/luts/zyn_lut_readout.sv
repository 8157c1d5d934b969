`default_nettype none

// Four channels of one lane of the output stage. It gives the sums of a beat in the LUT lanes, or else passes on the
// slices'. Ternary and binary weights were taken as 1 or -1, so a multiplier gives their sums the weights' real size.
module zyn_lut_readout #(
    parameter int BEATS = 2  // of one plane
) (
    input wire clk_i,

    // These stay for a whole descriptor
    input wire       int8_i,
    input wire [6:0] scale_i,  // without int8_i

    input wire                            in_luts_i,  // the beat is one of the LUT lanes'
    input wire [zyn_types::BEAT_BITS-1:0] beat_i,     // counted from their first

    // [plane][beat][channel], a cycle after beat_i
    input wire [zyn_pkg::MOST_LUT_PLANES*BEATS*zyn_pkg::WORD_BITS-1:0] waiting_i,

    input  wire  [zyn_pkg::WORD_BITS-1:0] slice_sums_i,  // two cycles after beat_i
    output logic [zyn_pkg::WORD_BITS-1:0] sums_o         // four cycles after it
);
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int LOW_BITS = zyn_pkg::LUT_SUM_BITS;

  logic [zyn_types::BEAT_BITS-1:0] beat, int8_beat;
  logic [6:0] scale;
  logic narrow, in_luts1, in_luts2_q;
  /* verilator lint_off UNUSEDSIGNAL */
  logic [WORD_BITS-1:0] chosen, of_plane_0;
  /* verilator lint_on UNUSEDSIGNAL */
  logic signed [7:0] factor2_q;

  zyn_copy #(.WIDTH(2 * $bits(beat) + 9)) u_controls (
      .clk_i,
      .data_i({beat_i, beat_i, int8_i ? 7'd1 : scale_i, !int8_i, in_luts_i}),
      .data_o({beat, int8_beat, scale, narrow, in_luts1})
  );

  zyn_word_mux #(.WORDS(zyn_pkg::MOST_LUT_PLANES * BEATS)) u_low_bits (
      .select_i(zyn_types::SELECT_BITS'(beat)),
      .words_i (waiting_i),
      .word_o  (chosen)
  );

  zyn_word_mux #(.WORDS(BEATS)) u_high_bits (
      .select_i(zyn_types::SELECT_BITS'(int8_beat)),
      .words_i (waiting_i[BEATS*WORD_BITS-1:0]),
      .word_o  (of_plane_0)
  );

  always_ff @(posedge clk_i) begin
    in_luts2_q <= in_luts1;
    factor2_q  <= in_luts1 ? {1'b0, scale} : '0;
  end

  // An int8 sum is too wide for a multiplier's port. Its low bits go through as they are, and its high bits are added after.
  for (genvar channel = 0; channel < 4; channel++) begin : g_channel
    wire [LOW_BITS-1:0] low = chosen[channel*BITS+:LOW_BITS];
    logic signed [LOW_BITS:0] low2_q;
    logic [BITS-LOW_BITS-1:0] high2_q;
    logic signed [BITS-1:0] scaled3_q, rest3_q, sum_q;

    always_ff @(posedge clk_i) begin
      low2_q    <= {low[LOW_BITS-1] && narrow, low};
      high2_q   <= narrow ? '0 : of_plane_0[channel*BITS+LOW_BITS+:BITS-LOW_BITS];
      scaled3_q <= low2_q * factor2_q;
      rest3_q   <= in_luts2_q ? {high2_q, LOW_BITS'(0)} : slice_sums_i[channel*BITS+:BITS];
      sum_q     <= scaled3_q + rest3_q;
    end

    assign sums_o[channel*BITS+:BITS] = sum_q;
  end
endmodule

`default_nettype wire
