`default_nettype none

// For each of PIXELS lanes and PLANES output planes, 16 activations times that plane's 16 x 16 weights, in every
// cycle. Its bodies give the same sums in the same cycle.
//
// Depthwise weights would leave most of the array idle, so a lane has an operand for each of its TAPS taps. The four
// rows on the diagonal of plane 0 take the first, the four below them the second, and the next four the third. For a
// dense step they are all the same.
module zyn_products #(
    parameter int PIXELS       = 1,               // lanes
    parameter int PLANES       = 1,               // each has weights of its own
    parameter int TAPS         = 2,               // 2 or 3
    parameter int PACK_SHIFT   = 19,              // bits between two weights that share a multiplier
    parameter int CASCADE      = 8,               // slices summed before unpacking; a power of two
    parameter bit DOUBLE_CLOCK = 0,               // the slices run on clk2x_i
    parameter bit ZERO_GATING  = 1,               // they rest for zeros; not with DOUBLE_CLOCK
    parameter bit SHIFTERS     = 0,               // in place of the slices; see zyn_shift_products
    parameter int CYCLES       = 12,              // from the weights to the sums; it must be what the slices take
    parameter int BODY         = zyn_types::BODY
) (
    input wire clk_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input wire clk2x_i,

    input wire step_i,  // with the weights; without it the sums are anything
    input wire [PLANES*zyn_pkg::WEIGHT_ROW_BITS-1:0] weights_i,  // [plane][input channel][output channel], within +-127

    // A cycle after the weights: [lane][tap][input channel], and which of each lane's first tap are 0
    input wire [PIXELS*TAPS*zyn_pkg::CHANNELS*zyn_types::OPERAND_SLOT_BITS-1:0] operands_i,
    input wire [PIXELS*zyn_pkg::CHANNELS-1:0]                                   zeros_i,
    /* verilator lint_on UNUSEDSIGNAL */

    // [plane][lane][output channel]
    output logic [PLANES*PIXELS*zyn_pkg::CHANNELS*zyn_pkg::ACCUMULATOR_BITS-1:0] sums_o
);
  if (CASCADE < 1 || zyn_pkg::CHANNELS % CASCADE != 0) begin : g_bad_cascade
    $error("CASCADE must divide 16");
  end
  if (CASCADE * 127 * 255 >= 2 ** (PACK_SHIFT - 1)) begin : g_bad_pack_shift
    $error("a cascade of products must fit PACK_SHIFT signed bits");
  end
  if (DOUBLE_CLOCK && ZERO_GATING) begin : g_bad_gating
    $error("zeros cannot be gated at the doubled clock");
  end
  if (CYCLES != (DOUBLE_CLOCK ? CASCADE / 2 + 4 : CASCADE + 3) + $clog2(zyn_pkg::CHANNELS / CASCADE))
  begin : g_bad_cycles
    $error("CYCLES must be what the cascades and their unpacking take");
  end

  if (SHIFTERS && (PLANES > 1 || DOUBLE_CLOCK || ZERO_GATING)) begin : g_bad_shifters
    $error("shifters work on one plane, with one clock, and gate no zeros");
  end

  if (SHIFTERS) begin : g_shifters
    zyn_shift_products #(.PIXELS(PIXELS), .TAPS(TAPS), .CYCLES(CYCLES)) u_body (.clk_i, .weights_i, .operands_i, .sums_o);
  end else if (BODY == zyn_types::PLAIN_BODY) begin : g_plain
    zyn_plain_products #(
        .PIXELS      (PIXELS),
        .PLANES      (PLANES),
        .TAPS        (TAPS),
        .DOUBLE_CLOCK(DOUBLE_CLOCK),
        .CYCLES      (CYCLES)
    ) u_body (
        .clk_i,
        .clk2x_i,
        .step_i,
        .weights_i,
        .operands_i,
        .sums_o
    );
  end else begin : g_slices
    zyn_slice_products #(
        .PIXELS      (PIXELS),
        .PLANES      (PLANES),
        .TAPS        (TAPS),
        .PACK_SHIFT  (PACK_SHIFT),
        .CASCADE     (CASCADE),
        .DOUBLE_CLOCK(DOUBLE_CLOCK),
        .ZERO_GATING (ZERO_GATING),
        .EXPLICIT    (BODY == zyn_types::EXPLICIT_SLICES)
    ) u_body (
        .clk_i,
        .clk2x_i,
        .weights_i,
        .operands_i,
        .zeros_i,
        .sums_o
    );
  end
endmodule

`default_nettype wire
