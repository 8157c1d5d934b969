// Generated from hw-design/interface by `npm run generate`. Do not edit.

export const PACKAGE_MAGIC: u32 = 0x504e595a;
export const FORMAT_VERSION: u32 = 1;
export const PROGRAM_VERSION: u32 = 3;
export const OLDEST_PROGRAM_VERSION: u32 = 2;
export const PACKAGE_ALIGNMENT: u32 = 64;
export const HEADER_BYTES: u32 = 192;
export const VECTOR_BYTES: u32 = 16;
export const SPARSE_TILE_OUTPUTS: u32 = 32;
export const BYTE_VALUES: u32 = 256;
export const LARGE_INPUT_BYTES: u32 = 65536;
export const MAX_FORMULA_TERMS: u32 = 64;
export const MAX_LOOPS: u32 = 12;
export const TRAINING_BATCH: u32 = 16;
export const PASS_COUNT: u32 = 3;
export const SECTION_COUNT: u32 = 11;

export const STEP_FABRIC: u32 = 1;
export const STEP_INPUT: u32 = 2;
export const STEP_COPY: u32 = 3;
export const STEP_FC: u32 = 4;
export const STEP_SOFTMAX: u32 = 5;
export const STEP_ADD: u32 = 6;
export const STEP_REARRANGE: u32 = 7;
export const STEP_LOOKUP: u32 = 8;
export const STEP_QUANTISE: u32 = 9;
export const STEP_FORMULA: u32 = 10;
export const STEP_REDUCE: u32 = 11;
export const STEP_BLEND: u32 = 12;
export const STEP_FLOAT_SOFTMAX: u32 = 13;
export const STEP_PAIR_LOOKUP: u32 = 32;
export const STEP_LOOKUP_SOFTMAX: u32 = 33;
export const STEP_PRODUCT: u32 = 70;
export const STEP_ARG_MAX: u32 = 71;
export const STEP_TRANSPOSE: u32 = 72;
export const STEP_RESIZE: u32 = 73;
export const STEP_PACKED_FC: u32 = 14;
export const STEP_SPARSE_FC: u32 = 15;
export const STEP_STATE: u32 = 19;
export const STEP_CARRY: u32 = 64;
export const STEP_GATHER: u32 = 65;
export const STEP_SCATTER: u32 = 66;
export const STEP_TOP_K: u32 = 67;
export const STEP_SUPPRESS: u32 = 68;
export const STEP_PIPELINE: u32 = 20;
export const STEP_TYPED_QUANTISE: u32 = 21;
export const STEP_MAT_MUL: u32 = 50;
export const STEP_ROW_SOFTMAX: u32 = 51;
export const STEP_LAYER_NORM: u32 = 52;
export const STEP_TO_FLOAT: u32 = 22;
export const STEP_WIDE_FC: u32 = 23;
export const STEP_REQUANTISE: u32 = 24;
export const STEP_SUM: u32 = 25;
export const STEP_BYTE_PLANES: u32 = 26;
export const STEP_CURVE: u32 = 27;
export const STEP_PUBLISH: u32 = 34;
export const STEP_PICTURE: u32 = 35;
export const STEP_DETECT: u32 = 80;
export const STEP_FUSED_FORMULA: u32 = 36;
export const STEP_FLOAT_CONV: u32 = 28;

export const TYPE_INT8: u32 = 0;
export const TYPE_FLOAT32: u32 = 1;
export const TYPE_INT16: u32 = 2;

export const FUNCTION_INPUT: u32 = 1;
export const FUNCTION_CONSTANT: u32 = 2;
export const FUNCTION_ADD: u32 = 3;
export const FUNCTION_SUBTRACT: u32 = 4;
export const FUNCTION_MULTIPLY: u32 = 5;
export const FUNCTION_DIVIDE: u32 = 6;
export const FUNCTION_MINIMUM: u32 = 7;
export const FUNCTION_MAXIMUM: u32 = 8;
export const FUNCTION_POWER: u32 = 9;
export const FUNCTION_LESS: u32 = 10;
export const FUNCTION_EXP: u32 = 11;
export const FUNCTION_LOG: u32 = 12;
export const FUNCTION_SQRT: u32 = 13;
export const FUNCTION_TANH: u32 = 14;
export const FUNCTION_ERF: u32 = 15;
export const FUNCTION_FLOOR: u32 = 16;
export const FUNCTION_ROUND: u32 = 17;

export const REDUCTION_SUM: u32 = 1;
export const REDUCTION_PRODUCT: u32 = 2;
export const REDUCTION_MAXIMUM: u32 = 3;
export const REDUCTION_MINIMUM: u32 = 4;
export const REDUCTION_ARG_MAXIMUM: u32 = 5;
export const REDUCTION_ARG_MINIMUM: u32 = 6;

export const ACTIVATION_CLIP: u32 = 1;
export const ACTIVATION_SIGMOID: u32 = 2;
export const ACTIVATION_TANH: u32 = 3;
export const ACTIVATION_HARD_SWISH: u32 = 4;
export const ACTIVATION_SOFTMAX: u32 = 5;

export const PASS_FORWARD: u32 = 0;
export const PASS_ERRORS: u32 = 1;
export const PASS_GRADIENTS: u32 = 2;

export const FORM_CENTRED: u32 = 1;
export const FORM_FOLDED: u32 = 2;
export const FORM_CPU: u32 = 3;

export const TASK_CLASSIFY: u32 = 1;
export const TASK_MULTILABEL: u32 = 2;
export const TASK_VALUES: u32 = 3;
export const TASK_DETECT: u32 = 4;
export const TASK_SEGMENT: u32 = 5;
export const TASK_CLASS_NUMBER: u32 = 6;

export const CODING_OFFSETS: u32 = 1;
export const CODING_SIGMOIDS: u32 = 2;
export const CODING_SIGMOID_OFFSETS: u32 = 3;
export const CODING_LINEAR: u32 = 4;
export const CODING_DISTANCES: u32 = 5;

export const SCORE_IDENTITY: u32 = 1;
export const SCORE_SIGMOID: u32 = 2;
export const SCORE_SOFTMAX: u32 = 3;

/** A run of bytes in the file, in a section or in the arena. */
@unmanaged
export class Span {
  /** Of its first byte. */
  offset!: u32;
  /** Its length. */
  bytes!: u32;
}

/** The parameters that an engine shows in its registers. */
@unmanaged
export class EngineShape {
  /** Pixels in the array. */
  pixels!: u32;
  /** Pixels in the output stage. */
  outputPixels!: u32;
  /** AXI ports that read. */
  readPorts!: u32;
  /** Activation buffer. */
  activationKiB!: u32;
  /** Weight buffer. */
  weightKiB!: u32;
}

