`default_nettype none

// Goes through a finished group of sums, a beat of OUTPUT_PIXELS lanes at a time, from the cycle after group_i on.
// Of several planes it takes all beats of the first, and then those of the next.
module zyn_beats #(
    parameter int PIXELS        = 4,  // lanes in a group
    parameter int OUTPUT_PIXELS = 1,  // lanes in a beat
    parameter int PLANE_BITS    = 1   // of a plane's number in its group
) (
    input wire clk_i,
    input wire rst_i,

    // These stay for a whole descriptor
    input wire                                    slow_i,         // each beat stays for two cycles
    input wire [PLANE_BITS-1:0]                   last_plane_i,   // of a group
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] beat_pitch_i,   // from one beat's results to the next's
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] plane_pitch_i,  // likewise for planes

    input wire                                    group_i,
    input wire [PIXELS-1:0]                       inside_i,   // lanes that have a result
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] address_i,  // of lane 0's result

    output logic                                    active_o,
    output logic                                    repeated_o,    // the beat's second cycle
    output logic [PLANE_BITS-1:0]                   plane_o,
    output logic [zyn_types::BEAT_BITS-1:0]         in_plane_o,    // the beat's number in its plane
    output logic [zyn_types::BEAT_BITS-1:0]         in_group_o,    // and in the group
    output logic                                    ends_plane_o,  // the last cycle of a plane
    output logic                                    ends_group_o,  // and of the group
    output logic [OUTPUT_PIXELS-1:0]                inside_o,
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] address_o      // of the beat's first result
);
  localparam int BEATS = PIXELS / OUTPUT_PIXELS;

  logic [PIXELS-1:0] inside_q, group_inside_q;
  logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] next_plane_q;

  wire ends_beat = !slow_i || repeated_o;

  assign ends_plane_o = active_o && ends_beat && in_plane_o == zyn_types::BEAT_BITS'(BEATS - 1);
  assign ends_group_o = ends_plane_o && plane_o >= last_plane_i;
  assign inside_o = inside_q[OUTPUT_PIXELS-1:0];

  always_ff @(posedge clk_i) begin
    repeated_o <= active_o && !ends_beat;
    if (group_i) begin
      active_o       <= 1'b1;
      plane_o        <= '0;
      in_plane_o     <= '0;
      in_group_o     <= '0;
      inside_q       <= inside_i;
      group_inside_q <= inside_i;
      address_o      <= address_i;
      next_plane_q   <= address_i + plane_pitch_i;
    end else if (ends_group_o) begin
      active_o <= 1'b0;
      inside_q <= '0;
    end else if (ends_plane_o) begin
      plane_o    <= PLANE_BITS > 1 ? plane_o + 1'b1 : PLANE_BITS'(1);
      in_plane_o <= '0;
      in_group_o <= in_group_o + 1'b1;
      inside_q   <= group_inside_q;
      address_o  <= next_plane_q;
      if (PLANE_BITS > 1) next_plane_q <= next_plane_q + plane_pitch_i;
    end else if (active_o && ends_beat) begin
      in_plane_o <= in_plane_o + 1'b1;
      in_group_o <= in_group_o + 1'b1;
      inside_q   <= inside_q >> OUTPUT_PIXELS;
      address_o  <= address_o + beat_pitch_i;
    end
    if (rst_i) begin
      active_o <= 1'b0;
      inside_q <= '0;
    end
  end

`ifndef SYNTHESIS
  group_has_room :
  assert property (@(posedge clk_i) disable iff (rst_i)
      group_i |-> !active_o || ends_group_o)
  else $error("a group of sums arrived before the previous one had left");
`endif
endmodule

`default_nettype wire
