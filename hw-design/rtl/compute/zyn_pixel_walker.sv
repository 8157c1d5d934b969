`default_nettype none

// Keeps the output pixel of each lane. A group is `lanes` consecutive pixels in raster order, so it runs
// on across the ends of rows and small maps fill the array.
//
// After start_i a cursor walks `lanes` single pixels. Its stops are the first group, and where it ends up
// is the distance from each group to the next: no multiplier or divider is needed.
module zyn_pixel_walker #(
    parameter int PIXELS = 4  // lanes
) (
    input wire clk_i,
    input wire rst_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t tile_i,  // stays until its last result
    /* verilator lint_on UNUSEDSIGNAL */

    input  wire  start_i,    // seed the lanes
    output logic seeded_o,   // a pulse: rewind_i will now give the first group
    input  wire  rewind_i,   // in the next cycle, go to the first group
    input  wire  advance_i,  // go to the next group

    output logic [PIXELS*zyn_types::PIXEL_BITS-1:0] pixels_o,  // a zyn_types::pixel_t for each lane
    output logic [PIXELS-1:0]                       inside_o   // the lane's pixel belongs to the tile
);
  localparam int LANE_COUNT_BITS = zyn_pkg::LANE_COUNT_BITS;

  if (PIXELS < 1 || PIXELS >= 2 ** LANE_COUNT_BITS) begin : g_bad_pixels
    $error("PIXELS must fit a count of lanes");
  end

  zyn_types::pixel_t step_q, wrapped_step_q, single_step, cursor_q, next_cursor, base_step;
  logic [LANE_COUNT_BITS-1:0] lane_q;
  logic walking_q, walked_q;

  always_comb begin
    single_step        = '0;
    single_step.x      = zyn_pkg::X_BITS'(tile_i.stride_x);
    single_step.result = zyn_pkg::BUFFER_ADDRESS_BITS'(tile_i.output_step);
  end
  assign base_step = start_i ? single_step : cursor_q;

  zyn_pixel_step u_cursor (.pixel_i(cursor_q), .step_i(step_q), .wrapped_step_i(wrapped_step_q), .pixel_o(next_cursor));

  always_ff @(posedge clk_i) begin
    if (start_i || walked_q) begin
      step_q                <= base_step;
      wrapped_step_q.x      <= base_step.x - zyn_pkg::X_BITS'(tile_i.wrap_x);
      wrapped_step_q.y      <= base_step.y + zyn_types::Y_BITS'(tile_i.stride_y);
      wrapped_step_q.row    <= base_step.row + tile_i.stride_y_words;
      wrapped_step_q.result <= base_step.result + tile_i.output_wrap;
    end
    walked_q <= 1'b0;
    if (start_i) begin
      cursor_q  <= '0;
      lane_q    <= LANE_COUNT_BITS'(1);
      walking_q <= 1'b1;
    end else if (walking_q) begin
      cursor_q  <= next_cursor;
      lane_q    <= lane_q + 1'b1;
      walking_q <= lane_q < tile_i.lanes;
      walked_q  <= lane_q >= tile_i.lanes;
    end
    if (rst_i) begin
      walking_q <= 1'b0;
      walked_q  <= 1'b0;
    end
  end
  assign seeded_o = walked_q;

  for (genvar l = 0; l < PIXELS; l++) begin : g_lane
    // Each lane has its own copy of rewind_i, and so its own gate between advance_i and its registers.
    logic rewind;

    zyn_copy u_rewind (.clk_i, .data_i(rewind_i), .data_o(rewind));

    zyn_pixel_lane u_lane (
        .clk_i,
        .forget_i      (start_i),
        .seed_i        (walking_q && lane_q == LANE_COUNT_BITS'(l + 1)),
        .first_i       (cursor_q),
        .move_i        (rewind || advance_i),
        .rewind_i      (rewind),
        .step_i        (step_q),
        .wrapped_step_i(wrapped_step_q),
        .end_x_i       (tile_i.end_x),
        .end_y_i       (tile_i.end_y),
        .pixel_o       (pixels_o[l*zyn_types::PIXEL_BITS+:zyn_types::PIXEL_BITS]),
        .inside_o      (inside_o[l])
    );
  end

`ifndef SYNTHESIS
  seeded_before_use :
  assert property (@(posedge clk_i) disable iff (rst_i)
      walking_q |-> !start_i && !rewind_i && !advance_i)
  else $error("the lanes were moved while they were being seeded");
`endif
endmodule

`default_nettype wire
