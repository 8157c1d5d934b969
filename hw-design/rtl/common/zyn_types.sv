// Types and widths that only the RTL uses. What it shares with software is in zyn_pkg.
/* verilator lint_off UNUSEDPARAM */
package zyn_types;
  // Yosys 0.23 lets no package refer to another, so these repeat zyn_pkg's. zyn_top checks that they agree.
  localparam int BUFFER_ADDRESS_BITS = 17;
  localparam int MEMORY_ADDRESS_BITS = 28;
  localparam int LAYER_BITS = 16;
  localparam int WAIT_BITS = 16;
  localparam int CAUSE_BITS = 3;
  localparam int X_BITS = 21;
  localparam int END_Y_BITS = 16;
  localparam int WORD_BITS = 128;
  localparam int BLOCK_NUMBER_BITS = 15;  // one of COMPRESSED_BLOCKS

  localparam int POSITION_BITS = 24;  // a descriptor's place in its chain
  localparam int BURST_LENGTH_BITS = 5;  // words in a burst: 1 to 16
  localparam int Y_BITS = END_Y_BITS + 1;  // a pixel's input row, which can pass the tile's end
  localparam int TAP_Y_BITS = Y_BITS + 1;  // a tap's input row, which can be negative
  localparam int OPERAND_BITS = 9;  // an activation less its zero point
  localparam int TAPS = 3;  // words that a lane can read in a step
  localparam int OPERAND_SLOT_BITS = 16;  // operands lie this far apart in a vector, which simulates faster
  localparam int PRODUCT_BITS = 20;  // the sum of a step's 16 products
  localparam int GATED_COUNT_BITS = 10;  // inputs gated in a step: 0 to 256, and as many in a twin
  localparam int ACTIVITY_BITS = 3;  // one of the counters of cycles
  localparam int SLOT_BITS = 3;  // which eighth of a weight row
  localparam int BEAT_BITS = 5;  // one of the pieces in which a group goes through the output stage
  localparam int SPAN_BITS = 3;  // low address bits that a packed word can cover
  localparam int SELECT_BITS = 6;  // one of a zyn_word_mux's words
  localparam int TURN_BITS = 4;  // output planes that go through the array together: 1 to 10
  localparam int LUT_CHAIN = 8;  // cells of the LUT lanes that add up in a row
  localparam int LUT_DIGITS_BITS = 16;  // a column's four Booth digits: their lowest bits, their middle and their top

  // The least shift of a rescaling. zyn_requantise does not work out the product's bits below it.
  localparam int LEAST_SHIFT = 18;
  localparam int SCALED_BITS = 64 - (LEAST_SHIFT - 1);  // what is left of the product
  localparam int WHOLE_PRODUCT_BITS = 25 + 32;  // of a short sum

  // What a DSP slice adds to its product. These are the codes of its Z multiplexer.
  localparam logic [2:0] ADD_CASCADE = 3'b001;
  localparam logic [2:0] ADD_P = 3'b010;
  localparam logic [2:0] ADD_C = 3'b011;
  localparam logic [2:0] ADD_P_SHIFTED = 3'b110;  // right, by 17 bits

  // The bodies of zyn_products. The plain one simulates fastest, and synthesis gets the vendor's slices.
  localparam int PLAIN_BODY = 0;
  localparam int PORTABLE_SLICES = 1;
  localparam int EXPLICIT_SLICES = 2;
`ifdef ZYN_BODY
  localparam int BODY = `ZYN_BODY;
`elsif SYNTHESIS
  localparam int BODY = EXPLICIT_SLICES;
`else
  localparam int BODY = PLAIN_BODY;