/** Opens the file. The first three fields are the same in every format version. */
@unmanaged
export class Header {
  /** "ZYNP". */
  magic!: u32;
  /** Of the header, manifest, graph and stored weights. */
  formatVersion!: u32;
  /** CRC-32 of the rest of the header, with its padding. */
  headerChecksum!: u32;
  /** CRC-32 of all that follows the header. */
  bodyChecksum!: u32;
  /** The length of the file. */
  packageBytes!: u32;
  /** Of the ports, layers and steps. */
  programVersion!: u32;
  /** Of the descriptors. */
  descriptorVersion!: u32;
  /** The working memory that an inference needs. */
  arenaBytes!: u32;
  /** The fabric clock that predictions assume. */
  clockKHz!: u32;
  private engineWord0!: u32;
  private engineWord1!: u32;
  private engineWord2!: u32;
  private engineWord3!: u32;
  private engineWord4!: u32;
  /** The engine that the package was made for. */
  get engine(): EngineShape {
    return changetype<EngineShape>(changetype<usize>(this) + 36);
  }
  private engineNameWord0!: u32;
  private engineNameWord1!: u32;
  /** Text. */
  get engineName(): Span {
    return changetype<Span>(changetype<usize>(this) + 56);
  }
  private modelNameWord0!: u32;
  private modelNameWord1!: u32;
  /** Text. */
  get modelName(): Span {
    return changetype<Span>(changetype<usize>(this) + 64);
  }
  private textWord0!: u32;
  private textWord1!: u32;
  /** UTF-8 text that the other records point into. */
  get text(): Span {
    return changetype<Span>(changetype<usize>(this) + 72);
  }
  private inputsWord0!: u32;
  private inputsWord1!: u32;
  /** A `port` for each input. */
  get inputs(): Span {
    return changetype<Span>(changetype<usize>(this) + 80);
  }
  private outputsWord0!: u32;
  private outputsWord1!: u32;
  /** A `port` for each output. */
  get outputs(): Span {
    return changetype<Span>(changetype<usize>(this) + 88);
  }
  private layersWord0!: u32;
  private layersWord1!: u32;
  /** A `layer` for each node of the graph. */
  get layers(): Span {
    return changetype<Span>(changetype<usize>(this) + 96);
  }
  private labelsWord0!: u32;
  private labelsWord1!: u32;
  /** A `span` of text for each class. */
  get labels(): Span {
    return changetype<Span>(changetype<usize>(this) + 104);
  }
  private stepsWord0!: u32;
  private stepsWord1!: u32;
  /** The program: steps end to end, in running order. */
  get steps(): Span {
    return changetype<Span>(changetype<usize>(this) + 112);
  }
  private descriptorsWord0!: u32;
  private descriptorsWord1!: u32;
  /** The fabric's chains, in the order of their steps. */
  get descriptors(): Span {
    return changetype<Span>(changetype<usize>(this) + 120);
  }
  private constantsWord0!: u32;
  private constantsWord1!: u32;
  /** Weights, parameters and tables, in the form in which they are used. */
  get constants(): Span {
    return changetype<Span>(changetype<usize>(this) + 128);
  }
  private manifestWord0!: u32;
  private manifestWord1!: u32;
  /** JSON for the host: the platform, the report and the graph's outline. */
  get manifest(): Span {
    return changetype<Span>(changetype<usize>(this) + 136);
  }
  private nodesWord0!: u32;
  private nodesWord1!: u32;
  /** JSON for the host: the graph's nodes. */
  get nodes(): Span {
    return changetype<Span>(changetype<usize>(this) + 144);
  }
  private nodeArraysWord0!: u32;
  private nodeArraysWord1!: u32;
  /** For the host: the nodes' arrays, apart from the weights. */
  get nodeArrays(): Span {
    return changetype<Span>(changetype<usize>(this) + 152);
  }
  private headWord0!: u32;
  private headWord1!: u32;
  /** In the constants: a `head`, and perhaps a `training`. Empty in packages of earlier releases. */
  get head(): Span {
    return changetype<Span>(changetype<usize>(this) + 160);
  }
  /** The fingerprint of its dedicated pipeline, or 0 for the shared engine. */
  pipeline!: u32;
  /** The build options that it needs, as the `options` register shows them. */
  options!: u32;
  private taskWord0!: u32;
  private taskWord1!: u32;
  /** In the constants: a `task`. Empty if it is not known. */
  get task(): Span {
    return changetype<Span>(changetype<usize>(this) + 176);
  }
}

/** An input or output: stored values, row-major with channels last. */
@unmanaged
export class Port {
  private nameWord0!: u32;
  private nameWord1!: u32;
  /** Text. */
  get name(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the arena. No step overwrites an input. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 8);
  }
  /** real = scale x (stored - zeroPoint) */
  scale!: f32;
  /** The stored value of zero. */
  zeroPoint!: i32;
  /** Of its values. Before program version 3: int8, or float32 for an output. */
  type!: u32;
}

