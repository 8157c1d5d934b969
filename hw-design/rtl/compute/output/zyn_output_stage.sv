`default_nettype none

// Turns sums into results, OUTPUT_PIXELS pixels of 16 channels in each cycle: bias, rescaling and
// clamp, then the table with the residual. A group's sums start to arrive three cycles after group_i.
//
// A slow beat stays for two cycles. For 16-bit results they give its low bytes and then its high bytes, so nothing
// before the table, and no write port, is any wider for them. Long sums at the doubled clock, shared tables, and
// late pooling of a single beat need the two cycles as well.
module zyn_output_stage #(
    parameter int PIXELS        = 4,                       // lanes in a group
    parameter int OUTPUT_PIXELS = 1,                       // lanes finished in a cycle
    parameter int OPTIONS       = zyn_pkg::USUAL_OPTIONS,  // see zyn_top
    parameter int PORT_BITS     = 27,                      // see zyn_dsp_slice
    localparam int PLANES       = OPTIONS[zyn_pkg::OPTION_PLANE_PAIRS] ? 2 : 1
) (
    input wire clk_i,
    input wire clk2x_i,
    input wire rst_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input  wire zyn_pkg::compute_t tile_i,        // stays until its last result
    output logic                   slow_beats_o,  // from a cycle after a new tile_i

    // The next planes' parameters wait here until their first group arrives
    input  wire                                        parameters_valid_i,  // a cycle before parameters_i
    input  wire  [PLANES*zyn_pkg::WEIGHT_ROW_BITS-1:0] parameters_i,
    output logic                                       parameters_taken_o,
    // Likewise for the planes in the LUT lanes, one at a time
    input  wire                                        lut_parameters_valid_i,
    input  wire  [zyn_types::SLOT_BITS-1:0]            lut_plane_i,
    input  wire  [zyn_pkg::WEIGHT_ROW_BITS-1:0]        lut_parameters_i,

    // A word of a table: the first entry in its low half, the second in its high half
    input wire                                   table_write_i,
    input wire [zyn_pkg::TABLE_ADDRESS_BITS-1:0] table_address_i,
    input wire [zyn_pkg::WORD_BITS-1:0]          table_word_i,
    /* verilator lint_on UNUSEDSIGNAL */

    // These three come a cycle before residuals_i
    input wire                                 residuals_valid_i,
    input wire                                 residuals_high_i,  // they are high bytes
    input wire                                 residuals_last_i,  // no high bytes follow
    input wire [PIXELS*zyn_pkg::WORD_BITS-1:0] residuals_i,       // of a whole group of one plane

    input wire                                    group_i,        // a group of sums is finished
    input wire                                    first_group_i,  // it takes the waiting parameters
    input wire                                    opens_pool_i,   // with late pooling: it is its window's first
    input wire                                    closes_pool_i,  // it is its window's last, or all there is
    input wire                                    last_group_i,   // that window ends the descriptor
    input wire [PIXELS-1:0]                       inside_i,       // lanes that have a result
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] address_i,      // of lane 0's result

    // The beat that is wanted, and its sums two cycles later, as [lane][channel]
    output logic [zyn_types::BEAT_BITS-1:0]                                      beat_o,
    input  wire  [OUTPUT_PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_i,

    output logic [OUTPUT_PIXELS-1:0]                              result_o,
    output logic [OUTPUT_PIXELS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_address_o,
    output logic [OUTPUT_PIXELS*zyn_pkg::WORD_BITS-1:0]           result_word_o,
    output logic                                                  done_o  // with the descriptor's last results
);
  localparam bit DOUBLE_CLOCK = OPTIONS[zyn_pkg::OPTION_DOUBLE_CLOCK];
  localparam bit LATE_POOLING = OPTIONS[zyn_pkg::OPTION_LATE_POOLING];
  localparam bit SHARED_TABLES = OPTIONS[zyn_pkg::OPTION_SHARED_TABLES];
  localparam bit LUT_LANES = OPTIONS[zyn_pkg::OPTION_LUT_LANES];
  localparam int PLANE_BITS = LUT_LANES ? zyn_types::TURN_BITS : 1;
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int ENTRY_BITS = zyn_pkg::TABLE_ENTRY_BITS;
  localparam int BEATS = PIXELS / OUTPUT_PIXELS;
  localparam int BEAT_BITS = zyn_types::BEAT_BITS;

  // Stages, in cycles after a beat is wanted. A curve's addends and results come CURVE_CYCLES later.
  localparam int SUMS_AT = 2;
  localparam int RESCALED_AT = SUMS_AT + 8;
  localparam int VALUES_AT = RESCALED_AT + 1;
  localparam int ADDENDS_AT = VALUES_AT + 2;
  localparam int RESULTS_AT = VALUES_AT + (SHARED_TABLES ? 6 : 5);
  localparam int CURVE_CYCLES = 7;
  localparam int RESIDUAL_CYCLES = 3;

  if (OUTPUT_PIXELS < 1 || OUTPUT_PIXELS > 4 || PIXELS % OUTPUT_PIXELS != 0) begin : g_bad_output_pixels
    $error("OUTPUT_PIXELS must be from 1 to 4, and divide PIXELS");
  end
  if (BEATS > 16) begin : g_bad_pixels
    $error("a group must leave in at most 16 beats");
  end
  if (PLANES > 1 && BEATS < 2) begin : g_bad_beats
    $error("pairs of planes need PIXELS to be at least twice OUTPUT_PIXELS");
  end

  // The settings. Wide results that are not byte planes are an LSTM's sums, which only saturate.
  logic [15:0] min_q, max_q, table_min_q, table_max_q;
  logic [ADDRESS_BITS-1:0] to_high_bytes_q;
  logic [PLANE_BITS-1:0] last_plane_q;
  logic wide_q, curve_q, use_table_q, table_slot_q, use_residual_q, two_sided_q;
  logic [7:0] zero_point_q;

  wire has_wide_limits = tile_i.byte_planes || tile_i.curve;
  wire saturates = tile_i.wide && !tile_i.byte_planes;
  wire [ADDRESS_BITS-1:0] output_step = ADDRESS_BITS'(tile_i.output_step);

  function automatic logic [15:0] limit(input logic is_wide, input logic [7:0] high, input logic [7:0] low);
    limit = {is_wide ? high : {8{low[7]}}, low};
  endfunction

  always_ff @(posedge clk_i) begin
    min_q           <= saturates ? 16'h8000 : limit(has_wide_limits, tile_i.clamp_min_high, tile_i.clamp_min);
    max_q           <= saturates ? 16'h7fff : limit(has_wide_limits, tile_i.clamp_max_high, tile_i.clamp_max);
    table_min_q     <= limit(has_wide_limits, tile_i.table_min_high, tile_i.table_min);
    table_max_q     <= limit(has_wide_limits, tile_i.table_max_high, tile_i.table_max);
    to_high_bytes_q <= !tile_i.wide ? '0 : tile_i.byte_planes ? tile_i.output_plane_pitch >> 1 : ADDRESS_BITS'(1);
    slow_beats_o    <= tile_i.wide || (DOUBLE_CLOCK && !tile_i.short_sums) || (SHARED_TABLES && tile_i.use_table) ||
                       (LATE_POOLING && BEATS == 1);
    last_plane_q    <= PLANE_BITS'(PLANES > 1 && tile_i.plane_pairs) + (LUT_LANES ? PLANE_BITS'(tile_i.lut_planes) : '0);
    wide_q          <= tile_i.wide;
    curve_q         <= tile_i.curve;
    use_table_q     <= tile_i.use_table;
    table_slot_q    <= tile_i.table_slot;
    use_residual_q  <= tile_i.use_residual;
    two_sided_q     <= tile_i.two_sided;
    zero_point_q    <= tile_i.output_zero_point;
  end

  // From a beat's first result to each of the others, and to the next beat's. It settles in OUTPUT_PIXELS cycles.
  for (genvar pixel = 0; pixel <= OUTPUT_PIXELS; pixel++) begin : g_offset
    logic [ADDRESS_BITS-1:0] words;

    if (pixel == 0) begin : g_first
      assign words = '0;
    end else begin : g_later
      always_ff @(posedge clk_i) words <= g_offset[pixel-1].words + output_step;
    end
  end

  // The beats

  logic [PLANE_BITS-1:0] plane;
  logic active, repeated, ends_plane, ends_group, opens_pool_q, closes_pool_q, ends_tile_q;
  logic [BEAT_BITS-1:0] in_plane;
  logic [OUTPUT_PIXELS-1:0] is_inside;
  logic [ADDRESS_BITS-1:0] address;

  assign parameters_taken_o = group_i && first_group_i;

  always_ff @(posedge clk_i)
    if (group_i) {opens_pool_q, closes_pool_q, ends_tile_q} <= {opens_pool_i, closes_pool_i, closes_pool_i && last_group_i};

  zyn_beats #(.PIXELS(PIXELS), .OUTPUT_PIXELS(OUTPUT_PIXELS), .PLANE_BITS(PLANE_BITS)) u_beats (
      .clk_i,
      .rst_i,
      .slow_i       (slow_beats_o),
      .last_plane_i (last_plane_q),
      .beat_pitch_i (g_offset[OUTPUT_PIXELS].words),
      .plane_pitch_i(tile_i.output_plane_pitch),
      .group_i,
      .inside_i,
      .address_i,
      .active_o     (active),
      .repeated_o   (repeated),
      .plane_o      (plane),
      .in_plane_o   (in_plane),
      .in_group_o   (beat_o),
      .ends_plane_o (ends_plane),
      .ends_group_o (ends_group),
      .inside_o     (is_inside),
      .address_o    (address)
  );

  // Of a slow beat's two cycles, an 8-bit result takes the one that has its byte: a curve's is the high one.
  wire gives_result = closes_pool_q && (wide_q || !slow_beats_o || repeated == curve_q);

  zyn_types::beat_t beat, later_q, rescaling;
  logic repeated_sums;

  always_comb begin
    beat.valid          = active;
    beat.repeated       = repeated;
    beat.opens_pool     = opens_pool_q;
    beat.ends_residuals = ends_plane && closes_pool_q;
    beat.ends_tile      = ends_group && ends_tile_q;
    beat.in_plane       = in_plane;
    beat.in_group       = beat_o;
    beat.writes         = gives_result ? 4'(is_inside) : 4'd0;
    beat.address        = address + (repeated ? to_high_bytes_q : '0);
  end

  // A long sum's product takes a cycle more. `rescaling` is the beat at stage 1, as the later stages count.
  always_ff @(posedge clk_i) begin
    later_q   <= beat;
    rescaling <= DOUBLE_CLOCK && slow_beats_o ? later_q : beat;
  end

  zyn_delay #(.WIDTH(1), .CYCLES(SUMS_AT)) u_repeated (.clk_i, .data_i(repeated), .data_o(repeated_sums));

  // Which beat the clamps have next, and now. Each pixel has a copy, so these are a cycle early.
  logic next_valid, next_opens_pool, clamps_q, second_value, second_addend, repeated_result;
  logic [BEAT_BITS-1:0] next_clamped, clamped_q;

  zyn_delay #(.WIDTH(2 + BEAT_BITS), .CYCLES(RESCALED_AT - 3)) u_pooling (
      .clk_i,
      .data_i({rescaling.valid, rescaling.opens_pool, rescaling.in_group}),
      .data_o({next_valid, next_opens_pool, next_clamped})
  );

  always_ff @(posedge clk_i) {clamps_q, clamped_q} <= {next_valid, next_clamped};

  // Which cycle of its beat each part of the tables has. They take it early, for copies of their own.
  zyn_delay #(.WIDTH(1), .CYCLES(VALUES_AT - 2)) u_second_value (
      .clk_i,
      .data_i(rescaling.repeated),
      .data_o(second_value)
  );

  zyn_delay #(.WIDTH(1), .CYCLES(ADDENDS_AT + CURVE_CYCLES - VALUES_AT)) u_second_addend (
      .clk_i,
      .data_i(second_value),
      .data_o(second_addend)
  );

  zyn_delay #(.WIDTH(1), .CYCLES(RESULTS_AT + CURVE_CYCLES - VALUES_AT - 1)) u_repeated_result (
      .clk_i,
      .data_i(second_value),
      .data_o(repeated_result)
  );

  // A curve's 8-bit result is its high byte, rounded.
  wire high_result = curve_q && (repeated_result || !wide_q);
  wire [15:0] rounding = wide_q ? 16'h0000 : 16'h0080;

  // Residuals are read long before their sums are rescaled. Each beat's are asked for just in time.
  logic [BEAT_BITS-1:0] residual_beat;
  logic residuals_high, residuals_used;

  zyn_curve_delay #(
      .WIDTH       (2 + BEAT_BITS),
      .CYCLES      (VALUES_AT - RESIDUAL_CYCLES - 1),
      .CURVE_CYCLES(CURVE_CYCLES)
  ) u_residual_beat (
      .clk_i,
      .curve_i(curve_q),
      .data_i ({rescaling.ends_residuals, rescaling.repeated && wide_q, rescaling.valid ? rescaling.in_plane : BEAT_BITS'(0)}),
      .data_o ({residuals_used, residuals_high, residual_beat})
  );

  // The lanes

  for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_channel
    logic [PLANES*zyn_pkg::PARAMETERS_BITS-1:0] words;
    logic [ACCUMULATOR_BITS-1:0] bias;
    logic [zyn_types::RESCALING_BITS-1:0] positive, negative;

    for (genvar p = 0; p < PLANES; p++) begin : g_plane
      assign words[p*WORD_BITS+:WORD_BITS] = parameters_i[(p*CHANNELS+channel)*WORD_BITS+:WORD_BITS];
    end

    zyn_channel_parameters #(.PLANES(PLANES), .SIDES_AFTER(DOUBLE_CLOCK ? 2 : 1), .LUT_LANES(LUT_LANES)) u_parameters (
        .clk_i,
        .load_i          (parameters_valid_i),
        .parameters_i    (words),
        .take_i          (parameters_taken_o),
        .plane_i         (zyn_types::TURN_BITS'(plane)),
        .lut_load_i      (lut_parameters_valid_i),
        .lut_plane_i,
        .lut_parameters_i(lut_parameters_i[channel*WORD_BITS+:WORD_BITS]),
        .bias_o          (bias),
        .positive_o      (positive),
        .negative_o      (negative)
    );
  end

  logic [zyn_pkg::TABLE_ADDRESS_BITS-1:0] table_address_q;
  logic [ENTRY_BITS-1:0] first_entry_q, second_entry_q;

  always_ff @(posedge clk_i) begin
    table_address_q <= table_address_i;
    first_entry_q   <= table_word_i[0+:ENTRY_BITS];
    second_entry_q  <= table_word_i[WORD_BITS/2+:ENTRY_BITS];
  end

  for (genvar pixel = 0; pixel < OUTPUT_PIXELS; pixel++) begin : g_pixel
    logic [BEATS*WORD_BITS-1:0] own_residuals;
    logic [WORD_BITS-1:0] residual_bytes;
    logic [2*WORD_BITS-1:0] residual_values, values;
    logic [BEAT_BITS-1:0] next_beat, clamped;
    logic [7:0] zero_point;
    logic opens_pool, clamps;

    for (genvar b = 0; b < BEATS; b++) begin : g_beat
      assign own_residuals[b*WORD_BITS+:WORD_BITS] = residuals_i[(b*OUTPUT_PIXELS+pixel)*WORD_BITS+:WORD_BITS];
    end

    zyn_residuals #(.BEATS(BEATS)) u_residuals (
        .clk_i,
        .rst_i,
        .used_i      (use_residual_q),
        .write_i     (residuals_valid_i),
        .write_high_i(residuals_high_i),
        .write_last_i(residuals_last_i),
        .written_i   (own_residuals),
        .beat_i      (residual_beat),
        .read_high_i (residuals_high),
        .read_last_i (residuals_used),
        .bytes_o     (residual_bytes),
        .values_o    (residual_values)
    );

    zyn_copy #(.WIDTH(2 * BEAT_BITS + 10)) u_controls (
        .clk_i,
        .data_i({next_opens_pool, next_clamped, clamps_q, clamped_q, zero_point_q}),
        .data_o({opens_pool, next_beat, clamps, clamped, zero_point})
    );

    for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_rescale
      logic signed [16:0] rescaled;
      logic too_low, too_high;

      zyn_requantise #(.DOUBLE_CLOCK(DOUBLE_CLOCK), .PORT_BITS(PORT_BITS)) u_requantise (
          .clk_i,
          .clk2x_i,
          .sum_i       (sums_i[(pixel*CHANNELS+channel)*ACCUMULATOR_BITS+:ACCUMULATOR_BITS]),
          .bias_i      (g_channel[channel].bias),
          .repeated_i  (repeated_sums),
          .positive_i  (g_channel[channel].positive),
          .negative_i  (g_channel[channel].negative),
          .long_sums_i (slow_beats_o),
          .two_sided_i (two_sided_q),
          .zero_point_i(zero_point),
          .result_o    (rescaled),
          .too_low_o   (too_low),
          .too_high_o  (too_high)
      );

      zyn_clamp #(.POOLS(LATE_POOLING), .BEATS((PLANES + (LUT_LANES ? zyn_pkg::MOST_LUT_PLANES : 0)) * BEATS)) u_clamp (
          .clk_i,
          .min_i       (min_q),
          .max_i       (max_q),
          .opens_pool_i(opens_pool),
          .next_beat_i (next_beat),
          .valid_i     (clamps),
          .beat_i      (clamped),
          .value_i     (rescaled),
          .too_low_i   (too_low),
          .too_high_i  (too_high),
          .result_o    (values[channel*16+:16])
      );
    end

    for (genvar pair = 0; pair < CHANNELS / 2; pair++) begin : g_tables
      zyn_table_pair #(.SHARED(SHARED_TABLES), .CURVES(OPTIONS[zyn_pkg::OPTION_CURVES])) u_tables (
          .clk_i,
          .write_i        (table_write_i),
          .write_address_i(table_address_q),
          .write_first_i  (first_entry_q),
          .write_second_i (second_entry_q),
          .enable_i       (use_table_q),
          .curve_i        (curve_q),
          .slot_i         (table_slot_q),
          .min_i          (table_min_q),
          .max_i          (table_max_q),
          .values_i       (values[pair*32+:32]),
          .residuals_i    (residual_bytes[pair*16+:16]),
          .addends_i      (residual_values[pair*32+:32] | {2{rounding}}),
          .second_value_i (second_value),
          .second_addend_i(second_addend),
          .high_result_i  (high_result),
          .results_o      (result_word_o[pixel*WORD_BITS+pair*16+:16])
      );
    end
  end

  // The results' places

  logic [OUTPUT_PIXELS-1:0] writes;
  logic [ADDRESS_BITS-1:0] first_address;
  logic ends_tile;

  zyn_curve_delay #(
      .WIDTH       (1 + OUTPUT_PIXELS + ADDRESS_BITS),
      .CYCLES      (RESULTS_AT - 2),
      .CURVE_CYCLES(CURVE_CYCLES)
  ) u_place (
      .clk_i,
      .curve_i(curve_q),
      .data_i ({rescaling.ends_tile, OUTPUT_PIXELS'(rescaling.writes), rescaling.address}),
      .data_o ({ends_tile, writes, first_address})
  );

  always_ff @(posedge clk_i) begin
    result_o <= writes;
    done_o   <= ends_tile;
  end

  for (genvar pixel = 0; pixel < OUTPUT_PIXELS; pixel++) begin : g_address
    always_ff @(posedge clk_i) result_address_o[pixel*ADDRESS_BITS+:ADDRESS_BITS] <= first_address + g_offset[pixel].words;
  end

`ifndef SYNTHESIS
  // Nothing here can stall, so zyn_sequencer must send nothing before there is room for it.

  logic parameters_waiting_q;
  always_ff @(posedge clk_i)
    parameters_waiting_q <= !rst_i && (parameters_valid_i || (parameters_waiting_q && !parameters_taken_o));

  parameters_have_room :
  assert property (@(posedge clk_i) disable iff (rst_i)
      parameters_valid_i |-> !parameters_waiting_q || parameters_taken_o)
  else $error("a plane's parameters replaced ones that had not been used");

  parameters_come_first :
  assert property (@(posedge clk_i) disable iff (rst_i)
      parameters_taken_o |-> parameters_waiting_q)
  else $error("a plane's sums arrived before its parameters");

  logic parameters_arrive_q;
  always_ff @(posedge clk_i) parameters_arrive_q <= parameters_valid_i;

  for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_rescaling
    /* verilator lint_off UNUSEDSIGNAL */
    wire zyn_pkg::parameters_t loaded = parameters_i[channel*WORD_BITS+:zyn_pkg::PARAMETERS_BITS];
    /* verilator lint_on UNUSEDSIGNAL */
    wire is_too_small = loaded.multiplier != '0 && int'(loaded.shift) < zyn_types::LEAST_SHIFT;
    wire negative_is_too_small = loaded.negative_multiplier != '0 && int'(loaded.negative_shift) < zyn_types::LEAST_SHIFT;

    shift_is_large_enough :
    assert property (@(posedge clk_i) disable iff (rst_i)
        parameters_arrive_q |-> !is_too_small && !(tile_i.two_sided && negative_is_too_small))
    else $error("a channel's rescaling shift is below 18");
  end
`endif
endmodule

`default_nettype wire
