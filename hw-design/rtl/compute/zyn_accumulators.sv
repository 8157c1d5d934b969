`default_nettype none

// Adds up the array's sums in 32 bits and keeps the largest of each pooling window. Rescaling is monotonic,
// so the maximum can be taken before it, and pooling costs the output stage nothing.
//
// Three cycles after a group closes, its first OUTPUT_PIXELS lanes show on sums_o. The others follow, that
// many in each cycle, or in every other for 16-bit results, while the next group accumulates.
//
// Lane 0 can keep the sums of several planes from one descriptor to the next. A gathered burst brings one
// input's weights for all of those planes, so none of them is finished before the last input.
module zyn_accumulators #(
    parameter int PIXELS        = 4,  // lanes
    parameter int OUTPUT_PIXELS = 1   // lanes handed on in a cycle
) (
    input wire clk_i,

    input wire start_i,        // of a descriptor
    input wire resume_i,       // sums go on from those held
    input wire hold_i,         // a sum that closes stays, for the next descriptor
    input wire wide_i,         // results have 16 bits
    input wire interleaved_i,  // each plane has a held sum of its own

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_types::step_t              step_i,     // arrives with its products
    input wire [PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] products_i,  // each fits PRODUCT_BITS
    /* verilator lint_on UNUSEDSIGNAL */
    input wire [PIXELS*zyn_pkg::CHANNELS-1:0] carries_i,  // 0 or 1 more for each product

    output logic [OUTPUT_PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_o  // [lane][channel]
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int ACCUMULATOR_BITS = zyn_pkg::ACCUMULATOR_BITS;
  localparam int SUMS = PIXELS * CHANNELS;
  localparam int SUMS_OUT = OUTPUT_PIXELS * CHANNELS;
  localparam int PLANE_BITS = $clog2(zyn_pkg::HELD_PLANES);

  if (OUTPUT_PIXELS < 1 || PIXELS % OUTPUT_PIXELS != 0) begin : g_bad_output_pixels
    $error("OUTPUT_PIXELS must divide PIXELS");
  end

  logic sum_closed_q, pool_opened_q, group_closing_q, group_closed_q, move_q;

  wire clear = (start_i && !resume_i) || (step_i.closes_sum && (!hold_i || interleaved_i));
  wire recall = step_i.opens_plane && interleaved_i && resume_i;

  (* ram_style = "distributed" *)
  logic [CHANNELS*ACCUMULATOR_BITS-1:0] held[zyn_pkg::HELD_PLANES];
  logic [CHANNELS*ACCUMULATOR_BITS-1:0] recalled_q;
  logic [PLANE_BITS-1:0] next_kept_q, next_recalled_q;
  logic keep_q;

  always_ff @(posedge clk_i) begin
    keep_q <= group_closed_q && interleaved_i;
    if (keep_q) held[next_kept_q] <= sums_o[CHANNELS*ACCUMULATOR_BITS-1:0];
    if (interleaved_i) recalled_q <= held[next_recalled_q];
    next_kept_q     <= start_i ? '0 : next_kept_q + PLANE_BITS'(keep_q);
    next_recalled_q <= start_i ? '0 : next_recalled_q + PLANE_BITS'(recall);
  end

  always_ff @(posedge clk_i) begin
    sum_closed_q    <= step_i.closes_sum;
    pool_opened_q   <= step_i.opens_pool;
    group_closing_q <= step_i.closes_group;
    group_closed_q  <= group_closing_q;
    move_q          <= !wide_i || (!group_closed_q && !move_q);
  end

  for (genvar i = 0; i < SUMS; i++) begin : g_sum
    logic [ACCUMULATOR_BITS-1:0] leaving, behind;

    if (i + SUMS_OUT < SUMS) begin : g_queued
      assign behind = g_sum[i+SUMS_OUT].leaving;
    end else begin : g_last
      assign behind = '0;
    end

    zyn_accumulator #(.RECALLS(i < CHANNELS), .LAST(i + SUMS_OUT >= SUMS)) u_accumulator (
        .clk_i,
        .add_i         (step_i.multiply),
        .clear_i       (clear),
        .product_i     (products_i[i*ACCUMULATOR_BITS+:zyn_types::PRODUCT_BITS]),
        .carry_i       (carries_i[i]),
        .high_i        (step_i.high_bytes),
        .recall_i      (recall),
        .recalled_i    (recalled_q[i%CHANNELS*ACCUMULATOR_BITS+:ACCUMULATOR_BITS]),
        .sum_closed_i  (sum_closed_q),
        .pool_opened_i (pool_opened_q),
        .group_closed_i(group_closed_q),
        .move_i        (move_q),
        .behind_i      (behind),
        .leaving_o     (leaving)
    );

    if (i < SUMS_OUT) begin : g_front
      assign sums_o[i*ACCUMULATOR_BITS+:ACCUMULATOR_BITS] = leaving;
    end
  end
endmodule

`default_nettype wire
