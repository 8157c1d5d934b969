`default_nettype none

// The rescaling parameters of one output channel, in each plane that the array works on. The next ones wait here
// while the last groups of the current ones drain. It has its own copy of every control.
module zyn_channel_parameters #(
    parameter int PLANES      = 1,  // 1 or 2
    parameter int SIDES_AFTER = 1,  // cycles from bias_o to the sides
    parameter bit LUT_LANES   = 0   // further planes follow those
) (
    input wire clk_i,

    input wire                                       load_i,        // parameters_i start to wait
    input wire [PLANES*zyn_pkg::PARAMETERS_BITS-1:0] parameters_i,  // a cycle after load_i
    input wire                                       take_i,        // the waiting ones are for the next plane_i on
    /* verilator lint_off UNUSEDSIGNAL */
    input wire [zyn_types::TURN_BITS-1:0]            plane_i,       // whose bias shows two cycles later

    // Likewise for the planes in the LUT lanes, one at a time
    input wire                                lut_load_i,
    input wire [zyn_types::SLOT_BITS-1:0]     lut_plane_i,
    input wire [zyn_pkg::PARAMETERS_BITS-1:0] lut_parameters_i,
    /* verilator lint_on UNUSEDSIGNAL */

    output logic [zyn_pkg::ACCUMULATOR_BITS-1:0] bias_o,
    output zyn_types::rescaling_t                positive_o,
    output zyn_types::rescaling_t                negative_o
);
  localparam logic [zyn_pkg::SHIFT_BITS-1:0] LEAST_SHIFT = zyn_pkg::SHIFT_BITS'(zyn_types::LEAST_SHIFT);
  localparam int FIRST_ROUNDING_BIT = 30;
  localparam int BITS = zyn_pkg::PARAMETERS_BITS;

  logic [PLANES*BITS-1:0] waiting_q, current_q;
  logic load, take, plane;
  /* verilator lint_off UNUSEDSIGNAL */
  zyn_pkg::parameters_t chosen_q;
  /* verilator lint_on UNUSEDSIGNAL */
  zyn_types::rescaling_t positive, negative;

  zyn_copy #(.WIDTH(3)) u_controls (.clk_i, .data_i({load_i, take_i, plane_i[0]}), .data_o({load, take, plane}));

  wire [BITS-1:0] of_slices = plane ? current_q[(PLANES-1)*BITS+:BITS] : current_q[0+:BITS];

  always_ff @(posedge clk_i) begin
    if (load) waiting_q <= parameters_i;
    if (take) current_q <= waiting_q;
  end

  if (LUT_LANES) begin : g_lut_planes
    localparam int SLOT_BITS = zyn_types::SLOT_BITS;

    // They have no negative side, which would nearly double the LUTs here.
    localparam int POSITIVE_BITS = zyn_pkg::ACCUMULATOR_BITS + zyn_pkg::MULTIPLIER_BITS + zyn_pkg::SHIFT_BITS;

    // One half is current, and the other waits.
    (* ram_style = "distributed" *)
    logic [POSITIVE_BITS-1:0] planes[2*zyn_pkg::MOST_LUT_PLANES];
    logic [SLOT_BITS-1:0] loaded, wanted;
    logic lut_load, in_luts, current_half_q;

    zyn_copy #(.WIDTH(2 + 2 * SLOT_BITS)) u_controls (
        .clk_i,
        .data_i({lut_load_i, lut_plane_i, 32'(plane_i) >= PLANES, SLOT_BITS'(32'(plane_i) - PLANES)}),
        .data_o({lut_load, loaded, in_luts, wanted})
    );

    initial current_half_q = 1'b0;
    always_ff @(posedge clk_i) begin
      if (lut_load) planes[{!current_half_q, loaded}] <= lut_parameters_i[POSITIVE_BITS-1:0];
      if (take) current_half_q <= !current_half_q;
      chosen_q <= {of_slices[BITS-1:POSITIVE_BITS], in_luts ? planes[{current_half_q, wanted}] : of_slices[POSITIVE_BITS-1:0]};
    end
  end else begin : g_no_lut_planes
    always_ff @(posedge clk_i) chosen_q <= of_slices;
  end

  always_comb begin
    bias_o               = chosen_q.bias;
    positive.multiplier  = {1'b0, chosen_q.multiplier};
    positive.rounding    = zyn_pkg::ROUNDING_BITS'(chosen_q.round_twice) <<
                           (FIRST_ROUNDING_BIT - zyn_pkg::ROUNDING_STEP_BIT);
    positive.extra_shift = chosen_q.shift - LEAST_SHIFT;
    negative.multiplier  = chosen_q.negative_multiplier;
    negative.rounding    = chosen_q.negative_rounding;
    negative.extra_shift = chosen_q.negative_shift - LEAST_SHIFT;
  end

  zyn_delay #(.WIDTH(2 * zyn_types::RESCALING_BITS), .CYCLES(SIDES_AFTER)) u_sides (
      .clk_i,
      .data_i({positive, negative}),
      .data_o({positive_o, negative_o})
  );
endmodule

`default_nettype wire
