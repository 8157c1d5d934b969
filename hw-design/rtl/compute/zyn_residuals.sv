`default_nettype none

// Keeps each group's residuals from the time that the lanes read them until its sums have been rescaled.
// 16-bit residuals come, and are asked for, as low bytes and then high bytes.
module zyn_residuals #(
    parameter int PIXELS        = 4,  // lanes in a group
    parameter int OUTPUT_PIXELS = 1   // lanes in a beat
) (
    input wire clk_i,
    input wire rst_i,

    input wire used_i,  // the descriptor has residuals

    input wire                                 write_i,
    input wire                                 write_high_i,  // these are high bytes
    input wire                                 write_last_i,  // they complete their group
    input wire [PIXELS*zyn_pkg::WORD_BITS-1:0] written_i,

    input wire [zyn_types::BEAT_BITS-1:0] beat_i,       // of the oldest group
    input wire                            read_high_i,  // its high bytes
    input wire                            read_last_i,  // the group is finished with

    // The beat's bytes, two cycles after beat_i
    output logic [OUTPUT_PIXELS*zyn_pkg::WORD_BITS-1:0]   bytes_o,
    // Its 16-bit values, from three cycles after read_high_i until the next beat's. They are 0 without used_i.
    output logic [OUTPUT_PIXELS*2*zyn_pkg::WORD_BITS-1:0] values_o
);
  // A group with residuals takes at least two cycles, or three for 16 bits, which bounds how many can wait.
  localparam int GROUPS = 16;
  localparam int GROUP_BITS = $clog2(GROUPS);
  localparam int BEAT_WIDTH = OUTPUT_PIXELS * zyn_pkg::WORD_BITS;

  (* ram_style = "distributed" *)
  logic [PIXELS*zyn_pkg::WORD_BITS-1:0] entries[2*GROUPS];
  logic [PIXELS*zyn_pkg::WORD_BITS-1:0] group1_q;
  logic [GROUP_BITS-1:0] newest_q, oldest_q;
  logic [zyn_types::BEAT_BITS-1:0] beat1_q;
  logic [BEAT_WIDTH-1:0] low_bytes_q;
  logic high1_q, high2_q, unused_q;

  always_ff @(posedge clk_i) begin
    if (write_i) entries[{newest_q, write_high_i}] <= written_i;
    if (used_i) group1_q <= entries[{oldest_q, read_high_i}];
  end

  always_ff @(posedge clk_i) begin
    if (write_i && write_last_i) newest_q <= newest_q + 1'b1;
    if (used_i && read_last_i) oldest_q <= oldest_q + 1'b1;
    if (rst_i) begin
      newest_q <= '0;
      oldest_q <= '0;
    end
  end

  always_ff @(posedge clk_i) begin
    unused_q    <= !used_i;  // as a register it drives the reset pins with no inverter for each
    beat1_q     <= beat_i;
    high1_q     <= read_high_i;
    high2_q     <= high1_q;
    bytes_o     <= group1_q[beat1_q*BEAT_WIDTH+:BEAT_WIDTH];
    low_bytes_q <= bytes_o;

    if (unused_q) values_o <= '0;
    else if (high2_q)
      for (int i = 0; i < BEAT_WIDTH / 8; i++) values_o[i*16+:16] <= {bytes_o[i*8+:8], low_bytes_q[i*8+:8]};
  end

`ifndef SYNTHESIS
  residuals_have_room :
  assert property (@(posedge clk_i) disable iff (rst_i)
      write_i && write_last_i |-> newest_q + 1'b1 != oldest_q)
  else $error("more groups of residuals are waiting than there is room for");

  residuals_come_first :
  assert property (@(posedge clk_i) disable iff (rst_i)
      used_i && read_last_i |-> newest_q != oldest_q)
  else $error("a group's sums were rescaled before its residuals had arrived");
`endif
endmodule

`default_nettype wire
