`default_nettype none

// The two operands that each row's cells choose from, for one pixel: an activation and twice that. With binary weights
// a cell does the work of two rows, its own and the one 8 away, so they are the sum and the difference of those.
//
// A row's operands show a cycle after its activation, and half a cycle more for each place down its chain.
module zyn_lut_operands (
    input wire clk_i,
    input wire clk2x_i,

    input wire                                                      binary_i,       // stays for a whole descriptor
    /* verilator lint_off UNUSEDSIGNAL */
    input wire [zyn_pkg::CHANNELS*zyn_types::OPERAND_SLOT_BITS-1:0] activations_i,
    /* verilator lint_on UNUSEDSIGNAL */

    output logic [zyn_pkg::CHANNELS*2*zyn_types::OPERAND_SLOT_BITS-1:0] operands_o  // [row][once, twice]
);
  localparam int ROWS = zyn_pkg::CHANNELS;
  localparam int CHAIN = zyn_types::LUT_CHAIN;
  localparam int SLOT_BITS = zyn_types::OPERAND_SLOT_BITS;
  localparam int BITS = zyn_types::OPERAND_BITS + 1;
  localparam logic [2:0] LESS_ONCE = 3'b110;
  localparam logic [2:0] PLUS_TWICE = 3'b011;

  logic binary;
  logic [2:0] digit;

  zyn_copy u_binary (.clk_i, .data_i(binary_i), .data_o(binary));
  zyn_copy #(.WIDTH(3)) u_digit (.clk_i, .data_i(binary_i ? LESS_ONCE : PLUS_TWICE), .data_o(digit));

  for (genvar row = 0; row < ROWS; row++) begin : g_activation
    logic signed [zyn_types::OPERAND_BITS-1:0] value;

    zyn_skew #(.WIDTH($bits(value)), .CYCLES(row % CHAIN / 2)) u_skew (
        .clk_i,
        .data_i(activations_i[row*SLOT_BITS+:$bits(value)]),
        .data_o(value)
    );
  end

  for (genvar row = 0; row < ROWS; row++) begin : g_row
    wire [BITS-1:0] own = BITS'(g_activation[row].value);
    wire [BITS-1:0] partner = BITS'(g_activation[(row+CHAIN)%ROWS].value);
    logic [BITS-1:0] early_once, early_twice;
    logic signed [BITS-1:0] once, twice;

    zyn_gated_add #(.BITS(BITS)) u_once (
        .clk_i,
        .first_i      (own),
        .second_i     (partner),
        .with_second_i(binary),
        .sum_o        (early_once)
    );

    zyn_add_cell #(.BITS(BITS)) u_twice (
        .clk_i,
        .digit_i(digit),
        .once_i (partner),
        .twice_i(own),
        .sum_i  (own),
        .sum_o  (early_twice)
    );

    zyn_delay #(.WIDTH(2 * BITS), .CYCLES(row % 2)) u_half_cycle (
        .clk_i (clk2x_i),
        .data_i({early_twice, early_once}),
        .data_o({twice, once})
    );

    assign operands_o[2*row*SLOT_BITS+:2*SLOT_BITS] = {SLOT_BITS'(twice), SLOT_BITS'(once)};
  end
endmodule

`default_nettype wire
