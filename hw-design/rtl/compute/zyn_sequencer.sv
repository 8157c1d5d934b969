`default_nettype none

// Runs the loop nest of one compute descriptor, a step a cycle; all outputs are registered.
//
// Each output plane opens with a read of its parameters, and each group of pixels may close with a read of
// its residuals. Nothing downstream can stall, so the two hazards are avoided here: a group closes no
// sooner than the output stage can take it, and parameters are read only when there is room for them.
//
// For 16 bits, a step or a read of residuals takes two cycles: the low bytes, and then the high bytes.
// A pair of planes goes through the loops as one, with two rows for each step and the residuals of both.
// The planes in the LUT lanes go along with it, and their parameters are read first, a plane a cycle.
module zyn_sequencer #(
    parameter int PIXELS  = 4,                      // lanes
    parameter int BEATS   = 4,                      // in which the output stage takes a group of one plane
    parameter int OPTIONS = zyn_pkg::USUAL_OPTIONS  // see zyn_top
) (
    input wire clk_i,
    input wire rst_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t tile_i,              // stays until its last result
    /* verilator lint_on UNUSEDSIGNAL */
    input wire                    start_i,             // a pulse, a cycle before a new tile_i
    input wire                    slow_beats_i,        // each beat takes two cycles; from a cycle after a new tile_i
    input wire                    parameters_taken_i,  // the output stage has room for the next
    input wire                    room_i,              // zyn_zero_skipper, if there is one, can take a step

    output zyn_types::step_t                        step_o,
    output logic                                    stalled_o,          // a step had to wait for the output stage
    output logic [zyn_pkg::ROW_NUMBER_BITS-1:0]     weight_row_o,       // row of the weight buffer
    output logic [zyn_types::SLOT_BITS-1:0]         weight_slot_o,      // which eighth of that row
    output logic [2:0]                              taps_o,             // those that a step which skips zeros has
    output logic [zyn_pkg::X_BITS-1:0]              tap_x_o,            // added to each lane's x
    output logic [zyn_types::TAP_Y_BITS-1:0]        tap_y_o,            // added to each lane's y
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] tap_row_o,          // added to each lane's row
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] tap_plane_o,        // likewise
    output logic [PIXELS*zyn_types::PIXEL_BITS-1:0] pixels_o,           // a zyn_types::pixel_t for each lane
    output logic [PIXELS-1:0]                       inside_o,           // lanes whose pixel belongs to the tile
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_address_o,   // of lane 0
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] residual_address_o  // of lane 0
);
  localparam bit PLANE_PAIRS = OPTIONS[zyn_pkg::OPTION_PLANE_PAIRS];
  localparam bit THIRD_TAP = OPTIONS[zyn_pkg::OPTION_THIRD_TAP];
  localparam bit LATE_POOLING = OPTIONS[zyn_pkg::OPTION_LATE_POOLING];
  localparam bit LUT_LANES = OPTIONS[zyn_pkg::OPTION_LUT_LANES];
  localparam bit ZERO_SKIPPING = OPTIONS[zyn_pkg::OPTION_ZERO_SKIPPING];
  localparam bit SHIFTERS = !OPTIONS[zyn_pkg::OPTION_MULTIPLIERS];
  localparam int PASS_BITS = zyn_pkg::PASS_COUNT_BITS + (SHIFTERS ? 2 : 0);
  localparam int ROW_NUMBER_BITS = zyn_pkg::ROW_NUMBER_BITS;
  localparam int SLOT_BITS = zyn_types::SLOT_BITS;
  localparam int BUFFER_ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int TAP_Y_BITS = zyn_types::TAP_Y_BITS;
  localparam int X_BITS = zyn_pkg::X_BITS;
  // Weights are counted in slots: a row of the weight buffer, and below it an eighth of that row.
  localparam int SLOT_ADDRESS_BITS = ROW_NUMBER_BITS + SLOT_BITS;
  localparam logic [SLOT_ADDRESS_BITS-1:0] SLOTS_PER_ROW = SLOT_ADDRESS_BITS'(2 ** SLOT_BITS);
  localparam logic [SLOT_BITS-1:0] FIRST_SLOT = '0;
  localparam int DRAIN_BITS = zyn_types::BEAT_BITS + 2;
  // The loops over rows count y, and above it the same rows as an address.
  localparam int ROW_OFFSET_BITS = BUFFER_ADDRESS_BITS + TAP_Y_BITS;

  if (BEATS < 1 || BEATS > 16) begin : g_bad_beats
    $error("BEATS must be from 1 to 16");
  end

  typedef enum logic [1:0] {
    IDLE,
    PARAMETERS,
    MULTIPLY,
    RESIDUAL
  } state_e;

  state_e state_d, state_q, after_residual_q, after_group;
  logic start, start_walking, seeded, parameters_waiting_q, parameters_kept_q, opens_pool_q, first_group_q, drained_q;
  logic low_bytes_q;  // the step is on low bytes, so the next has the same weights and tap
  logic high_residuals_q, second_residuals_q, more_residuals_q;
  logic leads_q;  // this is not yet the last read of parameters
  logic [SLOT_BITS-1:0] lut_plane_q;  // whose parameters are read next; they come from the last plane to the first
  logic [DRAIN_BITS-1:0] beats_in_turn, drain_left_q, drain_cycles_q;
  logic [SLOT_ADDRESS_BITS-1:0] slot_q, plane_slot_q, slot_step_q, next_plane_slot_q;
  logic [PIXELS*zyn_types::PIXEL_BITS-1:0] pixels;
  logic [PIXELS-1:0] is_inside;
  /* verilator lint_off UNUSEDSIGNAL */
  zyn_types::pixel_t first_pixel;
  logic [0:0] unused_pass, unused_group;
  /* verilator lint_on UNUSEDSIGNAL */

  logic last_column, last_row, last_plane, last_pass, last_pool_column, last_pool_row, last_group, last_output;
  logic [X_BITS-1:0] column_x, pool_x;
  logic [TAP_Y_BITS-1:0] row_y, pool_y;
  logic [BUFFER_ADDRESS_BITS-1:0] row_words, pool_words, plane_words, result_base;
  logic [BUFFER_ADDRESS_BITS-1:0] input_base_q, high_input_base_q, residual_base_q;

  wire ends_row = last_column;
  wire ends_plane = ends_row && last_row;
  wire ends_pass = ends_plane && last_plane;
  wire ends_sum = ends_pass && last_pass;
  wire ends_pool_row = ends_sum && last_pool_column;
  wire ends_group = ends_pool_row && last_pool_row;

  // What the output stage takes: the largest sum of each window, or every sum if it pools them itself.
  wire ends_beats = LATE_POOLING ? ends_sum : ends_group;

  wire pairs = PLANE_PAIRS && tile_i.plane_pairs;
  wire high_bytes = tile_i.wide_input && !low_bytes_q;
  wire low_residuals = state_q == RESIDUAL && tile_i.wide && !high_residuals_q;
  wire more_residuals = low_residuals || (state_q == RESIDUAL && pairs && !second_residuals_q);
  wire has_parameters = !tile_i.hold && !tile_i.keep_parameters;
  wire has_room = !ZERO_SKIPPING || room_i;
  wire may_open = state_q == PARAMETERS && (parameters_kept_q || !parameters_waiting_q);
  wire leads = LUT_LANES && leads_q;
  wire open_plane = may_open && !leads;
  wire read_parameters = open_plane && !parameters_kept_q;
  wire may_step = state_q == MULTIPLY && has_room;
  wire multiply = may_step && (drained_q || !ends_beats);
  wire leaves = may_step && drained_q && ends_beats;
  wire closes_group = may_step && drained_q && ends_group;

  // To skip zeros, a step takes three of a kernel row's taps, and the row's last step those that are left.
  localparam int KERNEL_BITS = zyn_pkg::KERNEL_COUNT_BITS;
  logic [2:0] skipping_columns;
  logic [1:0] last_taps;

  wire skips = ZERO_SKIPPING && tile_i.skip_zeros;
  wire [3:0] few_columns = tile_i.kernel_columns[3:0];
  wire [KERNEL_BITS-1:0] columns = skips ? KERNEL_BITS'(skipping_columns) : tile_i.kernel_columns;
  wire [1:0] taps = last_column ? last_taps : 2'd3;

  always_comb begin
    {skipping_columns, last_taps} = '0;
    for (int count = 1; count < 16; count++)
      if (few_columns == 4'(count)) {skipping_columns, last_taps} = {3'((count + 2) / 3), 2'((count + 2) % 3 + 1)};
  end

  assign first_pixel = pixels[0+:zyn_types::PIXEL_BITS];
  assign after_group = !last_group ? MULTIPLY : last_output ? IDLE : PARAMETERS;

  zyn_copy u_start (.clk_i, .data_i(start_i), .data_o(start));
  zyn_copy u_start_walking (.clk_i, .data_i(start_i), .data_o(start_walking));

  zyn_pixel_walker #(.PIXELS(PIXELS)) u_walker (
      .clk_i,
      .rst_i,
      .tile_i,
      .start_i  (start_walking),
      .seeded_o (seeded),
      .rewind_i (state_d == PARAMETERS),
      .advance_i(closes_group),
      .pixels_o (pixels),
      .inside_o (is_inside)
  );

  // The byte planes count as columns, since one more level of loops would lengthen the path to ends_group.
  zyn_loop #(.COUNT_BITS(zyn_pkg::KERNEL_COUNT_BITS + 1), .OFFSET_BITS(X_BITS)) u_columns (
      .clk_i,
      .count_i  (tile_i.wide_input ? {tile_i.kernel_columns, 1'b0} : {1'b0, columns}),
      .first_i  (X_BITS'(0)),
      .step_i   (low_bytes_q ? X_BITS'(0) : skips ? X_BITS'(3 * zyn_pkg::WORD_BYTES) : X_BITS'(tile_i.tap_x)),
      .restart_i(start),
      .advance_i(multiply),
      .last_o   (last_column),
      .offset_o (column_x)
  );

  zyn_loop #(.COUNT_BITS(zyn_pkg::KERNEL_COUNT_BITS), .OFFSET_BITS(ROW_OFFSET_BITS)) u_rows (
      .clk_i,
      .count_i  (tile_i.kernel_rows),
      .first_i  (ROW_OFFSET_BITS'(0)),
      .step_i   ({tile_i.tap_y_words, TAP_Y_BITS'(tile_i.tap_y)}),
      .restart_i(start),
      .advance_i(multiply && ends_row),
      .last_o   (last_row),
      .offset_o ({row_words, row_y})
  );

  zyn_loop #(.COUNT_BITS(zyn_pkg::PLANE_COUNT_BITS), .OFFSET_BITS(BUFFER_ADDRESS_BITS)) u_planes (
      .clk_i,
      .count_i  (tile_i.input_planes),
      .first_i  (BUFFER_ADDRESS_BITS'(0)),
      .step_i   (tile_i.input_plane_pitch),
      .restart_i(start),
      .advance_i(multiply && ends_plane),
      .last_o   (last_plane),
      .offset_o (plane_words)
  );

  zyn_loop #(.COUNT_BITS(PASS_BITS), .OFFSET_BITS(1)) u_passes (
      .clk_i,
      .count_i  (SHIFTERS ? PASS_BITS'(tile_i.passes) + PASS_BITS'(tile_i.extra_passes) : PASS_BITS'(tile_i.passes)),
      .first_i  (1'b0),
      .step_i   (1'b0),
      .restart_i(start),
      .advance_i(multiply && ends_pass),
      .last_o   (last_pass),
      .offset_o (unused_pass)
  );

  zyn_loop #(.COUNT_BITS(zyn_pkg::POOL_COUNT_BITS), .OFFSET_BITS(X_BITS)) u_pool_columns (
      .clk_i,
      .count_i  (tile_i.pool_columns),
      .first_i  (tile_i.start_x),
      .step_i   (X_BITS'(tile_i.pool_x)),
      .restart_i(start),
      .advance_i(multiply && ends_sum),
      .last_o   (last_pool_column),
      .offset_o (pool_x)
  );

  zyn_loop #(.COUNT_BITS(zyn_pkg::POOL_COUNT_BITS), .OFFSET_BITS(ROW_OFFSET_BITS)) u_pool_rows (
      .clk_i,
      .count_i  (tile_i.pool_rows),
      .first_i  ({tile_i.input_address, TAP_Y_BITS'(0)}),
      .step_i   ({tile_i.pool_y_words, TAP_Y_BITS'(tile_i.pool_y)}),
      .restart_i(start),
      .advance_i(multiply && ends_pool_row),
      .last_o   (last_pool_row),
      .offset_o ({pool_words, pool_y})
  );

  zyn_loop #(.COUNT_BITS(zyn_pkg::GROUP_COUNT_BITS), .OFFSET_BITS(1)) u_groups (
      .clk_i,
      .count_i  (tile_i.groups),
      .first_i  (1'b0),
      .step_i   (1'b0),
      .restart_i(start),
      .advance_i(closes_group),
      .last_o   (last_group),
      .offset_o (unused_group)
  );

  if (LUT_LANES) begin : g_turns
    logic [zyn_types::TURN_BITS-1:0] planes;

    zyn_lut_turns u_turns (
        .clk_i,
        .tile_i,
        .restart_i    (start),
        .advance_i    (closes_group && last_group),
        .planes_o     (planes),
        .last_o       (last_output),
        .result_base_o(result_base)
    );

    assign beats_in_turn = (BEATS % 2 == 1 ? DRAIN_BITS'(planes) : '0) + (BEATS > 1 ? DRAIN_BITS'(planes) << 1 : '0);
  end else begin : g_planes
    zyn_loop #(.COUNT_BITS(zyn_pkg::PLANE_COUNT_BITS), .OFFSET_BITS(BUFFER_ADDRESS_BITS)) u_outputs (
        .clk_i,
        .count_i  (tile_i.output_planes >> pairs),
        .first_i  (tile_i.output_address),
        .step_i   (tile_i.output_plane_pitch << pairs),
        .restart_i(start),
        .advance_i(closes_group && last_group),
        .last_o   (last_output),
        .offset_o (result_base)
    );

    assign beats_in_turn = DRAIN_BITS'(BEATS) << pairs;
  end

  always_ff @(posedge clk_i) begin
    if (start) begin
      input_base_q    <= '0;
      residual_base_q <= tile_i.residual_address;
    end else if (closes_group && last_group) begin
      if (tile_i.advance_input_plane) input_base_q <= input_base_q + tile_i.input_plane_pitch;
      residual_base_q <= residual_base_q + (tile_i.residual_plane_pitch << pairs);
    end
    // A plane opens with its parameters, which leaves time for this.
    high_input_base_q <= input_base_q + (tile_i.input_plane_pitch >> 1);
  end

  always_comb begin
    state_d = state_q;
    case (state_q)
      IDLE:       if (seeded) state_d = PARAMETERS;
      PARAMETERS: if (open_plane) state_d = MULTIPLY;
      MULTIPLY:   if (closes_group) state_d = tile_i.use_residual ? RESIDUAL : after_group;
      default:    if (!more_residuals) state_d = after_residual_q;
    endcase
  end

  always_ff @(posedge clk_i) begin
    state_q <= state_d;
    if (state_q == MULTIPLY) after_residual_q <= after_group;

    high_residuals_q   <= low_residuals;
    second_residuals_q <= more_residuals && (second_residuals_q || !low_residuals);
    more_residuals_q   <= more_residuals;
    if (start) low_bytes_q <= tile_i.wide_input;
    else if (multiply) low_bytes_q <= high_bytes;

    if (state_q != PARAMETERS) begin
      lut_plane_q <= SLOT_BITS'(tile_i.lut_planes - 1'b1);
      leads_q     <= tile_i.lut_planes > 1;
    end else if (may_open) begin
      lut_plane_q <= lut_plane_q - 1'b1;
      leads_q     <= lut_plane_q > 1;
    end

    if (parameters_taken_i) parameters_waiting_q <= 1'b0;
    if (read_parameters) parameters_waiting_q <= 1'b1;
    if (start) parameters_kept_q <= !has_parameters;
    else if (read_parameters) parameters_kept_q <= tile_i.shared_parameters;

    drain_cycles_q <= beats_in_turn << slow_beats_i;
    if (leaves) begin
      drain_left_q <= drain_cycles_q;
      drained_q    <= BEATS == 1 && drain_cycles_q[0];
    end else if (!drained_q) begin
      drain_left_q <= drain_left_q - 1'b1;
      drained_q    <= drain_left_q == DRAIN_BITS'(2);
    end

    if (open_plane) begin
      opens_pool_q  <= 1'b1;
      first_group_q <= read_parameters;
    end else if (multiply) begin
      if (ends_sum) opens_pool_q <= ends_group;
      if (ends_beats) first_group_q <= 1'b0;
    end

    if (rst_i) begin
      state_q              <= IDLE;
      parameters_waiting_q <= 1'b0;
      drained_q            <= 1'b1;
    end
  end

  // Every sum of a plane runs through the same weights. The next plane's start on the following row, or, where
  // planes are interleaved, one row after this plane's.
  logic [SLOT_ADDRESS_BITS-1:0] parameter_slots_q;
  logic [1:0] last_step_rows_q;  // from the row of a plane's last step to the next plane
  wire [SLOT_ADDRESS_BITS-1:0] interleaved_step = {ROW_NUMBER_BITS'(tile_i.output_planes), FIRST_SLOT};
  wire [SLOT_ADDRESS_BITS-1:0] dense_step = tile_i.interleaved ? interleaved_step : SLOTS_PER_ROW << pairs;
  wire [SLOT_ADDRESS_BITS-1:0] depthwise_step = SLOT_ADDRESS_BITS'(!tile_i.unit_weights) << (THIRD_TAP && tile_i.third_tap);
  wire [SLOT_ADDRESS_BITS-1:0] first_weights = next_plane_slot_q + parameter_slots_q;

  always_ff @(posedge clk_i) begin
    if (start) begin
      next_plane_slot_q <= {tile_i.weight_row, FIRST_SLOT};
      parameter_slots_q <= has_parameters ? dense_step : '0;
      slot_step_q       <= !tile_i.depthwise ? dense_step : depthwise_step;
      last_step_rows_q  <= skips ? last_taps : 2'(!tile_i.depthwise || !tile_i.unit_weights) << pairs;
    end else if (may_open && leads) begin
      next_plane_slot_q <= first_weights;
    end else if (open_plane) begin
      slot_q       <= first_weights;
      plane_slot_q <= first_weights;
      if (tile_i.interleaved) next_plane_slot_q <= next_plane_slot_q + SLOTS_PER_ROW;
    end else if (multiply && !low_bytes_q) begin
      slot_q <= ends_sum ? plane_slot_q : slot_q + (skips ? SLOT_ADDRESS_BITS'({taps, FIRST_SLOT}) : slot_step_q);
      if (!tile_i.shared_parameters && !tile_i.interleaved)
        next_plane_slot_q <= {slot_q[SLOT_BITS+:ROW_NUMBER_BITS] + ROW_NUMBER_BITS'(last_step_rows_q), FIRST_SLOT};
    end
  end

  always_ff @(posedge clk_i) begin
    step_o.opens_plane    <= open_plane;
    step_o.parameters     <= read_parameters;
    step_o.lut_parameters <= LUT_LANES && may_open && tile_i.lut_planes != '0;
    step_o.residual       <= state_q == RESIDUAL;
    step_o.multiply       <= multiply;
    step_o.low_bytes      <= state_q == RESIDUAL ? low_residuals : low_bytes_q;
    step_o.high_bytes     <= state_q == RESIDUAL ? high_residuals_q : high_bytes;
    step_o.closes_sum     <= multiply && ends_sum;
    step_o.opens_pool     <= opens_pool_q;
    step_o.closes_group   <= closes_group;
    step_o.leaves         <= leaves;
    step_o.first_group    <= first_group_q;
    step_o.last_group     <= last_group && last_output;
    stalled_o             <= state_q == MULTIPLY && !multiply;

    {weight_row_o, weight_slot_o} <= state_q == PARAMETERS ? next_plane_slot_q : slot_q;
    if (LUT_LANES && state_q == PARAMETERS) weight_slot_o <= lut_plane_q;
    taps_o <= {taps == 2'd3, taps != 2'd1, 1'b1};

    tap_x_o             <= column_x + pool_x;
    tap_y_o             <= row_y + pool_y + TAP_Y_BITS'($signed(tile_i.start_y));
    tap_row_o           <= row_words + pool_words;
    tap_plane_o         <= plane_words + (high_bytes ? high_input_base_q : input_base_q);
    pixels_o            <= pixels;
    inside_o            <= is_inside;
    result_address_o    <= result_base + first_pixel.result;
    // The loops have moved on by the time that the residuals are read.
    if (closes_group) residual_address_o <= residual_base_q + first_pixel.result;
    else if (more_residuals_q) residual_address_o <= residual_address_o + (tile_i.residual_plane_pitch >> tile_i.wide);
  end

`ifndef SYNTHESIS
  starts_when_idle :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start |-> state_q == IDLE)
  else $error("a descriptor started before the previous one had ended");

  takes_what_was_read :
  assert property (@(posedge clk_i) disable iff (rst_i)
      parameters_taken_i |-> parameters_waiting_q)
  else $error("the output stage took parameters that had not been read");
`endif
endmodule

`default_nettype wire