/** A node of the graph. */
@unmanaged
export class Layer {
  private nameWord0!: u32;
  private nameWord1!: u32;
  /** Text. */
  get name(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** Its multiply-accumulates, for rates. */
  macs!: f32;
}

/** Where each value of a feature map lies: [plane][row][column][channel of the plane]. */
@unmanaged
export class TensorLayout {
  /** Rows. */
  height!: u32;
  /** Columns. */
  width!: u32;
  /** Channels of all planes together. */
  channels!: u32;
  /** Channels in a plane, and bytes from one pixel to the next. */
  planeChannels!: u32;
  /** From one row to the next. Planes follow without a gap. */
  rowBytes!: u32;
}

/** A factor of multiplier / 2^(31 + shift). */
@unmanaged
export class Rescale {
  /** Not negative. */
  multiplier!: i32;
  /** From -30 to 31. */
  shift!: i32;
}

/** The parameters of one output of an FC layer on the CPU. */
@unmanaged
export class FcChannel {
  /** With the terms of the input's zero point folded in. */
  bias!: i32;
  /** Multiplies the sum of the inputs. */
  weightZeroPoint!: i32;
  private rescaleWord0!: u32;
  private rescaleWord1!: u32;
  /** From the sum to the output. */
  get rescale(): Rescale {
    return changetype<Rescale>(changetype<usize>(this) + 8);
  }
}

/** One input of an add. */
@unmanaged
export class AddOperand {
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the arena. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** Subtracted first. */
  zeroPoint!: i32;
  private rescaleWord0!: u32;
  private rescaleWord1!: u32;
  /** To the scale that both share. */
  get rescale(): Rescale {
    return changetype<Rescale>(changetype<usize>(this) + 12);
  }
}

/** A row-major tensor, as seen by a kernel that works along one axis. */
@unmanaged
export class AxisShape {
  /** The product of the axes before it. */
  outer!: u32;
  /** Of the axis itself. */
  size!: u32;
  /** The product of the axes after it. */
  inner!: u32;
}

/** One operand of a product. Its strides count values, and are 0 where it repeats. */
@unmanaged
export class Factor {
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the arena. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** int8 or int16. */
  valueType!: u32;
  /** Subtracted first. */
  zeroPoint!: i32;
  /** From one row to the next. */
  rowStride!: u32;
  /** From one run to the next. */
  runStride!: u32;
  /** 1 or 0. */
  valueStride!: u32;
}

/** The two rows or columns that one of a resize lies between. */
@unmanaged
export class Neighbours {
  /** The first. */
  near!: u32;
  /** The second. */
  far!: u32;
  /** Of the second, in 2^-16. */
  weight!: u32;
}

/** How a window moves along the rows or the columns of a feature map. */
@unmanaged
export class WindowAxis {
  /** Positions in the input. */
  inputSize!: u32;
  /** Positions in the output. */
  outputSize!: u32;
  /** Taps. */
  kernel!: u32;
  /** From one window to the next. */
  stride!: u32;
  /** From one tap to the next. */
  dilation!: u32;
  /** Positions before the input. */
  padding!: u32;
}

/** One operation of a formula. The last gives the result. */
@unmanaged
export class Term {
  /** The function. */
  apply!: u32;
  /** An earlier term. */
  first!: u32;
  /** An earlier term. */
  second!: u32;
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** What an `input` or a `constant` reads. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
}

/** An FC layer that can be trained, and the activation after it. */
@unmanaged
export class HeadLayer {
  /** That of its step. */
  layer!: u32;
  /** The activation's, or `layer` if it has none of its own. */
  activationLayer!: u32;
  /** The function. */
  activation!: u32;
  /** The lowest result of a `clip`. It may be infinite. */
  low!: f32;
  /** The highest. */
  high!: f32;
  /** Of the FC step's output. */
  sumScale!: f32;
  /** Of the activation's output. */
  resultScale!: f32;
  /** The same. */
  resultZeroPoint!: i32;
}

/** The end of a classifier. */
@unmanaged
export class Head {
  /** How many layers can be trained: 0, 1 or 2. */
  depth!: u32;
  private refusalWord0!: u32;
  private refusalWord1!: u32;
  /** In the constants: UTF-8 that says why no more can be. */
  get refusal(): Span {
    return changetype<Span>(changetype<usize>(this) + 4);
  }
  private hiddenWord0!: u32;
  private hiddenWord1!: u32;
  private hiddenWord2!: u32;
  private hiddenWord3!: u32;
  private hiddenWord4!: u32;
  private hiddenWord5!: u32;
  private hiddenWord6!: u32;
  private hiddenWord7!: u32;
  /** The last layer but one, at a depth of 2. */
  get hidden(): HeadLayer {
    return changetype<HeadLayer>(changetype<usize>(this) + 12);
  }
  private lastWord0!: u32;
  private lastWord1!: u32;
  private lastWord2!: u32;
  private lastWord3!: u32;
  private lastWord4!: u32;
  private lastWord5!: u32;
  private lastWord6!: u32;
  private lastWord7!: u32;
  /** The layer that gives a score for each class. */
  get last(): HeadLayer {
    return changetype<HeadLayer>(changetype<usize>(this) + 44);
  }
  /** 0 in a file. In memory, how many layers `learn` has replaced. */
  learnedDepth!: u32;
  /** After `learn`, the checksum of the file that it started from. */
  baseChecksum!: u32;
}

/** An int8 tensor in the training program's arena: [plane][pixel][sample][channel of the plane]. */
@unmanaged
export class BatchTensor {
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** All of it. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** Of one sample. */
  pixels!: u32;
  /** Of all planes together. */
  channels!: u32;
}

/** How a byte offset grows with a channel. */
@unmanaged
export class ChannelPlace {
  /** From one plane of 16 channels to the next. */
  plane!: u32;
  /** From one channel of a plane to the next. */
  lane!: u32;
}

/** Where a filter has the weights of one tap. */
@unmanaged
export class WeightPlace {
  /** The offset of the first output's weight for the first input. */
  first!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** By the layer's output channel. */
  get output(): ChannelPlace {
    return changetype<ChannelPlace>(changetype<usize>(this) + 4);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** By its input channel, which is 0 in a depthwise layer. */
  get input(): ChannelPlace {
    return changetype<ChannelPlace>(changetype<usize>(this) + 12);
  }
}

/** One position of a kernel. */
@unmanaged
export class TapPlaces {
  private storedWord0!: u32;
  private storedWord1!: u32;
  private storedWord2!: u32;
  private storedWord3!: u32;
  private storedWord4!: u32;
  /** In the model's constants, for inference. */
  get stored(): WeightPlace {
    return changetype<WeightPlace>(changetype<usize>(this) + 0);
  }
  private forwardWord0!: u32;
  private forwardWord1!: u32;
  private forwardWord2!: u32;
  private forwardWord3!: u32;
  private forwardWord4!: u32;
  /** In the training program's arena, like the next two. */
  get forward(): WeightPlace {
    return changetype<WeightPlace>(changetype<usize>(this) + 20);
  }
  private turnedWord0!: u32;
  private turnedWord1!: u32;
  private turnedWord2!: u32;
  private turnedWord3!: u32;
  private turnedWord4!: u32;
  /** For the error pass, if the layer has one. */
  get turned(): WeightPlace {
    return changetype<WeightPlace>(changetype<usize>(this) + 40);
  }
  private gradientWord0!: u32;
  private gradientWord1!: u32;
  private gradientWord2!: u32;
  private gradientWord3!: u32;
  private gradientWord4!: u32;
  /** The low bytes of the first partial sum. */
  get gradient(): WeightPlace {
    return changetype<WeightPlace>(changetype<usize>(this) + 60);
  }
}

/** Where a filter has its channels' biases and rescales. */
@unmanaged
export class ParameterPlace {
  /** Of each. */
  form!: u32;
  /** The first channel's offset. */
  first!: u32;
  private channelWord0!: u32;
  private channelWord1!: u32;
  /** And the others. */
  get channel(): ChannelPlace {
    return changetype<ChannelPlace>(changetype<usize>(this) + 8);
  }
}

/** A convolution or an FC layer that the fabric can train. */
@unmanaged
export class TrainedLayer {
  /** Its index in the model. */
  layer!: u32;
  /** Channels that each output reads. */
  inputs!: u32;
  /** 1 if each output reads only its own channel. */
  isDepthwise!: u32;
  /** It never changes. */
  inputZeroPoint!: i32;
  private tapsWord0!: u32;
  private tapsWord1!: u32;
  /** In the constants: `tapPlaces`, row by row. */
  get taps(): Span {
    return changetype<Span>(changetype<usize>(this) + 16);
  }
  private storedWord0!: u32;
  private storedWord1!: u32;
  /** In the constants: all that training changes of the model's layer. */
  get stored(): Span {
    return changetype<Span>(changetype<usize>(this) + 24);
  }
  private storedParametersWord0!: u32;
  private storedParametersWord1!: u32;
  private storedParametersWord2!: u32;
  private storedParametersWord3!: u32;
  /** In the constants. */
  get storedParameters(): ParameterPlace {
    return changetype<ParameterPlace>(changetype<usize>(this) + 32);
  }
  private forwardParametersWord0!: u32;
  private forwardParametersWord1!: u32;
  private forwardParametersWord2!: u32;
  private forwardParametersWord3!: u32;
  /** In the training program's arena. */
  get forwardParameters(): ParameterPlace {
    return changetype<ParameterPlace>(changetype<usize>(this) + 48);
  }
  private turnedParametersWord0!: u32;
  private turnedParametersWord1!: u32;
  /** In the constants: a `parameterPlace` for each filter of the error pass. The first layers have none. */
  get turnedParameters(): Span {
    return changetype<Span>(changetype<usize>(this) + 64);
  }
  private gradientParametersWord0!: u32;
  private gradientParametersWord1!: u32;
  private gradientParametersWord2!: u32;
  private gradientParametersWord3!: u32;
  /** One row, for all channels. */
  get gradientParameters(): ParameterPlace {
    return changetype<ParameterPlace>(changetype<usize>(this) + 72);
  }
  /** The gradient is the total of so many int16 sums. */
  partialSums!: u32;
  /** Bytes from one of them to the next. */
  partialPitch!: u32;
  /** From the low byte of a sum to its high byte. */
  highBytes!: u32;
  private errorsWord0!: u32;
  private errorsWord1!: u32;
  private errorsWord2!: u32;
  private errorsWord3!: u32;
  /** The loss's derivative by its sums, with a channel for each output. */
  get errors(): BatchTensor {
    return changetype<BatchTensor>(changetype<usize>(this) + 100);
  }
  /** The gain of its input's range. */
  inputRange!: u32;
  /** Likewise of its output's. */
  outputRange!: u32;
  /** The gain of the scale of its input's errors. */
  inputErrorScale!: u32;
  /** Likewise of `errors`. */
  outputErrorScale!: u32;
  /** The scale of `errors` over that of its input's, at gains of 1. */
  errorRatio!: f32;
}

/** A tensor that the trained layers take from the frozen ones, or from an input of the model. */
@unmanaged
export class TrainingInput {
  private sourceWord0!: u32;
  private sourceWord1!: u32;
  /** In the model's arena, once it has run up to its head. */
  get source(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** Of `source`. */
  channels!: u32;
  private columnsWord0!: u32;
  private columnsWord1!: u32;
  private columnsWord2!: u32;
  private columnsWord3!: u32;
  private columnsWord4!: u32;
  private columnsWord5!: u32;
  /** The taps of each of these windows become the channels of one pixel. */
  get columns(): WindowAxis {
    return changetype<WindowAxis>(changetype<usize>(this) + 12);
  }
  /** What a tap outside the row has. */
  padValue!: i32;
  private tensorWord0!: u32;
  private tensorWord1!: u32;
  private tensorWord2!: u32;
  private tensorWord3!: u32;
  /** Where a batch of those pixels goes. */
  get tensor(): BatchTensor {
    return changetype<BatchTensor>(changetype<usize>(this) + 40);
  }
  private transposedWord0!: u32;
  private transposedWord1!: u32;
  /** Where it also goes as [plane][pixel][channel of the plane][sample], if a gradient needs it. */
  get transposed(): Span {
    return changetype<Span>(changetype<usize>(this) + 56);
  }
}

/** A tensor whose values steer a gain. */
@unmanaged
export class Watch {
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the training program's arena. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** Its index. */
  gain!: u32;
  /** The stored value of zero. */
  zeroPoint!: i32;
  /** Its room below the zero point, or 0 if it may saturate there. */
  stepsBelow!: u32;
  /** Likewise above. */
  stepsAbove!: u32;
  /** The gain moves only if at least so many layers are trained. */
  depth!: u32;
}

/** Follows the `head` in a package that is prepared for training on the fabric. */
@unmanaged
export class Training {
  private programWord0!: u32;
  private programWord1!: u32;
  /** In the constants: a package with a step for each pass over a batch. */
  get program(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  private layersWord0!: u32;
  private layersWord1!: u32;
  /** In the constants: a `trainedLayer` for each before the head, in order. */
  get layers(): Span {
    return changetype<Span>(changetype<usize>(this) + 8);
  }
  private inputsWord0!: u32;
  private inputsWord1!: u32;
  /** In the constants: each `trainingInput`. */
  get inputs(): Span {
    return changetype<Span>(changetype<usize>(this) + 16);
  }
  private watchesWord0!: u32;
  private watchesWord1!: u32;
  /** In the constants: each `watch`. */
  get watches(): Span {
    return changetype<Span>(changetype<usize>(this) + 24);
  }
  private refusalWord0!: u32;
  private refusalWord1!: u32;
  /** In the constants: UTF-8 that says why no more layers can be trained. */
  get refusal(): Span {
    return changetype<Span>(changetype<usize>(this) + 32);
  }
  private filtersWord0!: u32;
  private filtersWord1!: u32;
  /** In the program's arena: all its weights and parameters that change. */
  get filters(): Span {
    return changetype<Span>(changetype<usize>(this) + 40);
  }
  private learnedGainsWord0!: u32;
  private learnedGainsWord1!: u32;
  /** In the constants: an f32 for each range, by which `learn` has widened it. The gains of the errors follow those of the ranges. */
  get learnedGains(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
  /** How many there are of both kinds. */
  gains!: u32;
  private tensorRangesWord0!: u32;
  private tensorRangesWord1!: u32;
  /** In the constants, for the host: a u32 for each tensor, the gain of its range. */
  get tensorRanges(): Span {
    return changetype<Span>(changetype<usize>(this) + 60);
  }
  private featuresWord0!: u32;
  private featuresWord1!: u32;
  private featuresWord2!: u32;
  private featuresWord3!: u32;
  /** The head's input. */
  get features(): BatchTensor {
    return changetype<BatchTensor>(changetype<usize>(this) + 68);
  }
  private featureErrorsWord0!: u32;
  private featureErrorsWord1!: u32;
  private featureErrorsWord2!: u32;
  private featureErrorsWord3!: u32;
  /** The loss's derivative by it. */
  get featureErrors(): BatchTensor {
    return changetype<BatchTensor>(changetype<usize>(this) + 84);
  }
  /** Of `features`. */
  featureZeroPoint!: i32;
  /** The gain of `features`. */
  featureRange!: u32;
  /** The gain of `featureErrors`. */
  featureErrorScale!: u32;
  private passMacsWord0!: u32;
  private passMacsWord1!: u32;
  /** In the constants: an f32 for each pass, its MACs for one sample. */
  get passMacs(): Span {
    return changetype<Span>(changetype<usize>(this) + 112);
  }
  /** 0 in a file. In memory, 1 once `learn` has changed these layers. */
  hasLearned!: u32;
}

/** Where the outputs hold one field of all boxes. */
@unmanaged
export class BoxColumn {
  /** Which output. */
  output!: u32;
  /** The position of the first box's value. */
  first!: u32;
  /** Values from one box to the next. */
  stride!: u32;
  /** Turns an edge into pixels of the input. */
  factor!: f32;
}

/** What the outputs mean. */
@unmanaged
export class Task {
  /** The task. */
  kind!: u32;
  /** How many there are, or 0. */
  classes!: u32;
  /** 1 if a multilabel model's scores are the sigmoids of its outputs. */
  givesLogits!: u32;
  /** The least score of an answer. */
  threshold!: f32;
  /** The most answers that the console prints. For a detector, its rows. */
  top!: u32;
  /** Of a detector's input, or of a class map. */
  height!: u32;
  /** The same. */
  width!: u32;
  private boxesWord0!: u32;
  private boxesWord1!: u32;
  private boxesWord2!: u32;
  private boxesWord3!: u32;
  private boxesWord4!: u32;
  private boxesWord5!: u32;
  private boxesWord6!: u32;
  private boxesWord7!: u32;
  private boxesWord8!: u32;
  private boxesWord9!: u32;
  private boxesWord10!: u32;
  private boxesWord11!: u32;
  private boxesWord12!: u32;
  private boxesWord13!: u32;
  private boxesWord14!: u32;
  private boxesWord15!: u32;
  private boxesWord16!: u32;
  private boxesWord17!: u32;
  private boxesWord18!: u32;
  private boxesWord19!: u32;
  private boxesWord20!: u32;
  private boxesWord21!: u32;
  private boxesWord22!: u32;
  private boxesWord23!: u32;
  /** Only for a detector. */
  get boxes(): BoxColumns {
    return changetype<BoxColumns>(changetype<usize>(this) + 28);
  }
}

/** The boxes come with the best first, and end before the first score of 0. */
@unmanaged
export class BoxColumns {
  private leftWord0!: u32;
  private leftWord1!: u32;
  private leftWord2!: u32;
  private leftWord3!: u32;
  /** Where it is. */
  get left(): BoxColumn {
    return changetype<BoxColumn>(changetype<usize>(this) + 0);
  }
  private topWord0!: u32;
  private topWord1!: u32;
  private topWord2!: u32;
  private topWord3!: u32;
  /** Where it is. */
  get top(): BoxColumn {
    return changetype<BoxColumn>(changetype<usize>(this) + 16);
  }
  private rightWord0!: u32;
  private rightWord1!: u32;
  private rightWord2!: u32;
  private rightWord3!: u32;
  /** Where it is. */
  get right(): BoxColumn {
    return changetype<BoxColumn>(changetype<usize>(this) + 32);
  }
  private bottomWord0!: u32;
  private bottomWord1!: u32;
  private bottomWord2!: u32;
  private bottomWord3!: u32;
  /** Where it is. */
  get bottom(): BoxColumn {
    return changetype<BoxColumn>(changetype<usize>(this) + 48);
  }
  private scoreWord0!: u32;
  private scoreWord1!: u32;
  private scoreWord2!: u32;
  private scoreWord3!: u32;
  /** Where it is. */
  get score(): BoxColumn {
    return changetype<BoxColumn>(changetype<usize>(this) + 64);
  }
  private indexWord0!: u32;
  private indexWord1!: u32;
  private indexWord2!: u32;
  private indexWord3!: u32;
  /** Where it is. */
  get index(): BoxColumn {
    return changetype<BoxColumn>(changetype<usize>(this) + 80);
  }
}

/** The place and size from which a box is decoded, in pixels of the input. */
@unmanaged
export class Prior {
  /** Across. */
  x!: f32;
  /** Down. */
  y!: f32;
  /** Multiplies an offset or a distance across. */
  gainX!: f32;
  /** The same downward. */
  gainY!: f32;
  /** Multiplies the size's function. */
  width!: f32;
  /** The same. */
  height!: f32;
}

/** The channels of a feature map that hold one part of the prediction of each anchor. */
@unmanaged
export class HeadChannels {
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the arena: integers in the fabric's planes, or dense floats. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 0);
  }
  /** Of its values. */
  type!: u32;
  /** real = scale x (stored - zeroPoint) */
  scale!: f32;
  /** The stored value of zero. */
  zeroPoint!: i32;
  /** Of the whole map. */
  channels!: u32;
  /** The first anchor's first channel. */
  first!: u32;
  /** Channels from one anchor to the next. */
  anchorStride!: u32;
  private exponentialsWord0!: u32;
  private exponentialsWord1!: u32;
  /** In the constants, for int8 values under a softmax: a float for each distance below the maximum. */
  get exponentials(): Span {
    return changetype<Span>(changetype<usize>(this) + 32);
  }
}

/** One grid of a detector's head. Each of its cells predicts a box for each anchor. */
@unmanaged
export class DetectionLevel {
  /** Rows of cells. */
  height!: u32;
  /** Columns of cells. */
  width!: u32;
  /** In each cell. */
  anchors!: u32;
  private boxWord0!: u32;
  private boxWord1!: u32;
  private boxWord2!: u32;
  private boxWord3!: u32;
  private boxWord4!: u32;
  private boxWord5!: u32;
  private boxWord6!: u32;
  private boxWord7!: u32;
  private boxWord8!: u32;
  private boxWord9!: u32;
  /** Four values, or the bins of each. */
  get box(): HeadChannels {
    return changetype<HeadChannels>(changetype<usize>(this) + 12);
  }
  private objectnessWord0!: u32;
  private objectnessWord1!: u32;
  private objectnessWord2!: u32;
  private objectnessWord3!: u32;
  private objectnessWord4!: u32;
  private objectnessWord5!: u32;
  private objectnessWord6!: u32;
  private objectnessWord7!: u32;
  private objectnessWord8!: u32;
  private objectnessWord9!: u32;
  /** One value. Its data is empty if the head has none. */
  get objectness(): HeadChannels {
    return changetype<HeadChannels>(changetype<usize>(this) + 52);
  }
  private classesWord0!: u32;
  private classesWord1!: u32;
  private classesWord2!: u32;
  private classesWord3!: u32;
  private classesWord4!: u32;
  private classesWord5!: u32;
  private classesWord6!: u32;
  private classesWord7!: u32;
  private classesWord8!: u32;
  private classesWord9!: u32;
  /** A value for each class. */
  get classes(): HeadChannels {
    return changetype<HeadChannels>(changetype<usize>(this) + 92);
  }
  /** An objectness, or else a class, whose most significant byte is below this cannot reach the threshold. */
  leastByte!: i32;
  private priorsWord0!: u32;
  private priorsWord1!: u32;
  /** In the constants: a `prior` for each anchor of the first cell, or of every cell. */
  get priors(): Span {
    return changetype<Span>(changetype<usize>(this) + 136);
  }
  /** Moves the first cell's priors to the next column. */
  strideX!: f32;
  /** And to the next row. */
  strideY!: f32;
}

/** What every step opens with. */
@unmanaged
export class Step {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
}

/** Runs a chain of descriptors. */
@unmanaged
export class FabricStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  /** The highest layer in the chain; `layer` is the lowest. */
  lastLayer!: u32;
  private chainWord0!: u32;
  private chainWord1!: u32;
  /** In the descriptors. */
  get chain(): Span {
    return changetype<Span>(changetype<usize>(this) + 24);
  }
  /** The length of the chain's first block. */
  firstBlockWords!: u32;
  /** Sets the watchdog. */
  predictedCycles!: u32;
  private resultsWord0!: u32;
  private resultsWord1!: u32;
  /** In the constants: a `span` of the arena for each tensor it leaves. */
  get results(): Span {
    return changetype<Span>(changetype<usize>(this) + 40);
  }
  /** If 1, it is skipped while its weights are on chip, and never timed. */
  loadsResidentWeights!: u32;
}

/** Gives an LSTM its initial state, unless the run goes on with a stream. */
@unmanaged
export class StateStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private initialWord0!: u32;
  private initialWord1!: u32;
  /** In the constants. The fabric keeps the state in `output`. */
  get initial(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
}

/** In a stream, gives an input the values of an output from the run before, or at first zeros. */
@unmanaged
export class CarryStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  /** Among the inputs. */
  inputPort!: u32;
  /** Among the outputs. */
  outputPort!: u32;
  /** The input's channels if the model has them first, and otherwise 1. */
  inputChannels!: u32;
  /** The same for the output. */
  outputChannels!: u32;
}

/** Takes runs of real values from computed positions. */
@unmanaged
export class GatherStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private startsWord0!: u32;
  private startsWord1!: u32;
  /** In the arena: a float for each run, which counts values. One that is outside is skipped. */
  get starts(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private offsetsWord0!: u32;
  private offsetsWord1!: u32;
  /** In the constants: a u32 for each value of a run, counted from the run's start. */
  get offsets(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the arena, or in the constants if `isConstant` is 1. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  /** Says where `data` is. */
  isConstant!: u32;
  private layoutWord0!: u32;
  private layoutWord1!: u32;
  private layoutWord2!: u32;
  private layoutWord3!: u32;
  private layoutWord4!: u32;
  /** Of `data`, with bytes for channels. */
  get layout(): TensorLayout {
    return changetype<TensorLayout>(changetype<usize>(this) + 48);
  }
  /** The type of its values. The output is their real values. */
  dataType!: u32;
  /** Of integers. */
  scale!: f32;
  /** Of integers. */
  zeroPoint!: i32;
}

/** Writes runs of floats to computed positions. */
@unmanaged
export class ScatterStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private startsWord0!: u32;
  private startsWord1!: u32;
  /** In the arena: a float for each run, which counts values. One that is outside is skipped. */
  get starts(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private offsetsWord0!: u32;
  private offsetsWord1!: u32;
  /** In the constants: a u32 for each value of a run, counted from the run's start. */
  get offsets(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private dataWord0!: u32;
  private dataWord1!: u32;
  /** In the arena: the floats that the output starts as. */
  get data(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  private updatesWord0!: u32;
  private updatesWord1!: u32;
  /** In the arena: a float for each value of each run. */
  get updates(): Span {
    return changetype<Span>(changetype<usize>(this) + 44);
  }
  /** 0 to replace a value, or the sum, product, maximum or minimum with it. */
  reduction!: u32;
}

/** The positions of the best floats along one axis. */
@unmanaged
export class TopKStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** Of the input. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 28);
  }
  /** The size of the output's axis. */
  count!: u32;
  /** 1 to rank from the smallest value up. */
  smallest!: u32;
  private scratchWord0!: u32;
  private scratchWord1!: u32;
  /** In the arena: 8 bytes for each of `count`. */
  get scratch(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
}

/** Non-maximum suppression of float boxes. */
@unmanaged
export class SuppressStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private boxesWord0!: u32;
  private boxesWord1!: u32;
  /** In the arena: four floats for each box of each batch. */
  get boxes(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private scoresWord0!: u32;
  private scoresWord1!: u32;
  /** In the arena. */
  get scores(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** Of the scores: batches, classes and boxes. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 36);
  }
  /** The most boxes of one class. */
  perClass!: u32;
  /** 1 if a box is its centre and size, and 0 if it is two corners. */
  isCentred!: u32;
  /** A box that overlaps a better one of its class by more is dropped. */
  iou!: f32;
  /** A score has to be above it. */
  threshold!: f32;
  private scratchWord0!: u32;
  private scratchWord1!: u32;
  /** In the arena: 8 bytes for each score, and 4 for each row of the output. */
  get scratch(): Span {
    return changetype<Span>(changetype<usize>(this) + 64);
  }
}

/** Runs a dedicated pipeline. */
@unmanaged
export class PipelineStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private portsWord0!: u32;
  private portsWord1!: u32;
  /** In the constants: a `span` of the arena for each input, then each output. */
  get ports(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** How many of those are inputs. */
  inputCount!: u32;
  /** Sets the watchdog. */
  predictedCycles!: u32;
}

/** Brings an input into the layout that its first layer wants. */
@unmanaged
export class InputStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena: the port's data. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private outputLayoutWord0!: u32;
  private outputLayoutWord1!: u32;
  private outputLayoutWord2!: u32;
  private outputLayoutWord3!: u32;
  private outputLayoutWord4!: u32;
  /** What the first layer wants. */
  get outputLayout(): TensorLayout {
    return changetype<TensorLayout>(changetype<usize>(this) + 28);
  }
  private pixelTablesWord0!: u32;
  private pixelTablesWord1!: u32;
  /** In the constants: 256 bytes a channel. Empty if not an image. */
  get pixelTables(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
  /** 1 if the model takes BGR. */
  reverseChannels!: u32;
}

/** Cleans an input from the cache, for the fabric to load it where it is. */
@unmanaged
export class PublishStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena: the port's data. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
}

/** Says that an input can hold pixels. If it is wider than int8, turns them into its values. */
@unmanaged
export class PictureStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena: the port's data. Pixels lie at its start, a byte each. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private layoutWord0!: u32;
  private layoutWord1!: u32;
  private layoutWord2!: u32;
  private layoutWord3!: u32;
  private layoutWord4!: u32;
  /** Of the pixels. */
  get layout(): TensorLayout {
    return changetype<TensorLayout>(changetype<usize>(this) + 28);
  }
  private pixelTablesWord0!: u32;
  private pixelTablesWord1!: u32;
  /** In the constants: 256 values a channel, of the port's type. */
  get pixelTables(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
  /** 1 if the model takes BGR. */
  reverseChannels!: u32;
  /** Added to a real value before it is stored in the port. */
  offset!: f32;
}

/** Changes a layout, or places one input of a concat. */
@unmanaged
export class CopyStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private inputLayoutWord0!: u32;
  private inputLayoutWord1!: u32;
  private inputLayoutWord2!: u32;
  private inputLayoutWord3!: u32;
  private inputLayoutWord4!: u32;
  /** All of it is copied. */
  get inputLayout(): TensorLayout {
    return changetype<TensorLayout>(changetype<usize>(this) + 28);
  }
  private outputLayoutWord0!: u32;
  private outputLayoutWord1!: u32;
  private outputLayoutWord2!: u32;
  private outputLayoutWord3!: u32;
  private outputLayoutWord4!: u32;
  /** Of the same height and width. */
  get outputLayout(): TensorLayout {
    return changetype<TensorLayout>(changetype<usize>(this) + 48);
  }
  /** The output channel that takes the input's first. */
  firstChannel!: u32;
}

