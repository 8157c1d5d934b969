`default_nettype none

// Turns one bank's share of a packed word into its 16 weights, a cycle later. Each weight has its own copy of
// the codebooks, in distributed RAM. A word that is not packed passes unchanged.
module zyn_weight_expander (
    input wire clk_i,

    input wire                                      entry_write_i,
    input wire [zyn_pkg::CODEBOOK_ADDRESS_BITS-1:0] entry_address_i,  // the codebook, then the index
    input wire [7:0]                                entry_i,

    input wire                           valid_i,             // otherwise weights_o keeps its value
    input wire zyn_types::spread_t       spread_i,
    input wire [zyn_pkg::WORD_BITS-1:0]  word_i,              // used when it is not packed
    input wire [4*zyn_pkg::CHANNELS-1:0] four_bit_indices_i,  // this bank's half of the word
    input wire [2*zyn_pkg::CHANNELS-1:0] two_bit_indices_i,   // its quarter
    input wire [zyn_pkg::CHANNELS-1:0]   one_bit_indices_i,   // its eighth

    output logic [zyn_pkg::WORD_BITS-1:0] weights_o
);
  // The top bit is dropped, so SPACING_ROWS counts as not packed.
  wire [zyn_pkg::PACKING_BITS-1:0] packing = zyn_pkg::PACKING_BITS'(spread_i.spacing);
  wire codebook = spread_i.codebook;

  for (genvar i = 0; i < zyn_pkg::CHANNELS; i++) begin : g_weight
    (* ram_style = "distributed" *)
    logic [7:0] entries[zyn_pkg::CODEBOOK_SLOTS*zyn_pkg::CODEBOOK_ENTRIES];
    logic [3:0] index;

    always_comb begin
      case (packing)
        2'd2:    index = 4'(two_bit_indices_i[i*2+:2]);
        2'd3:    index = 4'(one_bit_indices_i[i]);
        default: index = four_bit_indices_i[i*4+:4];
      endcase
    end

    always_ff @(posedge clk_i) begin
      if (entry_write_i) entries[entry_address_i] <= entry_i;
      if (valid_i) weights_o[i*8+:8] <= packing == '0 ? word_i[i*8+:8] : entries[{codebook, index}];
    end
  end
endmodule

`default_nettype wire
