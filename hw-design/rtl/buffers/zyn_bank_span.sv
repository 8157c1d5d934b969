`default_nettype none

// The banks that one loaded word fills, as a mask of the low address bits that take every value. It is a module
// because Yosys 0.23 cannot read a struct's fields inside a generate loop.
module zyn_bank_span (
    /* verilator lint_off UNUSEDSIGNAL */
    input  wire zyn_types::spread_t         spread_i,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic [zyn_types::SPAN_BITS-1:0] span_o
);
  // The top bit is dropped, so SPACING_ROWS counts as not packed.
  wire [zyn_pkg::PACKING_BITS-1:0] packing = zyn_pkg::PACKING_BITS'(spread_i.spacing);
  assign span_o = ~({zyn_types::SPAN_BITS{1'b1}} << packing);
endmodule

`default_nettype wire
