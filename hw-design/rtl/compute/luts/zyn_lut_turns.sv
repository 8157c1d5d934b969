`default_nettype none

// The sequencer's loop over output planes, on an engine with LUT lanes. A turn is the planes that go through the array
// together: one or two in the slices, and those in the LUTs. Outputs are right from three cycles after restart_i, and from
// two after advance_i.
module zyn_lut_turns (
    input wire clk_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input wire zyn_pkg::compute_t tile_i,  // stays until its last result
    /* verilator lint_on UNUSEDSIGNAL */

    input wire restart_i,
    input wire advance_i,

    output logic [zyn_types::TURN_BITS-1:0]         planes_o,  // in each turn; from a cycle after restart_i
    output logic                                    last_o,
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_base_o
);
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;

  logic [zyn_pkg::PLANE_COUNT_BITS-1:0] left_q;
  logic [ADDRESS_BITS-1:0] lower_q, upper_q, step_q;

  wire [ADDRESS_BITS-1:0] pitch = tile_i.output_plane_pitch;

  always_ff @(posedge clk_i) begin
    planes_o <= tile_i.lut_planes + (tile_i.plane_pairs ? 4'd2 : 4'd1);
    // The pitch times the planes, in adders, so that it takes no DSP slice.
    lower_q  <= (planes_o[0] ? pitch : '0) + (planes_o[1] ? pitch << 1 : '0);
    upper_q  <= (planes_o[2] ? pitch << 2 : '0) + (planes_o[3] ? pitch << 3 : '0);
    step_q   <= lower_q + upper_q;
    last_o   <= left_q <= zyn_pkg::PLANE_COUNT_BITS'(planes_o);

    if (restart_i) begin
      left_q        <= tile_i.output_planes;
      result_base_o <= tile_i.output_address;
    end else if (advance_i) begin
      left_q        <= left_q - zyn_pkg::PLANE_COUNT_BITS'(planes_o);
      result_base_o <= result_base_o + step_q;
    end
  end
endmodule

`default_nettype wire