/** A fully connected layer. */
@unmanaged
export class FcStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private weightsWord0!: u32;
  private weightsWord1!: u32;
  /** In the constants: a row for each output, padded to whole vectors. */
  get weights(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private channelsWord0!: u32;
  private channelsWord1!: u32;
  /** In the constants: an `fcChannel` for each output. */
  get channels(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
}

/** A fully connected layer whose weights are indices into a codebook. */
@unmanaged
export class PackedFcStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private weightsWord0!: u32;
  private weightsWord1!: u32;
  /** In the constants: a row for each output; four rows take turns, a vector each. */
  get weights(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private channelsWord0!: u32;
  private channelsWord1!: u32;
  /** In the constants: an `fcChannel` for each output. */
  get channels(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
  /** 4, 2 or 1; in a `sparseFcStep` also 8, for weights with no codebook. */
  weightBits!: u32;
  private codebookWord0!: u32;
  private codebookWord1!: u32;
  /** In the constants: a vector with the weight of each index. */
  get codebook(): Span {
    return changetype<Span>(changetype<usize>(this) + 60);
  }
}

/** A fully connected layer that skips inputs at the zero point. */
@unmanaged
export class SparseFcStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private weightsWord0!: u32;
  private weightsWord1!: u32;
  /** In the constants: a row for each input, padded to whole tiles and vectors. */
  get weights(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private channelsWord0!: u32;
  private channelsWord1!: u32;
  /** In the constants: an `fcChannel` for each output. */
  get channels(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
  /** 4, 2 or 1; in a `sparseFcStep` also 8, for weights with no codebook. */
  weightBits!: u32;
  private codebookWord0!: u32;
  private codebookWord1!: u32;
  /** In the constants: a vector with the weight of each index. */
  get codebook(): Span {
    return changetype<Span>(changetype<usize>(this) + 60);
  }
  /** Subtracted from each input, so it is not folded into the bias. */
  inputZeroPoint!: i32;
}

/** Softmax over the last axis. */
@unmanaged
export class SoftmaxStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The length of the last axis. */
  classes!: u32;
  private exponentialsWord0!: u32;
  private exponentialsWord1!: u32;
  /** In the constants: a u32 for each distance below the maximum. */
  get exponentials(): Span {
    return changetype<Span>(changetype<usize>(this) + 32);
  }
}

/** The sum of two tensors. */
@unmanaged
export class AddStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private firstWord0!: u32;
  private firstWord1!: u32;
  private firstWord2!: u32;
  private firstWord3!: u32;
  private firstWord4!: u32;
  /** One input. */
  get first(): AddOperand {
    return changetype<AddOperand>(changetype<usize>(this) + 20);
  }
  private secondWord0!: u32;
  private secondWord1!: u32;
  private secondWord2!: u32;
  private secondWord3!: u32;
  private secondWord4!: u32;
  /** The other. */
  get second(): AddOperand {
    return changetype<AddOperand>(changetype<usize>(this) + 40);
  }
  private rescaleWord0!: u32;
  private rescaleWord1!: u32;
  /** From the sum to the output. */
  get rescale(): Rescale {
    return changetype<Rescale>(changetype<usize>(this) + 60);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
}

/** Moves values by tables of offsets: transpose, slice, gather, pad and the like. */
@unmanaged
export class RearrangeStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private loopsWord0!: u32;
  private loopsWord1!: u32;
  /** In the constants: for each loop, outermost first, a `span` of i32 byte offsets. -1 is outside. */
  get loops(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** Copied at each turn of the innermost loop. */
  runBytes!: u32;
  /** The four bytes that are repeated for what lies outside. */
  fill!: u32;
}

/** Replaces each int8 value by an int8 or a float from a table. */
@unmanaged
export class LookupStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private tableWord0!: u32;
  private tableWord1!: u32;
  /** In the constants: 256 bytes or 256 floats, from -128 up. */
  get table(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
}

/** Replaces each pair of int8 values by one from a table. */
@unmanaged
export class PairLookupStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private firstWord0!: u32;
  private firstWord1!: u32;
  /** In the arena. Like the second operand, it repeats if it is short. */
  get first(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private secondWord0!: u32;
  private secondWord1!: u32;
  /** In the arena. Empty if there is a constant. */
  get second(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private constantWord0!: u32;
  private constantWord1!: u32;
  /** In the constants: the second operand, or empty. */
  get constant(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  private tableWord0!: u32;
  private tableWord1!: u32;
  /** In the constants: a row of 256 bytes for each second value, from -128 up. */
  get table(): Span {
    return changetype<Span>(changetype<usize>(this) + 44);
  }
}

/** Softmax of int8 values over the last axis, summed in float. */
@unmanaged
export class LookupSoftmaxStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The length of the last axis. */
  classes!: u32;
  private exponentialsWord0!: u32;
  private exponentialsWord1!: u32;
  /** In the constants: a float for each distance below the maximum. */
  get exponentials(): Span {
    return changetype<Span>(changetype<usize>(this) + 32);
  }
}

/** Turns floats into int8 values. */
@unmanaged
export class QuantiseStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** Divides each value. */
  scale!: f32;
  /** Added after rounding. */
  zeroPoint!: i32;
}

/** Elementwise float arithmetic. */
@unmanaged
export class FormulaStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private termsWord0!: u32;
  private termsWord1!: u32;
  /** In the constants: a `term` for each operation. */
  get terms(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
}

/** How an `input` term of a `fusedFormulaStep` reads its data. Integers do not repeat. */
@unmanaged
export class TermSource {
  /** Of the values. An int16 becomes the float of the same value. */
  type!: u32;
  private tableWord0!: u32;
  private tableWord1!: u32;
  /** In the constants, for int8: 256 floats, from -128 up. */
  get table(): Span {
    return changetype<Span>(changetype<usize>(this) + 4);
  }
}

/** A formula that also reads or writes integers. */
@unmanaged
export class FusedFormulaStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private termsWord0!: u32;
  private termsWord1!: u32;
  /** In the constants: a `term` for each operation. */
  get terms(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private sourcesWord0!: u32;
  private sourcesWord1!: u32;
  /** In the constants: a `termSource` for each term. */
  get sources(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** Integers are quantised with the next three. */
  outputType!: u32;
  /** Divides each value. */
  scale!: f32;
  /** Added after rounding. */
  zeroPoint!: i32;
  /** As in a `typedQuantiseStep`. */
  countsClipped!: u32;
}

/** Shrinks one axis of floats to a single value. */
@unmanaged
export class ReduceStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** Of the input. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 28);
  }
  /** What is computed. */
  reduction!: u32;
}

