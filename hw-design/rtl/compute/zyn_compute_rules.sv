`ifndef SYNTHESIS
`default_nettype none

// What a compute descriptor and its weights promise the compute unit. These are assertions only, and become no logic.
module zyn_compute_rules #(
    parameter int PIXELS  = 4,                       // see zyn_top for both
    parameter int OPTIONS = zyn_pkg::USUAL_OPTIONS,
    localparam int PLANES = OPTIONS[zyn_pkg::OPTION_PLANE_PAIRS] ? 2 : 1
) (
    input wire clk_i,
    input wire rst_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t tile_i,
    input wire                    start_i,  // it is new

    input wire                                       multiplies_i,  // the array takes these weights
    input wire [PLANES*zyn_pkg::WEIGHT_ROW_BITS-1:0] weights_i,
    input wire [zyn_pkg::CHANNELS-1:0]               zeros_i        // of lane 0, a cycle later
    /* verilator lint_on UNUSEDSIGNAL */
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int TAPS = OPTIONS[zyn_pkg::OPTION_THIRD_TAP] ? 3 : 2;
  localparam bit MULTIPLIERS = OPTIONS[zyn_pkg::OPTION_MULTIPLIERS];

  lanes_exist :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i |-> tile_i.lanes != '0 && int'(tile_i.lanes) <= PIXELS)
  else $error("a descriptor asks for no lanes, or for more than the engine has");

  centre_never_with_pair_taps :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i |-> !(tile_i.centre && tile_i.pair_taps))
  else $error("a descriptor sets both centre and pairTaps");

  pair_taps_only_depthwise :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.pair_taps |-> tile_i.depthwise)
  else $error("a descriptor sets pairTaps without depthwise");

  marks_need_centre :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.mark_zeros |-> tile_i.centre)
  else $error("a descriptor sets markZeros without centre");

  residuals_are_consecutive :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.use_residual |-> tile_i.output_step == 1)
  else $error("a descriptor reads residuals with an outputStep other than 1");

  wide_input_has_no_zero_point :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.wide_input && tile_i.centre |-> tile_i.pad_value == '0)
  else $error("a descriptor centres 16-bit activations on a zero point other than 0");

  curve_needs_table :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.curve |-> tile_i.use_table)
  else $error("a descriptor sets curve without useTable");

  residuals_match_results :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.use_residual |-> tile_i.wide == tile_i.curve)
  else $error("a descriptor reads residuals with only one of wide and curve");

  third_tap_exists :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.third_tap |-> TAPS > 2 && tile_i.pair_taps)
  else $error("a descriptor sets thirdTap without pairTaps, or on an engine without that option");

  plane_pairs_exist :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.plane_pairs |-> PLANES > 1 && !tile_i.weight_row[0] &&
                                        (tile_i.lut_planes != '0 || !tile_i.output_planes[0]))
  else $error("a descriptor sets planePairs with an odd row or count of planes, or on an engine without that option");

  plane_pairs_are_plain :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.plane_pairs |-> !(tile_i.depthwise || tile_i.advance_input_plane || tile_i.shared_parameters ||
                                          tile_i.interleaved || tile_i.hold || tile_i.resume))
  else $error("a descriptor sets planePairs on a layer that is not plainly dense");

  held_planes_fit :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.interleaved |-> int'(tile_i.output_planes) <= zyn_pkg::HELD_PLANES)
  else $error("a descriptor interleaves more planes than the accumulators can hold");

  wire [3:0] most_lut_planes = tile_i.lut_packing == 2'd1 ? 4'd0 : 4'd1 << tile_i.lut_packing;
  wire is_one_sum = !(tile_i.interleaved || tile_i.hold || tile_i.resume);

  lut_planes_exist :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.lut_planes != '0 |-> OPTIONS[zyn_pkg::OPTION_LUT_LANES] && tile_i.lut_planes <= most_lut_planes &&
                                             tile_i.plane_pairs == (PLANES > 1))
  else $error("a descriptor sets lutPlanes beyond the LUT lanes, or before the slices are full");

  lut_planes_are_plain :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.lut_planes != '0 |-> is_one_sum && !(tile_i.depthwise || tile_i.advance_input_plane ||
          tile_i.shared_parameters || tile_i.keep_parameters || tile_i.use_residual || tile_i.wide_input || tile_i.two_sided))
  else $error("a descriptor sets lutPlanes on a layer that is not plainly dense, or has residuals, slopes or 16-bit inputs");

  skipping_is_plain :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i && tile_i.skip_zeros |-> OPTIONS[zyn_pkg::OPTION_ZERO_SKIPPING] && is_one_sum && tile_i.centre &&
          !(tile_i.depthwise || tile_i.wide_input || tile_i.mark_zeros) && tile_i.kernel_columns < 16)
  else $error("a descriptor sets skipZeros on a layer that cannot skip them, or on an engine without that option");

  // The array's operands. A row of zeros may hold any weights, and so may a descriptor that only marks zeros.

  logic [CHANNELS-1:0] unfit_rows_q;

  function automatic logic is_shift(input logic [7:0] weight);
    logic [7:0] size = weight[7] ? -weight : weight;
    is_shift = !size[7] && (size & (size - 1'b1)) == '0;
  endfunction

  function automatic logic is_unfit(input logic [15:0] pair);
    is_unfit = MULTIPLIERS ? pair[15:7] == {8'h80, 1'b1} : !is_shift(pair[7:0]) || !is_shift(pair[15:8]);
  endfunction

  always_ff @(posedge clk_i) begin
    unfit_rows_q <= '0;
    for (int plane = 0; plane < PLANES; plane++)
      if (multiplies_i && !tile_i.mark_zeros && (plane == 0 || tile_i.plane_pairs))
        for (int row = 0; row < CHANNELS; row++)
          for (int pair = 0; pair < CHANNELS / 2; pair++)
            if (is_unfit(weights_i[((plane*CHANNELS+row)*CHANNELS+2*pair)*8+:16])) unfit_rows_q[row] <= 1'b1;
  end

  wire weights_fit = (unfit_rows_q & ~zeros_i) == '0;

  weights_pack :
  assert property (@(posedge clk_i) disable iff (rst_i)
      MULTIPLIERS |-> weights_fit)
  else $error("a weight of -128 shares a DSP slice with a negative one, so their products are wrong");

  weights_shift :
  assert property (@(posedge clk_i) disable iff (rst_i)
      !MULTIPLIERS |-> weights_fit)
  else $error("a weight that is not 0 or a power of two up to 64 came to an array of shifters");
endmodule

`default_nettype wire
`endif
