/** What a package tells the firmware about the layers that it can train on the fabric. See docs/training.md. */
import type { Enumeration } from './fields.js';

/** Samples that train together. They are the 16 terms of one step of the array in the weights' gradient. */
export const TRAINING_BATCH = 16;

/** The steps of a training program, in its order. */
export const PASSES = {
  forward: { value: 0, doc: 'From the inputs of the trained layers to those of the head.' },
  errors: { value: 1, doc: "From the head's errors back to those of each trained layer's sums." },
  gradients: { value: 2, doc: "Each layer's inputs times those errors, summed over the batch." },
} as const satisfies Enumeration;

/**
 * The traffic of each pass in "CNN-MERP: An FPGA-Based Memory-Efficient Reconfigurable Processor for Forward and
 * Backward Propagation of Convolutional Neural Networks", Table 3: AlexNet in float32, without its kernels' loads.
 */
export const PUBLISHED_MB_PER_GOP = { forward: 1.94, errors: 3.45, gradients: 3.92 } as const;

/** The forms that a channel's bias and rescale can have. */
export const PARAMETER_FORMS = {
  centred: { value: 1, doc: "A word of a parameter row. The array subtracts the input's zero point." },
  folded: { value: 2, doc: "The same, with the terms of the input's zero point in the bias." },
  cpu: { value: 3, doc: 'An `fcChannel`.' },
} as const satisfies Enumeration;

