`default_nettype none

// A pixel plus a move, field by field.
module zyn_pixel_sum (
    input  wire zyn_types::pixel_t pixel_i,
    input  wire zyn_types::pixel_t step_i,
    output zyn_types::pixel_t      sum_o,
    output logic                   negative_x_o
);
  wire [zyn_pkg::X_BITS-1:0] x = pixel_i.x + step_i.x;
  assign negative_x_o = x[zyn_pkg::X_BITS-1];

  always_comb begin
    sum_o.x      = x;
    sum_o.y      = pixel_i.y + step_i.y;
    sum_o.row    = pixel_i.row + step_i.row;
    sum_o.result = pixel_i.result + step_i.result;
  end
endmodule

`default_nettype wire
