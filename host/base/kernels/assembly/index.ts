/** The host's inner loops, in WASM SIMD. They work in a memory that their caller lays out. */
export { convolve, convolveDepthwise, finishSums, packFilters } from './float-convolution';
export { addDenseProducts, addDepthwiseProducts, countEqual } from './mac-array';
export { multiplyFloats, multiplyIntegers } from './matrix-products';