/** Weighted sums of floats along one axis. */
@unmanaged
export class BlendStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** Of the input. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 28);
  }
  /** The size of the output's axis. */
  positions!: u32;
  /** Terms in each sum. */
  taps!: u32;
  private sourcesWord0!: u32;
  private sourcesWord1!: u32;
  /** In the constants: a u32 position for each tap of each output position. */
  get sources(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
  private factorsWord0!: u32;
  private factorsWord1!: u32;
  /** In the constants: a float for each of those. */
  get factors(): Span {
    return changetype<Span>(changetype<usize>(this) + 56);
  }
}

/** The products of two computed matrices, with heads. */
@unmanaged
export class MatMulStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private firstWord0!: u32;
  private firstWord1!: u32;
  /** In the arena: queries if `transposed`, and otherwise scores. */
  get first(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private secondWord0!: u32;
  private secondWord1!: u32;
  /** In the arena: int8 keys or values. */
  get second(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private scratchWord0!: u32;
  private scratchWord1!: u32;
  /** In the arena: room for rows of int16 values. */
  get scratch(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  /** The type of its (first) input: int8 or int16. */
  inputType!: u32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  /** 1 to sum over the depth, and 0 to sum over the keys. */
  transposed!: u32;
  /** Sequences of tokens. */
  batch!: u32;
  /** Equal slices of a token. */
  heads!: u32;
  /** Tokens in a sequence of the first input. */
  queries!: u32;
  /** Tokens in a sequence of the second. */
  keys!: u32;
  /** Values in one head of a token. */
  depth!: u32;
  /** Subtracted from the first input. */
  firstZeroPoint!: i32;
  /** Subtracted from the second, after its clamp. */
  secondZeroPoint!: i32;
  /** The lowest value that the second input counts as. */
  secondMin!: i32;
  /** The highest. */
  secondMax!: i32;
  private rescaleWord0!: u32;
  private rescaleWord1!: u32;
  /** From a sum to the output. */
  get rescale(): Rescale {
    return changetype<Rescale>(changetype<usize>(this) + 92);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
}

/** The vector unit's softmax of each row. */
@unmanaged
export class RowSoftmaxStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private scratchWord0!: u32;
  private scratchWord1!: u32;
  /** In the arena: room for rows of int16 values. */
  get scratch(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** The type of its (first) input: int8 or int16. */
  inputType!: u32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  /** Values in a row. */
  length!: u32;
  private tablesWord0!: u32;
  private tablesWord1!: u32;
  /** In the constants: a u32 for each of the vector unit's logarithms, and then of the powers. */
  get tables(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
  /** Less a logarithm of the row's sum, this is that of its gain. */
  logarithmBias!: i32;
  /** Added to each result. */
  outputZeroPoint!: i32;
  /** From a stored value to an exponent of 2. */
  slope!: u32;
}

/** The vector unit's layer norm or RMS norm. */
@unmanaged
export class LayerNormStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private scratchWord0!: u32;
  private scratchWord1!: u32;
  /** In the arena: room for rows of int16 values. */
  get scratch(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** The type of its (first) input: int8 or int16. */
  inputType!: u32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  /** Values in a row. */
  length!: u32;
  private tablesWord0!: u32;
  private tablesWord1!: u32;
  /** In the constants: a u32 for each of the vector unit's logarithms, and then of the powers. */
  get tables(): Span {
    return changetype<Span>(changetype<usize>(this) + 48);
  }
  /** Less a logarithm of the row's sum, this is that of its gain. */
  logarithmBias!: i32;
  /** Added to each result. */
  outputZeroPoint!: i32;
  /** 1 to take off the row's mean, and 0 to take off the zero point. */
  centred!: u32;
  /** Of the input. */
  inputZeroPoint!: i32;
  /** Multiplies a row's sum to give its mean. */
  meanFactor!: u32;
  /** The fraction bits of that factor. */
  meanShift!: u32;
  /** Added to the sum of the squares: the low 32 bits. */
  addendLow!: u32;
  /** The other bits. */
  addendHigh!: u32;
}

/** Softmax of floats over the last axis. */
@unmanaged
export class FloatSoftmaxStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The length of the last axis. */
  classes!: u32;
  /** Multiplies the logits. */
  beta!: f32;
}

/** A convolution or an FC layer in float. */
@unmanaged
export class FloatConvStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private rowsWord0!: u32;
  private rowsWord1!: u32;
  private rowsWord2!: u32;
  private rowsWord3!: u32;
  private rowsWord4!: u32;
  private rowsWord5!: u32;
  /** Downward. */
  get rows(): WindowAxis {
    return changetype<WindowAxis>(changetype<usize>(this) + 28);
  }
  private columnsWord0!: u32;
  private columnsWord1!: u32;
  private columnsWord2!: u32;
  private columnsWord3!: u32;
  private columnsWord4!: u32;
  private columnsWord5!: u32;
  /** Across. */
  get columns(): WindowAxis {
    return changetype<WindowAxis>(changetype<usize>(this) + 52);
  }
  /** Each reads input channels of its own. */
  groups!: u32;
  /** Input channels in a group. */
  groupInputs!: u32;
  /** Output channels in a group. */
  groupOutputs!: u32;
  private weightsWord0!: u32;
  private weightsWord1!: u32;
  /** In the constants: floats, [output channel][row][column][input channel]. */
  get weights(): Span {
    return changetype<Span>(changetype<usize>(this) + 88);
  }
  private biasWord0!: u32;
  private biasWord1!: u32;
  /** In the constants: a float for each output channel. */
  get bias(): Span {
    return changetype<Span>(changetype<usize>(this) + 96);
  }
  /** The lowest result. */
  low!: f32;
  /** The highest result. */
  high!: f32;
}

/** Turns a detector's last maps into boxes. */
@unmanaged
export class DetectStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private levelsWord0!: u32;
  private levelsWord1!: u32;
  /** In the constants: a `detectionLevel` for each grid. */
  get levels(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private candidatesWord0!: u32;
  private candidatesWord1!: u32;
  /** In the arena: working memory, whose size limits the candidates. */
  get candidates(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** Without any background. */
  classes!: u32;
  /** Of the classes and the objectness. */
  scoreFunction!: u32;
  /** Unless 0, scores are rounded to so many as 255 of these. */
  scoreStep!: f32;
  /** What the four values of a box mean. */
  boxCoding!: u32;
  /** Above 1, each value is the mean position of a softmax over so many channels. */
  bins!: u32;
  /** 1 if the values come in the order b, a, d, c. */
  isVerticalFirst!: u32;
  /** Multiplies c before its function. */
  widthFactor!: f32;
  /** Multiplies d before its function. */
  heightFactor!: f32;
  /** The least score of a candidate. A score of 0 never is one. */
  threshold!: f32;
  /** A box is suppressed by a better one that overlaps it by more. */
  iou!: f32;
  /** 1 if each of an anchor's classes is a candidate, and not only its best. */
  everyClass!: u32;
  /** 1 if a box suppresses those of other classes too. */
  acrossClasses!: u32;
}

/** Turns floats into int8 or int16 values, and can count those that it clips. */
@unmanaged
export class TypedQuantiseStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** Divides each value. */
  scale!: f32;
  /** Added after rounding. */
  zeroPoint!: i32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  /** 1 if what it clips counts among the run's saturated inputs. */
  countsClipped!: u32;
}

/** Turns int16 values into floats. */
@unmanaged
export class ToFloatStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private scalesWord0!: u32;
  private scalesWord1!: u32;
  /** In the constants: whole vectors of floats, used round and round. */
  get scales(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
}

/** A fully connected layer with int16 at either end. */
@unmanaged
export class WideFcStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private weightsWord0!: u32;
  private weightsWord1!: u32;
  /** In the constants: as the step of the kind `form` has them. */
  get weights(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  private channelsWord0!: u32;
  private channelsWord1!: u32;
  /** In the constants: an `fcChannel` for each output. */
  get channels(): Span {
    return changetype<Span>(changetype<usize>(this) + 36);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
  /** 4, 2 or 1; in a `sparseFcStep` also 8, for weights with no codebook. */
  weightBits!: u32;
  private codebookWord0!: u32;
  private codebookWord1!: u32;
  /** In the constants: a vector with the weight of each index. */
  get codebook(): Span {
    return changetype<Span>(changetype<usize>(this) + 60);
  }
  /** Subtracted from each input, so it is not folded into the bias. */
  inputZeroPoint!: i32;
  /** The kind `fc` or `sparseFc`, or with an int8 input also `packedFc`. */
  form!: u32;
  /** The type of its input values: int8 or int16. */
  inputType!: u32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
}

/** Rescales each channel of int8 or int16 values. */
@unmanaged
export class RequantiseStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The type of its input values: int8 or int16. */
  inputType!: u32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  /** Subtracted first. */
  inputZeroPoint!: i32;
  private rescalesWord0!: u32;
  private rescalesWord1!: u32;
  /** In the constants: a `rescale` for each channel. */
  get rescales(): Span {
    return changetype<Span>(changetype<usize>(this) + 40);
  }
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
}

/** Multiplies two integer tensors, either of which may repeat. */
@unmanaged
export class ProductStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private firstWord0!: u32;
  private firstWord1!: u32;
  private firstWord2!: u32;
  private firstWord3!: u32;
  private firstWord4!: u32;
  private firstWord5!: u32;
  private firstWord6!: u32;
  /** One operand. */
  get first(): Factor {
    return changetype<Factor>(changetype<usize>(this) + 20);
  }
  private secondWord0!: u32;
  private secondWord1!: u32;
  private secondWord2!: u32;
  private secondWord3!: u32;
  private secondWord4!: u32;
  private secondWord5!: u32;
  private secondWord6!: u32;
  /** The other. */
  get second(): Factor {
    return changetype<Factor>(changetype<usize>(this) + 48);
  }
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** The rows of the output, the runs in a row, and the values in a run. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 80);
  }
  /** A product is first divided by 2^shift, ties upward. */
  shift!: u32;
  /** It is then kept from this... */
  lowest!: i32;
  /** ...to this. */
  highest!: i32;
  private rescaleWord0!: u32;
  private rescaleWord1!: u32;
  /** Applied to that. */
  get rescale(): Rescale {
    return changetype<Rescale>(changetype<usize>(this) + 104);
  }
  /** 1 if the second rounding takes ties away from zero. */
  tiesAway!: u32;
  /** Added after rescaling. */
  outputZeroPoint!: i32;
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
}

