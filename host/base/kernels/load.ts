/** Loads the kernels of ./assembly. */
import { readFileSync } from 'node:fs';
import { packagePath } from '../package-root.js';

export const HOST_KERNELS_FILE = 'host-kernels.wasm';

const PAGE_BYTES = 2 ** 16;

let compiled: WebAssembly.Module | undefined;

/** `Kernels` declares those that the caller uses. Each call gives a memory of its own, of at least `bytes`. */
export function loadKernels<Kernels>(bytes: number): { kernels: Kernels; memory: WebAssembly.Memory } {
  compiled ??= new WebAssembly.Module(readFileSync(packagePath('build', HOST_KERNELS_FILE)));
  const memory = new WebAssembly.Memory({ initial: 1 });
  growTo(memory, bytes);
  return { kernels: new WebAssembly.Instance(compiled, { env: { memory } }).exports as Kernels, memory };
}

/** Views of the memory do not survive this. */
export function growTo(memory: WebAssembly.Memory, bytes: number): void {
  memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
}
