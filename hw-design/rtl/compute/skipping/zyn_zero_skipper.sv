`default_nettype none

// Lets each row of a one-pixel array pass over its own zeros. The sequencer runs ahead, three taps a step, and each row
// queues those of its activations that are not zero. The rows meet at the end of every sum, and wherever parameters or
// residuals are read. A sum so takes a cycle for each activation of its fullest row, and one for the meeting.
//
// To the rest of the compute unit its outputs are those of a sequencer and a lane reader. A descriptor that skips
// nothing passes straight through.
module zyn_zero_skipper #(
    parameter int WORDS_AT = 9  // cycles from a step to its words
) (
    input wire clk_i,
    input wire rst_i,

    input  wire        skips_i,      // both stay for a whole descriptor
    input  wire  [7:0] pad_value_i,  // which is the zero point
    output logic       room_o,       // the sequencer may take steps

    input wire zyn_types::step_t                  step_i,
    input wire [2:0]                              taps_i,        // those that the step has
    input wire [zyn_pkg::ROW_NUMBER_BITS-1:0]     weight_row_i,  // of its first
    input wire                                    inside_i,
    input wire [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] result_address_i,
    input wire [3*zyn_pkg::WORD_BITS-1:0]         words_i,
    input wire [zyn_pkg::CHANNELS+1:0]            real_i,        // as zyn_lane_reader gives them

    output zyn_types::step_t                                      step_o,
    output logic [zyn_pkg::CHANNELS*zyn_pkg::ROW_NUMBER_BITS-1:0] weight_rows_o,  // for each row's bank
    output logic                                                  inside_o,
    output logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0]               result_address_o,
    output logic [zyn_pkg::WORD_BITS-1:0]                         word_o,         // WORDS_AT cycles after step_o
    output logic [zyn_pkg::CHANNELS-1:0]                          real_o
);
  localparam int CHANNELS = zyn_pkg::CHANNELS;
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int ROW_BITS = zyn_pkg::ROW_NUMBER_BITS;
  localparam int MEETING_BITS = $bits(step_i) + 1 + zyn_pkg::BUFFER_ADDRESS_BITS;

  zyn_types::step_t meeting_step, own_step;
  logic [2:0] taps;
  logic [ROW_BITS-1:0] weight_row_q;
  logic [MEETING_BITS-1:0] meeting, oldest_meeting, meeting_q;
  logic [CHANNELS-1:0] crowded, arrives, own_real, late_real;
  logic [CHANNELS*ROW_BITS-1:0] own_rows;
  logic [WORD_BITS-1:0] own_word, late_word;
  logic [7:0] pad_value;
  logic skips, multiplies, meets, meets_q, met_q, gave_meeting_q, own_inside;
  logic [zyn_pkg::BUFFER_ADDRESS_BITS-1:0] own_address;

  zyn_copy #(.WIDTH(9)) u_settings (.clk_i, .data_i({skips_i, pad_value_i}), .data_o({skips, pad_value}));

  wire is_meeting = step_i.closes_sum || step_i.parameters || step_i.residual;

  zyn_delay #(.WIDTH(5), .CYCLES(WORDS_AT)) u_step (
      .clk_i,
      .data_i({taps_i, skips && step_i.multiply, skips && is_meeting}),
      .data_o({taps, multiplies, meets})
  );

  zyn_delay #(.WIDTH(ROW_BITS + MEETING_BITS), .CYCLES(WORDS_AT + 1)) u_meeting (
      .clk_i,
      .data_i({weight_row_i, step_i, inside_i, result_address_i}),
      .data_o({weight_row_q, meeting})
  );

  for (genvar row = 0; row < CHANNELS; row++) begin : g_row
    logic [23:0] bytes_q;
    logic [2:0] wanted_q;

    for (genvar tap = 0; tap < 3; tap++) begin : g_tap
      localparam int REAL = tap == 0 ? row : CHANNELS + tap - 1;
      wire [7:0] value = words_i[tap*WORD_BITS+row*8+:8];

      always_ff @(posedge clk_i) begin
        bytes_q[tap*8+:8] <= value;
        wanted_q[tap]     <= multiplies && taps[tap] && real_i[REAL] && value != pad_value;
      end
    end

    zyn_skipping_row u_row (
        .clk_i,
        .rst_i,
        .wanted_i    (wanted_q),
        .bytes_i     (bytes_q),
        .weight_row_i(weight_row_q),
        .meets_i     (meets_q),
        .crowded_o   (crowded[row]),
        .arrives_o   (arrives[row]),
        .goes_on_i   (met_q),
        .real_o      (own_real[row]),
        .byte_o      (own_word[row*8+:8]),
        .weight_row_o(own_rows[row*ROW_BITS+:ROW_BITS])
    );
  end

  // Every meeting is in every row's queue too, so this one is never the fullest.
  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(MEETING_BITS), .DEPTH(64)) u_meetings (
      .clk_i,
      .rst_i,
      .push_i (meets_q),
      .data_i (meeting),
      .ready_o(),
      .pop_i  (met_q),
      .data_o (oldest_meeting),
      .valid_o()
  );
  /* verilator lint_on PINCONNECTEMPTY */

  always_ff @(posedge clk_i) begin
    room_o         <= crowded == '0;
    meets_q        <= meets;
    met_q          <= !rst_i && &arrives && !met_q;
    gave_meeting_q <= met_q;
    meeting_q      <= oldest_meeting;
  end

  assign {meeting_step, own_inside, own_address} = meeting_q;

  always_comb begin
    own_step          = gave_meeting_q ? meeting_step : '0;
    own_step.multiply = own_step.multiply || own_real != '0;
  end

  zyn_delay #(.WIDTH(CHANNELS + WORD_BITS), .CYCLES(WORDS_AT)) u_word (
      .clk_i,
      .data_i({own_real, own_word}),
      .data_o({late_real, late_word})
  );

  assign step_o           = skips ? own_step : step_i;
  assign weight_rows_o    = skips ? own_rows : {CHANNELS{weight_row_i}};
  assign inside_o         = skips ? own_inside || !gave_meeting_q : inside_i;
  assign result_address_o = skips ? own_address : result_address_i;
  assign word_o           = skips ? late_word : words_i[0+:WORD_BITS];
  assign real_o           = skips ? late_real : real_i[0+:CHANNELS];
endmodule

`default_nettype wire