/** The position of the first of the largest integers in each row. */
@unmanaged
export class ArgMaxStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The type of its input values: int8 or int16. */
  inputType!: u32;
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
  /** The length of a row. */
  channels!: u32;
  /** Added to the position. */
  outputZeroPoint!: i32;
}

/** Swaps the last two axes of an integer tensor. */
@unmanaged
export class TransposeStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The type of its input values: int8 or int16. */
  inputType!: u32;
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** Of the input. The output's `size` and `inner` are swapped. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 32);
  }
}

/** Bilinear interpolation of an integer map. */
@unmanaged
export class ResizeStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  /** The type of its input values: int8 or int16. */
  inputType!: u32;
  private shapeWord0!: u32;
  private shapeWord1!: u32;
  private shapeWord2!: u32;
  /** The input's height, width and channels. */
  get shape(): AxisShape {
    return changetype<AxisShape>(changetype<usize>(this) + 32);
  }
  private rowsWord0!: u32;
  private rowsWord1!: u32;
  /** In the constants: the `neighbours` of each output row. */
  get rows(): Span {
    return changetype<Span>(changetype<usize>(this) + 44);
  }
  private columnsWord0!: u32;
  private columnsWord1!: u32;
  /** Likewise of each column. */
  get columns(): Span {
    return changetype<Span>(changetype<usize>(this) + 52);
  }
  /** 1 if ties go away from the stored 0, and not upward. */
  tiesAway!: u32;
}

