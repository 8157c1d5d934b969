`default_nettype none

// Runs a gates descriptor: one time step of an LSTM, a unit a cycle, from the activation buffer back into it.
//
// A read brings a word of low bytes and the word of high bytes after it. Of the 16 cycles that a plane of units
// takes, four read input sums, four recurrent sums and one the cell, and three write the cell and hidden state.
module zyn_gate_unit #(
    parameter int READ_CYCLES = 8  // from read_o to the words
) (
    input wire clk_i,
    input wire rst_i,

    input  wire zyn_pkg::gates_t gates_i,  // stays until done_o
    input  wire                  start_i,  // a pulse, with a new gates_i
    output logic                 done_o,   // with the last result

    output logic                                    read_o,
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] read_address_o,
    input  wire  [zyn_pkg::WORD_BITS-1:0]           low_bytes_i,   // the word at read_address_o
    input  wire  [zyn_pkg::WORD_BITS-1:0]           high_bytes_i,  // the word after it

    output logic                                    result_o,  // never refused
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_address_o,
    output logic [zyn_pkg::WORD_BITS-1:0]           result_word_o
);
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;

  // Cycles after a unit's turn, and in zyn_lstm_cell.
  localparam int SUMS_AT = READ_CYCLES + 4;
  localparam int CELL_NEEDED = 8;
  localparam int CELL_CYCLES = 15;
  localparam int HIDDEN_CYCLES = 36;
  localparam int GATES = 4;
  localparam int VALUE_BITS = 16;  // a sum or a cell
  localparam int UNIT_BITS = GATES * VALUE_BITS;
  localparam logic [ADDRESS_BITS-1:0] WIDE_WORDS = 2;  // low bytes, then high bytes

  // Reading

  logic running_q;
  logic [3:0] unit_q;
  logic [zyn_pkg::PLANE_COUNT_BITS-1:0] planes_left_q;
  logic [ADDRESS_BITS-1:0] input_address_q, recurrent_address_q, cell_address_q;
  logic inputs_arrive, recurrents_arrive, cells_arrive;

  wire read_inputs = running_q && unit_q[1:0] == 2'd0;
  wire read_recurrents = running_q && unit_q[1:0] == 2'd1;
  wire read_cells = running_q && unit_q == 4'd2;
  wire ends_plane = running_q && &unit_q;
  wire ends_step = ends_plane && planes_left_q <= zyn_pkg::PLANE_COUNT_BITS'(1);

  always_ff @(posedge clk_i) begin
    read_o         <= read_inputs || read_recurrents || read_cells;
    read_address_o <= read_inputs ? input_address_q : read_recurrents ? recurrent_address_q : cell_address_q;

    if (running_q) unit_q <= unit_q + 1'b1;
    if (read_inputs) input_address_q <= input_address_q + gates_i.input_sums_pitch;
    if (read_recurrents) recurrent_address_q <= recurrent_address_q + WIDE_WORDS;
    if (read_cells) cell_address_q <= cell_address_q + WIDE_WORDS;
    if (ends_plane) planes_left_q <= planes_left_q - 1'b1;
    if (ends_step) running_q <= 1'b0;

    if (start_i) begin
      running_q           <= 1'b1;
      unit_q              <= '0;
      planes_left_q       <= gates_i.planes;
      input_address_q     <= gates_i.input_sums_address;
      recurrent_address_q <= gates_i.recurrent_sums_address;
      cell_address_q      <= gates_i.cell_address;
    end
    if (rst_i) running_q <= 1'b0;
  end

  zyn_delay #(.WIDTH(3), .CYCLES(READ_CYCLES + 1)) u_arrivals (
      .clk_i,
      .data_i({read_inputs, read_recurrents, read_cells}),
      .data_o({inputs_arrive, recurrents_arrive, cells_arrive})
  );

  // One unit at a time

  logic [2*WORD_BITS-1:0] pairs, inputs_q, recurrents_q, cells_q;
  logic [UNIT_BITS-1:0] own_inputs_q, sums_q;
  logic [VALUE_BITS-1:0] old_cell, new_cell;
  logic [7:0] hidden;

  for (genvar i = 0; i < zyn_pkg::CHANNELS; i++) begin : g_pair
    assign pairs[i*VALUE_BITS+:VALUE_BITS] = {high_bytes_i[i*8+:8], low_bytes_i[i*8+:8]};
  end

  function automatic logic [VALUE_BITS-1:0] saturated_sum(input logic [VALUE_BITS-1:0] a,
                                                          input logic [VALUE_BITS-1:0] b);
    logic [VALUE_BITS:0] sum;
    sum = {a[VALUE_BITS-1], a} + {b[VALUE_BITS-1], b};
    if (sum[VALUE_BITS] == sum[VALUE_BITS-1]) saturated_sum = sum[VALUE_BITS-1:0];
    else saturated_sum = {sum[VALUE_BITS], {(VALUE_BITS - 1) {sum[VALUE_BITS-1]}}};
  endfunction

  always_ff @(posedge clk_i) begin
    inputs_q     <= inputs_arrive ? pairs : inputs_q >> UNIT_BITS;
    recurrents_q <= recurrents_arrive ? pairs : recurrents_q >> UNIT_BITS;
    cells_q      <= cells_arrive ? pairs : cells_q >> VALUE_BITS;
    own_inputs_q <= inputs_q[UNIT_BITS-1:0];
    for (int gate = 0; gate < GATES; gate++)
      sums_q[gate*VALUE_BITS+:VALUE_BITS] <=
          saturated_sum(own_inputs_q[gate*VALUE_BITS+:VALUE_BITS], recurrents_q[gate*VALUE_BITS+:VALUE_BITS]);
  end

  // The cell's low byte is signed, which makes its high byte the cell rounded to 8 bits.
  zyn_delay #(.WIDTH(VALUE_BITS), .CYCLES(CELL_NEEDED)) u_old_cell (
      .clk_i,
      .data_i({cells_q[15:8] - 8'(cells_q[7]), cells_q[7:0]}),
      .data_o(old_cell)
  );

  zyn_lstm_cell u_cell (.clk_i, .gates_i, .sums_i(sums_q), .cell_i(old_cell), .cell_o(new_cell), .hidden_o(hidden));

  // Writing. The three words of a plane fill up in different cycles.

  logic [WORD_BITS-1:0] cell_low_q, cell_high_q, hidden_q;
  logic [ADDRESS_BITS-1:0] next_cell_q, next_hidden_q;
  logic [7:0] high_byte_q;
  logic write_low, write_high_q, write_hidden, ends_writes;

  zyn_delay #(.WIDTH(1), .CYCLES(SUMS_AT + CELL_CYCLES + 1)) u_cell_due (
      .clk_i,
      .data_i(ends_plane),
      .data_o(write_low)
  );

  zyn_delay #(.WIDTH(2), .CYCLES(SUMS_AT + HIDDEN_CYCLES + 1)) u_hidden_due (
      .clk_i,
      .data_i({ends_plane, ends_step}),
      .data_o({write_hidden, ends_writes})
  );

  always_ff @(posedge clk_i) begin
    high_byte_q  <= new_cell[15:8] + 8'(new_cell[7]);
    cell_low_q   <= {new_cell[7:0], cell_low_q[WORD_BITS-1:8]};
    cell_high_q  <= {high_byte_q, cell_high_q[WORD_BITS-1:8]};
    hidden_q     <= {hidden, hidden_q[WORD_BITS-1:8]};
    write_high_q <= write_low;

    result_o         <= write_low || write_high_q || write_hidden;
    result_address_o <= write_hidden ? next_hidden_q : next_cell_q;
    result_word_o    <= write_hidden ? hidden_q : write_low ? cell_low_q : cell_high_q;
    done_o           <= ends_writes;

    if (write_low || write_high_q) next_cell_q <= next_cell_q + 1'b1;
    if (write_hidden) next_hidden_q <= next_hidden_q + gates_i.hidden_pitch;
    if (start_i) begin
      next_cell_q   <= gates_i.cell_address;
      next_hidden_q <= gates_i.hidden_address;
    end
  end

`ifndef SYNTHESIS
  starts_when_idle :
  assert property (@(posedge clk_i) disable iff (rst_i)
      start_i |-> !running_q)
  else $error("a step of an LSTM started before the previous one had ended");

  one_write_at_a_time :
  assert property (@(posedge clk_i) disable iff (rst_i)
      $onehot0({write_low, write_high_q, write_hidden}))
  else $error("two of a plane's three words were due in the same cycle");
`endif
endmodule

`default_nettype wire
