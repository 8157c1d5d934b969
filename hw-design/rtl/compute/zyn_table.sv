`default_nettype none

// One channel's table stage, in 4 cycles:
//
//   result = clamp(floor(first[value] + second[residual]))
//
// in fixed point. With a second table of zeros this is any pointwise function. Otherwise it is a quantised
// add, rescaling included, that needs no multiplier. Unless enable_i is set, the value passes unchanged.
module zyn_table (
    input wire clk_i,

    // Loading: the slot, then the value as an unsigned byte
    input wire                                   write_i,
    input wire [zyn_pkg::TABLE_ADDRESS_BITS-1:0] write_address_i,
    input wire [zyn_pkg::TABLE_ENTRY_BITS-1:0]   write_first_i,
    input wire [zyn_pkg::TABLE_ENTRY_BITS-1:0]   write_second_i,

    input wire              enable_i,
    input wire              slot_i,  // which table
    input wire signed [7:0] min_i,   // limits of the result
    input wire signed [7:0] max_i,

    input  wire  [7:0] value_i,     // indexes the first table
    input  wire  [7:0] residual_i,  // indexes the second
    output logic [7:0] result_o
);
  localparam int BITS = zyn_pkg::TABLE_ENTRY_BITS;
  localparam int WHOLE_BITS = BITS + 1 - zyn_pkg::TABLE_FRACTION_BITS;
  localparam int DEPTH = zyn_pkg::TABLE_SLOTS * zyn_pkg::TABLE_ENTRIES;

  logic [BITS-1:0] first, second;
  logic [7:0] unchanged;
  logic signed [WHOLE_BITS-1:0] whole_q;

  zyn_ram #(.WIDTH(BITS), .DEPTH(DEPTH)) u_first (
      .clk_i,
      .write_i,
      .write_address_i,
      .write_data_i  (write_first_i),
      .read_i        (enable_i),
      .read_address_i({slot_i, value_i}),
      .read_data_o   (first)
  );

  zyn_ram #(.WIDTH(BITS), .DEPTH(DEPTH)) u_second (
      .clk_i,
      .write_i,
      .write_address_i,
      .write_data_i  (write_second_i),
      .read_i        (enable_i),
      .read_address_i({slot_i, residual_i}),
      .read_data_o   (second)
  );

  zyn_delay #(.WIDTH(8), .CYCLES(3)) u_unchanged (.clk_i, .data_i(value_i), .data_o(unchanged));

  wire [BITS:0] sum = {first[BITS-1], first} + {second[BITS-1], second};

  always_ff @(posedge clk_i) begin
    whole_q <= WHOLE_BITS'(sum >> zyn_pkg::TABLE_FRACTION_BITS);

    if (!enable_i) result_o <= unchanged;
    else if (whole_q < WHOLE_BITS'(min_i)) result_o <= min_i;
    else if (whole_q > WHOLE_BITS'(max_i)) result_o <= max_i;
    else result_o <= whole_q[7:0];
  end
endmodule

`default_nettype wire