/** The sum of two int16 tensors of one scale. */
@unmanaged
export class SumStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private firstWord0!: u32;
  private firstWord1!: u32;
  /** In the arena. */
  get first(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private secondWord0!: u32;
  private secondWord1!: u32;
  /** In the arena. */
  get second(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** The lowest result. */
  clampMin!: i32;
  /** The highest result. */
  clampMax!: i32;
}

/** A function of int16 values, interpolated between knots. */
@unmanaged
export class CurveStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private knotsWord0!: u32;
  private knotsWord1!: u32;
  /** In the constants: 257 int16 values, as the graph has them. */
  get knots(): Span {
    return changetype<Span>(changetype<usize>(this) + 28);
  }
  /** The type of its output values: int8 or int16. */
  outputType!: u32;
}

/** Splits dense int16 values into the fabric's byte planes, or joins them again. */
@unmanaged
export class BytePlanesStep {
  /** What the step does. */
  kind!: u32;
  /** The size of its record. */
  bytes!: u32;
  /** The layer that its time belongs to. */
  layer!: u32;
  private outputWord0!: u32;
  private outputWord1!: u32;
  /** The part of the arena that the CPU writes. */
  get output(): Span {
    return changetype<Span>(changetype<usize>(this) + 12);
  }
  private inputWord0!: u32;
  private inputWord1!: u32;
  /** In the arena. */
  get input(): Span {
    return changetype<Span>(changetype<usize>(this) + 20);
  }
  private layoutWord0!: u32;
  private layoutWord1!: u32;
  private layoutWord2!: u32;
  private layoutWord3!: u32;
  private layoutWord4!: u32;
  /** The fabric's, as for int8. Each plane is there twice: low bytes, then high bytes. */
  get layout(): TensorLayout {
    return changetype<TensorLayout>(changetype<usize>(this) + 28);
  }
  /** 1 if the output is dense, and 0 if the input is. */
  joins!: u32;
}

/** The sections in the order of the file. */
export function sectionAt(header: Header, index: u32): Span {
  return changetype<Span>(changetype<usize>(header.text) + index * offsetof<Span>());
}
