`default_nettype none

// One DSP slice: an activation times two packed weights, added to the sum that comes down the cascade.
// The operands, the product and the sum take a cycle each.
//
// For an activation of zero both operand registers keep their values, so the multiplier does not switch, and
// the product register is reset instead. All three are the slice's own, with their enable and reset pins.
module zyn_dsp_cell #(
    parameter int PACK_SHIFT = 19,  // bits between the weights
    parameter bit FIRST      = 0    // it starts a cascade, and ignores sum_i
) (
    input  wire                                       clk_i,
    input  wire  signed [PACK_SHIFT+7:0]              weights_i,
    input  wire  signed [zyn_types::OPERAND_BITS-1:0] activation_i,
    input  wire                                       multiply_i,  // unset where the activation is zero
    input  wire                                       gated_i,     // the opposite, a cycle later
    input  wire  signed [2*PACK_SHIFT-1:0]            sum_i,
    output logic signed [2*PACK_SHIFT-1:0]            sum_o
);
  if (PACK_SHIFT < 16 || PACK_SHIFT > 19) begin : g_bad_pack_shift
    $error("PACK_SHIFT must be from 16, which holds a product, to 19, which fills the widest port");
  end

  logic signed [PACK_SHIFT+7:0] weights_q;
  logic signed [zyn_types::OPERAND_BITS-1:0] activation_q;
  logic signed [2*PACK_SHIFT-1:0] product_q;

  always_ff @(posedge clk_i) begin
    if (multiply_i) begin
      weights_q    <= weights_i;
      activation_q <= activation_i;
    end
    if (gated_i) product_q <= '0;
    else product_q <= weights_q * activation_q;
    sum_o <= FIRST ? product_q : sum_i + product_q;
  end
endmodule

`default_nettype wire
