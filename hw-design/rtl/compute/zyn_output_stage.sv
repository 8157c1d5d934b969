`default_nettype none

// Turns sums into int8 results, OUTPUT_PIXELS pixels of 16 channels in each cycle: bias, rescaling and
// clamp, then the table with the residual. A group's sums start to arrive one cycle after group_i.
//
// Wide results have 16 bits. Their high bytes follow the whole group's low bytes down the same path.
module zyn_output_stage #(
    parameter int PIXELS        = 4,  // lanes in a group
    parameter int OUTPUT_PIXELS = 1   // lanes finished in a cycle
) (
    input wire clk_i,
    input wire rst_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t tile_i,  // stays until its last result

    // The next plane's parameters wait here until its first group arrives
    input  wire                                 parameters_valid_i,
    input  wire  [zyn_pkg::WEIGHT_ROW_BITS-1:0] parameters_i,
    output logic                                parameters_taken_o,

    // A word of a table: the first entry in its low half, the second in its high half
    input wire                                   table_write_i,
    input wire [zyn_pkg::TABLE_ADDRESS_BITS-1:0] table_address_i,
    input wire [zyn_pkg::WORD_BITS-1:0]          table_word_i,
    /* verilator lint_on UNUSEDSIGNAL */

    input wire                                 residuals_valid_i,
    input wire [PIXELS*zyn_pkg::WORD_BITS-1:0] residuals_i,  // of a whole group

    input wire                                    group_i,        // a group has closed
    input wire                                    first_group_i,  // it takes the waiting parameters
    input wire                                    last_group_i,   // it ends the descriptor
    input wire [PIXELS-1:0]                       inside_i,       // lanes that have a result
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] address_i,      // of lane 0's result
    input wire [OUTPUT_PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_i,  // [lane][channel]

    output logic [OUTPUT_PIXELS-1:0]                              result_o,
    output logic [OUTPUT_PIXELS*zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_address_o,
    output logic [OUTPUT_PIXELS*zyn_pkg::WORD_BITS-1:0]           result_word_o,
    output logic                                                  done_o  // with the descriptor's last results
);
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int BEATS = PIXELS / OUTPUT_PIXELS;
  localparam int BEAT_BITS = 4;
  localparam int PLACE_BITS = 1 + OUTPUT_PIXELS + ADDRESS_BITS;
  localparam int REQUANTISE_CYCLES = 8;
  localparam int TABLE_CYCLES = 4;
  localparam int BEAT_WIDTH = OUTPUT_PIXELS * WORD_BITS;

  if ((OUTPUT_PIXELS != 1 && OUTPUT_PIXELS != 2 && OUTPUT_PIXELS != 4) || PIXELS % OUTPUT_PIXELS != 0)
  begin : g_bad_output_pixels
    $error("OUTPUT_PIXELS must be 1, 2 or 4, and divide PIXELS");
  end
  if (PIXELS > 16 * OUTPUT_PIXELS) begin : g_bad_pixels
    $error("a group must leave in at most 16 beats");
  end

  // The beat whose sums are on sums_i.
  logic active_q, last_group_q;
  logic [BEAT_BITS-1:0] beat_q;
  logic [PIXELS-1:0] inside_q;
  logic [ADDRESS_BITS-1:0] address_q;

  wire last_beat = active_q && beat_q == BEAT_BITS'(BEATS - 1);
  assign parameters_taken_o = group_i && first_group_i;

  always_ff @(posedge clk_i) begin
    if (group_i) begin
      active_q     <= 1'b1;
      beat_q       <= '0;
      last_group_q <= last_group_i;
      inside_q     <= inside_i;
      address_q    <= address_i;
    end else begin
      active_q  <= active_q && !last_beat;
      beat_q    <= beat_q + 1'b1;
      inside_q  <= inside_q >> OUTPUT_PIXELS;
      address_q <= address_q + (ADDRESS_BITS'(tile_i.output_step) << $clog2(OUTPUT_PIXELS));
    end
    if (rst_i) begin
      active_q <= 1'b0;
      inside_q <= '0;
    end
  end

  // The beats of high bytes, at the same stage.
  logic [OUTPUT_PIXELS-1:0] high_inside;
  logic [ADDRESS_BITS-1:0] low_address;
  logic [15:0] min_q, max_q;
  logic high_beat, high_ends_tile, high_bytes_due;

  wire ends_last_group = last_beat && last_group_q;

  zyn_delay #(.WIDTH(2 + OUTPUT_PIXELS + ADDRESS_BITS), .CYCLES(BEATS)) u_high_beat (
      .clk_i,
      .data_i({active_q && tile_i.wide, ends_last_group, inside_q[OUTPUT_PIXELS-1:0], address_q}),
      .data_o({high_beat, high_ends_tile, high_inside, low_address})
  );

  zyn_delay #(.WIDTH(1), .CYCLES(REQUANTISE_CYCLES)) u_high_due (.clk_i, .data_i(high_beat), .data_o(high_bytes_due));

  always_ff @(posedge clk_i) begin
    min_q <= tile_i.wide ? 16'h8000 : 16'($signed(tile_i.clamp_min));
    max_q <= tile_i.wide ? 16'h7fff : 16'($signed(tile_i.clamp_max));
  end

  // Residuals are read long before their sums are rescaled. At most one group in two cycles has any.
  logic [PIXELS*WORD_BITS-1:0] waiting_residuals;
  logic [BEAT_WIDTH-1:0] residuals_q;
  logic [BEAT_BITS-1:0] residual_beat;
  logic residuals_used;
  /* verilator lint_off UNUSEDSIGNAL */
  logic residuals_waiting;
  /* verilator lint_on UNUSEDSIGNAL */

  zyn_delay #(.WIDTH(1 + BEAT_BITS), .CYCLES(REQUANTISE_CYCLES - 1)) u_residual_beat (
      .clk_i,
      .data_i({last_beat, active_q ? beat_q : BEAT_BITS'(0)}),
      .data_o({residuals_used, residual_beat})
  );

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(PIXELS * WORD_BITS), .DEPTH(16), .POP_WAITS(1)) u_residuals (
      .clk_i,
      .rst_i,
      .push_i (residuals_valid_i),
      .data_i (residuals_i),
      .ready_o(),
      .pop_i  (residuals_used),
      .data_o (waiting_residuals),
      .valid_o(residuals_waiting)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  always_ff @(posedge clk_i) residuals_q <= waiting_residuals[residual_beat*BEAT_WIDTH+:BEAT_WIDTH];

  for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_channel
    logic [ACCUMULATOR_BITS-1:0] bias;
    logic [zyn_pkg::MULTIPLIER_BITS-1:0] multiplier;
    logic [zyn_pkg::SHIFT_BITS-1:0] extra_shift;
    logic round_twice;

    zyn_channel_parameters u_parameters (
        .clk_i,
        .load_i       (parameters_valid_i),
        .parameters_i (parameters_i[channel*WORD_BITS+:zyn_pkg::PARAMETERS_BITS]),
        .take_i       (parameters_taken_o),
        .bias_o       (bias),
        .multiplier_o (multiplier),
        .round_twice_o(round_twice),
        .extra_shift_o(extra_shift)
    );

    for (genvar pixel = 0; pixel < OUTPUT_PIXELS; pixel++) begin : g_pixel
      localparam int LANE = pixel * CHANNELS + channel;
      logic [15:0] rescaled;
      logic [7:0] high_byte;

      zyn_requantise u_requantise (
          .clk_i,
          .sum_i        (sums_i[LANE*ACCUMULATOR_BITS+:ACCUMULATOR_BITS]),
          .bias_i       (bias),
          .multiplier_i (multiplier),
          .round_twice_i(round_twice),
          .extra_shift_i(extra_shift),
          .zero_point_i (tile_i.output_zero_point),
          .min_i        (min_q),
          .max_i        (max_q),
          .result_o     (rescaled)
      );

      zyn_delay #(.WIDTH(8), .CYCLES(BEATS)) u_high_byte (.clk_i, .data_i(rescaled[15:8]), .data_o(high_byte));

      zyn_table u_table (
          .clk_i,
          .write_i        (table_write_i),
          .write_address_i(table_address_i),
          .write_first_i  (table_word_i[0+:zyn_pkg::TABLE_ENTRY_BITS]),
          .write_second_i (table_word_i[WORD_BITS/2+:zyn_pkg::TABLE_ENTRY_BITS]),
          .enable_i       (tile_i.use_table),
          .slot_i         (tile_i.table_slot),
          .min_i          (tile_i.table_min),
          .max_i          (tile_i.table_max),
          .value_i        (high_bytes_due ? high_byte : rescaled[7:0]),
          .residual_i     (residuals_q[LANE*8+:8]),
          .result_o       (result_word_o[LANE*8+:8])
      );
    end
  end

  logic [OUTPUT_PIXELS-1:0] writes;
  logic [ADDRESS_BITS-1:0] first_address;
  logic ends_tile;

  wire [PLACE_BITS-1:0] low_place = {ends_last_group && !tile_i.wide, inside_q[OUTPUT_PIXELS-1:0], address_q};
  wire [PLACE_BITS-1:0] high_place = {high_ends_tile, high_inside, low_address + 1'b1};

  zyn_delay #(.WIDTH(PLACE_BITS), .CYCLES(REQUANTISE_CYCLES + TABLE_CYCLES - 1)) u_place (
      .clk_i,
      .data_i(high_beat ? high_place : low_place),
      .data_o({ends_tile, writes, first_address})
  );

  wire [ADDRESS_BITS-1:0] step = ADDRESS_BITS'(tile_i.output_step);

  always_ff @(posedge clk_i) begin
    result_o <= writes;
    done_o   <= ends_tile;
    for (int pixel = 0; pixel < OUTPUT_PIXELS; pixel++)
      result_address_o[pixel*ADDRESS_BITS+:ADDRESS_BITS] <=
          first_address + (pixel[0] ? step : '0) + (pixel[1] ? step << 1 : '0);
  end

`ifndef SYNTHESIS
  // Nothing here can stall, so zyn_sequencer must send nothing before there is room for it.

  logic parameters_waiting_q;
  always_ff @(posedge clk_i)
    parameters_waiting_q <= !rst_i && (parameters_valid_i || (parameters_waiting_q && !parameters_taken_o));

  group_has_room :
  assert property (@(posedge clk_i) disable iff (rst_i)
      group_i |-> !active_q || last_beat)
  else $error("a group of sums arrived before the previous one had left");

  high_bytes_have_room :
  assert property (@(posedge clk_i) disable iff (rst_i)
      high_beat |-> !active_q)
  else $error("a group of sums arrived while the high bytes of the previous one were leaving");

  parameters_have_room :
  assert property (@(posedge clk_i) disable iff (rst_i)
      parameters_valid_i |-> !parameters_waiting_q || parameters_taken_o)
  else $error("a plane's parameters replaced ones that had not been used");

  parameters_come_first :
  assert property (@(posedge clk_i) disable iff (rst_i)
      parameters_taken_o |-> parameters_waiting_q)
  else $error("a plane's sums arrived before its parameters");

  residuals_come_first :
  assert property (@(posedge clk_i) disable iff (rst_i)
      residuals_used && tile_i.use_residual |-> residuals_waiting)
  else $error("a group's sums were rescaled before its residuals had arrived");

  for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_rescaling
    /* verilator lint_off UNUSEDSIGNAL */
    wire zyn_pkg::parameters_t loaded = parameters_i[channel*WORD_BITS+:zyn_pkg::PARAMETERS_BITS];
    /* verilator lint_on UNUSEDSIGNAL */

    shift_is_large_enough :
    assert property (@(posedge clk_i) disable iff (rst_i)
        parameters_valid_i && loaded.multiplier != '0 |-> int'(loaded.shift) >= zyn_types::LEAST_SHIFT)
    else $error("a channel's rescaling shift is below 18");
  end
`endif
endmodule

`default_nettype wire
