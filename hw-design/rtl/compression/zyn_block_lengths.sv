`default_nettype none

// Remembers how long each block of a compressed tensor became, and turns a burst that loads part of such a block into
// one that reads the block as it was stored. The lengths stay on chip, so nothing in memory has a say in any burst.
module zyn_block_lengths #(
    parameter int BLOCK_WORDS = 16  // 8 or 16, the longest burst
) (
    input wire clk_i,
    input wire rst_i,

    input wire zyn_types::block_length_t stored_i,

    input  wire                    valid_i,  // burst_i is taken while ready_o
    input  wire zyn_types::burst_t burst_i,
    output logic                   ready_o,

    output logic              valid_o,  // burst_o stays until ready_i
    output zyn_types::burst_t burst_o,
    input  wire               ready_i
);
  localparam int OFFSET_BITS = $clog2(BLOCK_WORDS);
  localparam int BLOCK_BITS = zyn_types::BLOCK_NUMBER_BITS;

  zyn_types::block_length_t stored_q;
  logic [OFFSET_BITS-1:0] words;
  logic [1:0] asked_q;
  logic asks_q;

  wire [zyn_pkg::MEMORY_ADDRESS_BITS-1:0] address = burst_o.address;
  wire [BLOCK_BITS-1:0] block = address[OFFSET_BITS+:BLOCK_BITS];
  // Two tiles can share a block, and a read that meets a write of its entry gives noise.
  wire asks = asks_q && !stored_q.write;

  zyn_ram #(.WIDTH(OFFSET_BITS), .DEPTH(zyn_pkg::COMPRESSED_BLOCKS)) u_lengths (
      .clk_i,
      .write_i        (stored_q.write),
      .write_address_i(stored_q.block),
      .write_data_i   (OFFSET_BITS'(stored_q.words)),
      .read_i         (asks),
      .read_address_i (block),
      .read_data_o    (words)
  );

  always_ff @(posedge clk_i) begin
    stored_q <= stored_i;
    asked_q  <= {asked_q[0], asks};
    if (asks) asks_q <= 1'b0;

    if (ready_o) begin
      burst_o <= burst_i;
      ready_o <= !valid_i;
      valid_o <= valid_i && !burst_i.compressed;
      asks_q  <= valid_i && burst_i.compressed;
    end else if (asked_q[1]) begin
      valid_o              <= 1'b1;
      burst_o.compressed   <= words != '0;
      burst_o.first_wanted <= 4'(address[OFFSET_BITS-1:0]);
      burst_o.last_wanted  <= 4'(address[OFFSET_BITS-1:0]) + 4'(burst_o.words) - 1'b1;
      if (words != '0) begin
        burst_o.address <= {address[zyn_pkg::MEMORY_ADDRESS_BITS-1:OFFSET_BITS], OFFSET_BITS'(0)};
        burst_o.words   <= zyn_types::BURST_LENGTH_BITS'(words);
      end
    end

    if (rst_i || (valid_o && ready_i)) begin
      ready_o <= 1'b1;
      valid_o <= 1'b0;
      asks_q  <= 1'b0;
      asked_q <= '0;
    end
  end
endmodule

`default_nettype wire
