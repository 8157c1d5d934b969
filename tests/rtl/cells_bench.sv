`default_nettype none

// Checks the cells that stand in for multipliers against plain multiplication, over all their operands.
module cells_bench (
    input wire clk
);
  // One cell: every digit, activation and sum of 13 bits.
  int step = 0;
  int wrong_cells = 0, wrong_shifters = 0, cells = 0, shifters = 0;

  wire [2:0] digit = step[2:0];
  wire signed [8:0] activation = step[11:3];
  wire signed [12:0] sum = step[24:12];
  wire signed [12:0] once = 13'(activation);
  logic signed [12:0] cell_sum, cell_expected_q;

  zyn_add_cell #(.BITS(13)) u_cell (.clk_i(clk), .digit_i(digit), .once_i(once), .twice_i(once <<< 1), .sum_i(sum), .sum_o(cell_sum));

  // A shifter: every weight that it takes, times every activation that is within 255 of 0.
  wire [3:0] code = step[3:0];
  wire signed [7:0] size = code[2:0] == 7 ? 8'sd0 : 8'sd1 <<< code[2:0];
  wire signed [7:0] weight = code[3] ? -size : size;
  wire signed [8:0] operand = step[12:4] == 9'h100 ? '0 : step[12:4];
  logic signed [8:0] operand_q;
  logic signed [16:0] shifted, product1_q, product2_q, product3_q;
  logic [1:0] quarters;
  logic [2:0] shift_digit;

  zyn_shift_code u_code (.clk_i(clk), .weight_i(weight), .quarters_o(quarters), .digit_o(shift_digit));
  zyn_shifter #(.BITS(17)) u_shifter (
      .clk_i       (clk),
      .activation_i(operand_q),
      .quarters_i  (quarters),
      .digit_i     (shift_digit),
      .sum_i       (-17'sd12345),
      .sum_o       (shifted)
  );

  always_ff @(posedge clk) begin
    cell_expected_q <= 13'(sum + (int'(digit[1]) + int'(digit[0]) - 2 * int'(digit[2])) * activation);
    operand_q       <= operand;
    product1_q      <= weight * operand;
    product2_q      <= product1_q;
    product3_q      <= product2_q;

    if (step >= 1 && step <= 2 ** 25) begin
      cells       <= cells + 1;
      wrong_cells <= wrong_cells + int'(cell_sum != cell_expected_q);
    end
    if (step >= 3 && step < 3 + 2 ** 13) begin
      shifters       <= shifters + 1;
      wrong_shifters <= wrong_shifters + int'(shifted != product3_q - 17'sd12345);
    end
    step <= step + 1;
    if (step > 2 ** 25) begin
      $display("{\"cells\": %0d, \"wrongCells\": %0d, \"shifters\": %0d, \"wrongShifters\": %0d}", cells, wrong_cells, shifters, wrong_shifters);
      $finish;
    end
  end
endmodule

`default_nettype wire
