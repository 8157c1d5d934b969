`default_nettype none

// Stands between a read port's words and its buffers, and gives compressed blocks their zeros back.
//
// Every word waits in a ring. One that is not compressed is a job of its own, and so is a whole compressed burst, once
// it has arrived. A job gives exactly the words that its burst asked for, and frees exactly those that it brought. Masks
// that are damaged only pick other bytes of the ring.
module zyn_decompressor #(
    parameter int BLOCK_WORDS = 16,  // 8 or 16, the longest burst
    parameter int LABEL_BITS  = 2    // that pass through with each word
) (
    input wire clk_i,
    input wire rst_i,

    input  wire                                     valid_i,       // load_i is taken while ready_o
    input  wire zyn_types::load_t                   load_i,        // of a block, the address is its first wanted word's
    input  wire  [LABEL_BITS-1:0]                   label_i,
    input  wire                                     compressed_i,
    input  wire  [7:0]                              zero_i,
    input  wire  [3:0]                              first_wanted_i,
    input  wire  [3:0]                              last_wanted_i,
    output logic                                    ready_o,

    output logic                  valid_o,
    output zyn_types::load_t      load_o,
    output logic [LABEL_BITS-1:0] label_o,
    input  wire                   ready_i
);
  localparam int WORD_BITS = zyn_pkg::WORD_BITS;
  localparam int LANES = zyn_pkg::WORD_BYTES;
  localparam int RANK_BITS = zyn_pkg::WORD_OFFSET_BITS;
  localparam int ADDRESS_BITS = zyn_pkg::BUFFER_ADDRESS_BITS;
  localparam int MASKS_BITS = BLOCK_WORDS * LANES;
  localparam int MASK_WORDS = MASKS_BITS / WORD_BITS;
  localparam int RING_WORDS = 64;
  localparam int RING_BITS = $clog2(RING_WORDS);
  localparam int OUTPUT_DEPTH = 16;
  localparam int PLACE_BITS = LABEL_BITS + zyn_types::TARGET_BITS + zyn_types::SPREAD_BITS;

  // Coming in

  logic [RING_BITS-1:0] newest_q, oldest_q, used_q;
  logic [MASKS_BITS-1:0] masks_q, masks;
  logic [1:0] masks_taken_q;
  logic [3:0] blocks_q;
  logic block_arrived_q, has_job, has_masks, job_last, job_compressed, takes_job;
  logic [PLACE_BITS-1:0] job_place;
  logic [ADDRESS_BITS-1:0] job_address;
  logic [RING_BITS-1:0] job_end;
  logic [7:0] job_zero;
  logic [3:0] job_first, job_final;

  wire takes = valid_i && ready_o;
  wire is_mask = compressed_i && masks_taken_q != 2'(MASK_WORDS);
  wire ends_job = takes && (load_i.last || !compressed_i);
  wire [WORD_BITS-1:0] word = load_i.word;
  wire [3:0] first = compressed_i ? first_wanted_i : '0;
  wire [3:0] final_word = compressed_i ? last_wanted_i : '0;
  wire [RING_BITS-1:0] next_newest = newest_q + RING_BITS'(!is_mask);
  /* verilator lint_off UNUSEDSIGNAL */
  wire [MASKS_BITS+WORD_BITS-1:0] more_masks = {word, masks_q};
  /* verilator lint_on UNUSEDSIGNAL */

  always_ff @(posedge clk_i) begin
    if (takes) begin
      newest_q      <= next_newest;
      masks_taken_q <= load_i.last ? '0 : masks_taken_q + 2'(is_mask);
      if (is_mask) masks_q <= more_masks[WORD_BITS+:MASKS_BITS];
    end
    block_arrived_q <= ends_job && compressed_i;
    blocks_q        <= blocks_q + 4'(block_arrived_q) - 4'(takes_job && job_compressed);
    used_q          <= newest_q - oldest_q;
    // Both counts lag, and have room for that.
    ready_o <= !used_q[RING_BITS-1] && blocks_q[3:2] == '0;
    if (rst_i) begin
      newest_q        <= '0;
      masks_taken_q   <= '0;
      block_arrived_q <= 1'b0;
      blocks_q        <= '0;
    end
  end

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH(2 + PLACE_BITS + ADDRESS_BITS + RING_BITS + 16), .DEPTH(RING_WORDS)) u_jobs (
      .clk_i,
      .rst_i,
      .push_i(ends_job),
      .data_i({
        load_i.last, compressed_i, label_i, load_i.target, load_i.spread, load_i.address, next_newest, zero_i, first, final_word
      }),
      .ready_o(),
      .pop_i  (takes_job),
      .data_o ({job_last, job_compressed, job_place, job_address, job_end, job_zero, job_first, job_final}),
      .valid_o(has_job)
  );

  zyn_fifo #(.WIDTH(MASKS_BITS), .DEPTH(8)) u_masks (
      .clk_i,
      .rst_i,
      .push_i (block_arrived_q),
      .data_i (masks_q),
      .ready_o(),
      .pop_i  (takes_job && job_compressed),
      .data_o (masks),
      .valid_o(has_masks)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  // Stage 0 goes through a job's words from the block's first, since each one's bytes start where the last one's end.

  logic [MASKS_BITS-1:0] masks0_q;
  logic [PLACE_BITS-1:0] place0_q;
  logic [ADDRESS_BITS-1:0] address0_q;
  logic [RING_BITS-1:0] end0_q;
  logic [7:0] zero0_q;
  logic [3:0] unwanted0_q, left0_q;
  logic [$clog2(OUTPUT_DEPTH):0] coming_q;
  logic busy0_q, last0_q, compressed0_q, ends0_q;

  wire steps = busy0_q && !coming_q[$clog2(OUTPUT_DEPTH)];
  wire gives = steps && unwanted0_q == '0;
  wire is_free = !busy0_q || (steps && ends0_q);
  assign takes_job = is_free && has_job && (has_masks || !job_compressed);

  always_ff @(posedge clk_i) begin
    if (is_free) begin
      busy0_q       <= takes_job;
      masks0_q      <= masks;
      compressed0_q <= job_compressed;
      last0_q       <= job_last;
      place0_q      <= job_place;
      address0_q    <= job_address;
      end0_q        <= job_end;
      zero0_q       <= job_zero;
      unwanted0_q   <= job_first;
      left0_q       <= job_final;
      ends0_q       <= job_final == '0;
    end else if (steps) begin
      masks0_q <= masks0_q >> LANES;
      left0_q  <= left0_q - 1'b1;
      ends0_q  <= left0_q == 4'd1;
      if (gives) address0_q <= address0_q + 1'b1;
      else unwanted0_q <= unwanted0_q - 1'b1;
    end
    coming_q <= coming_q + $bits(coming_q)'(gives) - $bits(coming_q)'(valid_o && ready_i);
    if (rst_i) begin
      busy0_q  <= 1'b0;
      coming_q <= '0;
    end
  end

  // Stages 1 to 3 rank the mask. Stage 4 has each lane's place in the ring, stage 5 its byte, and stage 6 the word.

  logic [LANES-1:0] mask1_q, mask5;
  logic [LANES*RANK_BITS-1:0] ranks3, sources4_q, sources5_q;
  logic [RANK_BITS:0] count3;
  logic [RING_BITS+RANK_BITS-1:0] next_byte_q;
  logic [RING_BITS-1:0] end3, end4_q;
  logic [WORD_BITS-1:0] lanes5_q, ordered5, word6_q, given_word;
  logic [7:0] zero5;
  logic [PLACE_BITS+ADDRESS_BITS:0] tag6;
  logic [PLACE_BITS+ADDRESS_BITS-LABEL_BITS-1:0] given_place;
  logic steps3, ends3, ends4_q, gives6, given_last;

  zyn_mask_ranks u_ranks (.clk_i, .mask_i(mask1_q), .ranks_o(ranks3), .count_o(count3));
  zyn_delay #(.WIDTH(2 + RING_BITS), .CYCLES(3)) u_step (.clk_i, .data_i({steps, ends0_q, end0_q}), .data_o({steps3, ends3, end3}));
  zyn_delay #(.WIDTH(LANES), .CYCLES(4)) u_mask (.clk_i, .data_i(mask1_q), .data_o(mask5));
  zyn_delay #(.WIDTH(8), .CYCLES(5)) u_zero (.clk_i, .data_i(zero0_q), .data_o(zero5));
  zyn_byte_crossbar u_crossbar (.sources_i(sources5_q), .word_i(lanes5_q), .word_o(ordered5));

  zyn_delay #(.WIDTH(1 + $bits(tag6)), .CYCLES(6)) u_tag (
      .clk_i,
      .data_i({gives, last0_q && ends0_q, place0_q, address0_q}),
      .data_o({gives6, tag6})
  );

  wire [RANK_BITS-1:0] first_lane = next_byte_q[RANK_BITS-1:0];
  wire [RING_BITS-1:0] first_word = next_byte_q[RANK_BITS+:RING_BITS];
  wire [LANES-1:0] wraps = ~({LANES{1'b1}} << first_lane);

  always_ff @(posedge clk_i) begin
    mask1_q <= compressed0_q ? masks0_q[LANES-1:0] : '1;
    if (steps3) next_byte_q <= ends3 ? {end3, RANK_BITS'(0)} : next_byte_q + $bits(next_byte_q)'(count3);
    sources5_q <= sources4_q;
    ends4_q    <= steps3 && ends3;
    end4_q     <= end3;
    if (ends4_q) oldest_q <= end4_q;
    if (rst_i) begin
      next_byte_q <= '0;
      oldest_q    <= '0;
    end
  end

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    (* ram_style = "distributed" *)
    logic [7:0] ring[RING_WORDS];
    logic [RING_BITS-1:0] place4_q;

    always_ff @(posedge clk_i) begin
      if (takes) ring[newest_q] <= word[lane*8+:8];
      place4_q                              <= wraps[lane] ? first_word + 1'b1 : first_word;
      sources4_q[lane*RANK_BITS+:RANK_BITS] <= first_lane + ranks3[lane*RANK_BITS+:RANK_BITS];
      lanes5_q[lane*8+:8]                   <= ring[place4_q];
      word6_q[lane*8+:8]                    <= mask5[lane] ? ordered5[lane*8+:8] : zero5;
    end
  end

  /* verilator lint_off PINCONNECTEMPTY */
  zyn_fifo #(.WIDTH($bits(tag6) + WORD_BITS), .DEPTH(OUTPUT_DEPTH), .POP_WAITS(1)) u_output (
      .clk_i,
      .rst_i,
      .push_i (gives6),
      .data_i ({tag6, word6_q}),
      .ready_o(),
      .pop_i  (ready_i),
      .data_o ({given_last, label_o, given_place, given_word}),
      .valid_o
  );
  /* verilator lint_on PINCONNECTEMPTY */

  assign load_o = {given_last, given_place, given_word};
endmodule

`default_nettype wire