export const TRAINING_RECORDS = {
  batchTensor: {
    doc: "An int8 tensor in the training program's arena: [plane][pixel][sample][channel of the plane].",
    fields: {
      data: { type: 'span', doc: 'All of it.' },
      pixels: { type: 'u32', doc: 'Of one sample.' },
      channels: { type: 'u32', doc: 'Of all planes together.' },
    },
  },
  channelPlace: {
    doc: 'How a byte offset grows with a channel.',
    fields: {
      plane: { type: 'u32', doc: 'From one plane of 16 channels to the next.' },
      lane: { type: 'u32', doc: 'From one channel of a plane to the next.' },
    },
  },
  weightPlace: {
    doc: 'Where a filter has the weights of one tap.',
    fields: {
      first: { type: 'u32', doc: "The offset of the first output's weight for the first input." },
      output: { type: 'channelPlace', doc: "By the layer's output channel." },
      input: { type: 'channelPlace', doc: 'By its input channel, which is 0 in a depthwise layer.' },
    },
  },
  tapPlaces: {
    doc: 'One position of a kernel.',
    fields: {
      stored: { type: 'weightPlace', doc: "In the model's constants, for inference." },
      forward: { type: 'weightPlace', doc: "In the training program's arena, like the next two." },
      turned: { type: 'weightPlace', doc: 'For the error pass, if the layer has one.' },
      gradient: { type: 'weightPlace', doc: 'The low bytes of the first partial sum.' },
    },
  },
  parameterPlace: {
    doc: "Where a filter has its channels' biases and rescales.",
    fields: {
      form: { type: 'u32', doc: 'Of each.' },
      first: { type: 'u32', doc: "The first channel's offset." },
      channel: { type: 'channelPlace', doc: 'And the others.' },
    },
  },
  trainedLayer: {
    doc: 'A convolution or an FC layer that the fabric can train.',
    fields: {
      layer: { type: 'u32', doc: 'Its index in the model.' },
      inputs: { type: 'u32', doc: 'Channels that each output reads.' },
      isDepthwise: { type: 'u32', doc: '1 if each output reads only its own channel.' },
      inputZeroPoint: { type: 'i32', doc: 'It never changes.' },
      taps: { type: 'span', doc: 'In the constants: `tapPlaces`, row by row.' },
      stored: { type: 'span', doc: "In the constants: all that training changes of the model's layer." },
      storedParameters: { type: 'parameterPlace', doc: 'In the constants.' },
      forwardParameters: { type: 'parameterPlace', doc: "In the training program's arena." },
      turnedParameters: {
        type: 'span',
        doc: 'In the constants: a `parameterPlace` for each filter of the error pass. The first layers have none.',
      },
      gradientParameters: { type: 'parameterPlace', doc: 'One row, for all channels.' },
      partialSums: { type: 'u32', doc: 'The gradient is the total of so many int16 sums.' },
      partialPitch: { type: 'u32', doc: 'Bytes from one of them to the next.' },
      highBytes: { type: 'u32', doc: 'From the low byte of a sum to its high byte.' },
      errors: {
        type: 'batchTensor',
        doc: "The loss's derivative by its sums, with a channel for each output.",
      },
      inputRange: { type: 'u32', doc: "The gain of its input's range." },
      outputRange: { type: 'u32', doc: "Likewise of its output's." },
      inputErrorScale: { type: 'u32', doc: "The gain of the scale of its input's errors." },
      outputErrorScale: { type: 'u32', doc: 'Likewise of `errors`.' },
      errorRatio: { type: 'f32', doc: "The scale of `errors` over that of its input's, at gains of 1." },
    },
  },
  trainingInput: {
    doc: 'A tensor that the trained layers take from the frozen ones, or from an input of the model.',
    fields: {
      source: { type: 'span', doc: "In the model's arena, once it has run up to its head." },
      channels: { type: 'u32', doc: 'Of `source`.' },
      columns: {
        type: 'windowAxis',
        doc: 'The taps of each of these windows become the channels of one pixel.',
      },
      padValue: { type: 'i32', doc: 'What a tap outside the row has.' },
      tensor: { type: 'batchTensor', doc: 'Where a batch of those pixels goes.' },
      transposed: {
        type: 'span',
        doc: 'Where it also goes as [plane][pixel][channel of the plane][sample], if a gradient needs it.',
      },
    },
  },
  watch: {
    doc: 'A tensor whose values steer a gain.',
    fields: {
      data: { type: 'span', doc: "In the training program's arena." },
      gain: { type: 'u32', doc: 'Its index.' },
      zeroPoint: { type: 'i32', doc: 'The stored value of zero.' },
      stepsBelow: { type: 'u32', doc: 'Its room below the zero point, or 0 if it may saturate there.' },
      stepsAbove: { type: 'u32', doc: 'Likewise above.' },
      depth: { type: 'u32', doc: 'The gain moves only if at least so many layers are trained.' },
    },
  },
  training: {
    doc: 'Follows the `head` in a package that is prepared for training on the fabric.',
    fields: {
      program: { type: 'span', doc: 'In the constants: a package with a step for each pass over a batch.' },
      layers: { type: 'span', doc: 'In the constants: a `trainedLayer` for each before the head, in order.' },
      inputs: { type: 'span', doc: 'In the constants: each `trainingInput`.' },
      watches: { type: 'span', doc: 'In the constants: each `watch`.' },
      refusal: { type: 'span', doc: 'In the constants: UTF-8 that says why no more layers can be trained.' },
      filters: { type: 'span', doc: "In the program's arena: all its weights and parameters that change." },
      learnedGains: {
        type: 'span',
        doc: 'In the constants: an f32 for each range, by which `learn` has widened it. The gains of the errors follow those of the ranges.',
      },
      gains: { type: 'u32', doc: 'How many there are of both kinds.' },
      tensorRanges: {
        type: 'span',
        doc: 'In the constants, for the host: a u32 for each tensor, the gain of its range.',
      },
      features: { type: 'batchTensor', doc: "The head's input." },
      featureErrors: { type: 'batchTensor', doc: "The loss's derivative by it." },
      featureZeroPoint: { type: 'i32', doc: 'Of `features`.' },
      featureRange: { type: 'u32', doc: 'The gain of `features`.' },
      featureErrorScale: { type: 'u32', doc: 'The gain of `featureErrors`.' },
      passMacs: { type: 'span', doc: 'In the constants: an f32 for each pass, its MACs for one sample.' },
      hasLearned: { type: 'u32', doc: '0 in a file. In memory, 1 once `learn` has changed these layers.' },
    },
  },
} as const;
