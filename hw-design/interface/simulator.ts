/** How the C library's simulator port talks to `zynapse simulate-fabric`, over a socket that is its standard input. */
import type { Enumeration } from './fields.js';

/**
 * The simulator opens with the physical address of its memory. Each request is then three little-endian words: one of
 * these, and two operands.
 */
export const SIMULATOR_REQUESTS = {
  readRegister: { value: 1, doc: 'An offset. The answer is a word.' },
  writeRegister: { value: 2, doc: 'An offset and a value.' },
  readMemory: { value: 3, doc: 'An address and a length. The answer is those bytes.' },
  writeMemory: { value: 4, doc: 'An address and a length. Those bytes follow.' },
  time: { value: 5, doc: 'The answer is the simulated microseconds, in 64 bits.' },
  wait: { value: 6, doc: 'Runs the fabric until its interrupt, or for so many microseconds.' },
} as const satisfies Enumeration;
