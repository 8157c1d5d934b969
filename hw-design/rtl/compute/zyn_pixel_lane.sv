`default_nettype none

// The output pixel of one lane of the array.
module zyn_pixel_lane (
    input wire clk_i,

    input wire                    forget_i,  // the lane is unused until it is seeded
    input wire                    seed_i,    // first_i is the lane's pixel in the first group
    input wire zyn_types::pixel_t first_i,

    input wire                    move_i,          // go to the next group
    input wire                    rewind_i,        // or with this, to the first
    input wire zyn_types::pixel_t step_i,          // from group to group
    input wire zyn_types::pixel_t wrapped_step_i,  // the same, past the end of a row

    input  wire  [zyn_pkg::END_X_BITS-1:0] end_x_i,
    input  wire  [zyn_pkg::END_Y_BITS-1:0] end_y_i,
    output zyn_types::pixel_t              pixel_o,
    output logic                           inside_o  // the pixel belongs to the tile
);
  zyn_types::pixel_t first_q, next_pixel;
  logic used_q;

  zyn_pixel_step u_step (.pixel_i(pixel_o), .step_i, .wrapped_step_i, .pixel_o(next_pixel));

  always_ff @(posedge clk_i) begin
    if (forget_i) used_q <= 1'b0;
    if (seed_i) begin
      first_q <= first_i;
      used_q  <= 1'b1;
    end
    if (move_i) pixel_o <= rewind_i ? first_q : next_pixel;
  end

  assign inside_o = used_q && pixel_o.x < zyn_pkg::X_BITS'(end_x_i) && pixel_o.y < zyn_types::Y_BITS'(end_y_i);
endmodule

`default_nettype wire
