`default_nettype none

// Turns a weight that is 0 or a power of two, up to 64 and of either sign, into a shifter's controls a cycle later.
module zyn_shift_code (
    input wire clk_i,

    input  wire  [7:0] weight_i,
    output logic [1:0] quarters_o,  // the activation is first shifted by twice this
    output logic [2:0] digit_o      // and then meets this Booth digit: 0, or 1 or 2 of either sign
);
  // The lowest bit that is set gives the power, whatever the sign.
  logic [2:0] power;

  always_comb begin
    power = 3'd6;
    for (int place = 5; place >= 0; place--) if (weight_i[place]) power = 3'(place);
  end

  wire negative = weight_i[7];
  wire [2:0] digit = power[0] ? {negative, !negative, !negative} : {negative, 2'b10};

  always_ff @(posedge clk_i) begin
    quarters_o <= power[2:1];
    digit_o    <= weight_i[6:0] == '0 ? '0 : digit;
  end
endmodule

`default_nettype wire