`endif

  // How long the core stays in reset. Delay lines have no reset of their own, and empty in this time.
  localparam int RESET_CYCLES = 64;

  // The descriptor queues, as bit numbers.
  localparam int QUEUES = 4;
  localparam int WEIGHT_QUEUE = 3;
  localparam int INPUT_QUEUE = 2;
  localparam int COMPUTE_QUEUE = 1;
  localparam int STORE_QUEUE = 0;

  localparam logic [1:0] AXI_OKAY = 2'b00;

  // Where the words of a read burst go, or those of a write burst come from.
  localparam int TARGETS = 5;
  localparam int TARGET_BITS = 3;
  localparam logic [TARGET_BITS-1:0] TO_DESCRIPTORS = 3'd0;
  localparam logic [TARGET_BITS-1:0] TO_WEIGHTS = 3'd1;
  localparam logic [TARGET_BITS-1:0] TO_TABLES = 3'd2;
  localparam logic [TARGET_BITS-1:0] TO_ACTIVATIONS = 3'd3;
  localparam logic [TARGET_BITS-1:0] TO_TWIN = 3'd4;  // the activation buffer of the second image

  // How the words of a burst lie on chip. They are 2^spacing addresses apart: packed weights fill the gaps,
  // and gathered ones go down one bank.
  localparam int SPACING_BITS = 3;
  localparam int SPREAD_BITS = SPACING_BITS + 1;
  localparam logic [SPACING_BITS-1:0] SPACING_ROWS = 3'd4;

  typedef struct packed {
    logic [SPACING_BITS-1:0] spacing;
    logic                    codebook;
  } spread_t;

  // Descriptors that each queue has finished since the doorbell.
  typedef struct packed {
    logic [WAIT_BITS-1:0] weights;
    logic [WAIT_BITS-1:0] inputs;
    logic [WAIT_BITS-1:0] computes;
    logic [WAIT_BITS-1:0] stores;
  } finished_t;

  // One AXI burst of a transfer. Addresses count 16-byte words.
  typedef struct packed {
    logic [MEMORY_ADDRESS_BITS-1:0] address;
    logic [BURST_LENGTH_BITS-1:0]   words;
    logic [BUFFER_ADDRESS_BITS-1:0] buffer_address;
    logic [SPREAD_BITS-1:0]         spread;          // a spread_t
    logic [TARGET_BITS-1:0]         target;
    logic                           unpack;          // its words go through zyn_unpacker
    logic                           last;            // of its transfer
    logic [LAYER_BITS-1:0]          layer;
    logic [POSITION_BITS-1:0]       position;        // of its descriptor in the chain
    logic                           compressed;      // its tensor is; after zyn_block_lengths, this very block is
    logic [7:0]                     zero;            // the byte that is then left out
    logic [3:0]                     first_wanted;    // which of the block's words are then loaded
    logic [3:0]                     last_wanted;
  } burst_t;

  // A note of how long a stored block is.
  typedef struct packed {
    logic                         write;
    logic [BLOCK_NUMBER_BITS-1:0] block;
    logic [3:0]                   words;  // 0 if it is not compressed
  } block_length_t;

  // A word that has been read, and where it goes.
  typedef struct packed {
    logic                           last;     // of its burst
    logic [TARGET_BITS-1:0]         target;
    logic [SPREAD_BITS-1:0]         spread;   // a spread_t
    logic [BUFFER_ADDRESS_BITS-1:0] address;  // on chip
    logic [WORD_BITS-1:0]           word;
  } load_t;

  // A word of a picture is unpacked with this many bytes on either side, so that its pixels are whole.
  localparam int MARGIN_BYTES = 2;
  localparam int SPAN_BYTES = WORD_BITS / 8 + 2 * MARGIN_BYTES;

  // A write to the pixel tables.
  localparam int PIXEL_ADDRESS_BITS = 10;  // a channel, then a pixel

  typedef struct packed {
    logic                          write;
    logic [PIXEL_ADDRESS_BITS-1:0] address;
    logic [7:0]                    value;
  } pixel_entry_t;

  // The words that the DMA may touch: start <= address < limit.
  typedef struct packed {
    logic [MEMORY_ADDRESS_BITS-1:0] start;
    logic [MEMORY_ADDRESS_BITS-1:0] limit;
  } window_t;

  // A cause of zero means no fault.
  typedef struct packed {
    logic [CAUSE_BITS-1:0]    cause;
    logic [POSITION_BITS-1:0] position;
  } fault_t;

  // The vector unit's numbers: a product and its addend, a row's centre, and a blend of two rows.
  localparam int VALUE_BITS = 42;
  localparam int CENTRE_BITS = 18;
  localparam int BLEND_BITS = 24;

  // What one cycle of the vector unit does.
  typedef struct packed {
    logic                           statistics;    // its word is the row's statistics
    logic                           first_low;     // or these bytes of an operand
    logic                           first_high;
    logic                           second_low;
    logic                           second_high;
    logic                           takes_column;  // the operands are a resize's next source column
    logic                           computes;      // it ends a turn of the inner loop, which the rest describe
    logic                           opens_row;     // the first turn
    logic                           closes_row;    // the last turn
    logic                           is_last;       // of the descriptor
    logic                           is_real;       // it lies before realCount
    logic                           last_plane;
    logic [3:0]                     place;         // the turn, modulo 16
    logic [15:0]                    weight;        // between two rows for a source, and two columns for a result
    logic [BUFFER_ADDRESS_BITS-1:0] address;       // of the result
  } vector_step_t;

  // An output pixel, as offsets from the tile's first.
  localparam int PIXEL_BITS = X_BITS + Y_BITS + 2 * BUFFER_ADDRESS_BITS;

  typedef struct packed {
    logic [X_BITS-1:0]              x;       // bytes along an input row
    logic [Y_BITS-1:0]              y;       // input rows
    logic [BUFFER_ADDRESS_BITS-1:0] row;     // y as an address
    logic [BUFFER_ADDRESS_BITS-1:0] result;  // address of the result
  } pixel_t;

  // How a biased sum is rescaled: a side of its channel's parameters.
  localparam int RESCALING_BITS = 48;

  typedef struct packed {
    logic [31:0] multiplier;   // signed
    logic [9:0]  rounding;     // signed, and added to the product at zyn_pkg::ROUNDING_STEP_BIT
    logic [5:0]  extra_shift;  // beyond LEAST_SHIFT
  } rescaling_t;

  // One cycle of the output stage.
  typedef struct packed {
    logic                           valid;
    logic                           repeated;        // a slow beat's second cycle
    logic                           opens_pool;      // its sums are the first of their window
    logic                           ends_residuals;  // the last to need a group of residuals
    logic                           ends_tile;
    logic [BEAT_BITS-1:0]           in_plane;        // its number
    logic [BEAT_BITS-1:0]           in_group;        // likewise, counting both planes of a pair
    logic [3:0]                     writes;          // lanes whose results are written
    logic [BUFFER_ADDRESS_BITS-1:0] address;         // of lane 0's
  } beat_t;

  // What one cycle of the compute pipeline does.
  typedef struct packed {
    logic opens_plane;    // comes before a plane's first step
    logic parameters;     // reads a plane's parameter row
    logic lut_parameters; // reads that of a plane in the LUT lanes, whose number is the step's slot
    logic residual;       // reads a group's residuals
    logic multiply;       // a step of the array
    logic low_bytes;      // it reads the low bytes of 16-bit activations or residuals
    logic high_bytes;     // or their high bytes
    logic closes_sum;     // last step of a sum
    logic opens_pool;     // the sum is the first of its pooling window
    logic closes_group;   // last step of the window's last sum
    logic leaves;         // a closing sum goes to the output stage
    logic first_group;    // the first to go there since parameters were read
    logic last_group;     // of the descriptor
  } step_t;
endpackage
/* verilator lint_on UNUSEDPARAM */
