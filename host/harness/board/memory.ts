import type { Board } from '../../../hw-design/interface/boards.js';
import type { Random } from '../../base/random.js';
import type { Package } from '../../package/package.js';
import type { Fabric, MemoryRange } from '../fabric/fabric.js';
import { RestlessCache } from './restless-cache.js';

export const WASM_PAGE_BYTES = 0x10000;

/** Above the firmware's own data, and above the padding of one model's block. */
export const FIRMWARE_BYTES = 8 * WASM_PAGE_BYTES;
const MODEL_PADDING_BYTES = WASM_PAGE_BYTES;

export function wholeMemory(board: Board): MemoryRange {
  return { base: board.memoryBase, bytes: board.memoryBytes };
}

/** As much of a board's memory as these packages need, and never more than it has. */
export function memoryFor(board: Board, packages: Package[]): MemoryRange {
  const needed = packages.reduce(
    (sum, { bytes, report }) => sum + bytes.length + report.arenaBytes + MODEL_PADDING_BYTES,
    FIRMWARE_BYTES,
  );
  const bytes = Math.ceil(needed / WASM_PAGE_BYTES) * WASM_PAGE_BYTES;
  return { base: board.memoryBase, bytes: Math.min(bytes, board.memoryBytes) };
}

/**
 * A cache that holds everything and never evicts: linear memory is what the CPU sees, the fabric has DDR,
 * and bytes pass between them only on request, in whole lines. So a missing request fails on every run.
 * `makeRestless` adds the moves that a real cache makes by itself.
 */
export class CachedMemory {
  readonly linear: WebAssembly.Memory;
  /** The CPU's view. Linear memory never grows, so this stays valid. */
  readonly bytes: Uint8Array;
  private restless?: RestlessCache;

  constructor(
    private readonly range: MemoryRange,
    private readonly lineBytes: number,
    private readonly ddr: Pick<Fabric, 'readMemory' | 'writeMemory'>,
  ) {
    const pages = range.bytes / WASM_PAGE_BYTES;
    this.linear = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.bytes = new Uint8Array(this.linear.buffer);
  }

  /** Call it before the firmware boots. */
  makeRestless(random: Random): void {
    this.restless = new RestlessCache(this.bytes, this.lineBytes, random, {
      evict: (start, bytes) => this.clean(start, bytes),
      refill: (start, bytes) => this.invalidate(start, bytes),
    });
  }

  /** A DMA is about to start, or is running. */
  duringDma(): void {
    this.restless?.stir();
  }

  clean(start: number, bytes: number): void {
    const lines = this.linesOf(start, bytes);
    if (bytes === 0) return;
    this.ddr.writeMemory(this.range.base + lines.byteOffset, lines);
    this.restless?.markClean(lines);
  }

  invalidate(start: number, bytes: number): void {
    const lines = this.linesOf(start, bytes);
    if (bytes === 0) return;
    this.ddr.readMemory(this.range.base + lines.byteOffset, lines);
    this.restless?.markClean(lines);
  }

  /** What a DMA master of the processing system sees at a physical address. */
  deviceRead(address: number, bytes: number): Uint8Array {
    const data = new Uint8Array(bytes);
    this.linesOf(address - this.range.base, bytes);
    this.ddr.readMemory(address, data);
    return data;
  }

  /** Does the worst that a cache can: lines that were not clean are evicted over the data straight after. */
  deviceWrite(address: number, data: Uint8Array): void {
    this.duringDma();
    const cached = this.linesOf(address - this.range.base, data.length);
    const firstLine = this.range.base + cached.byteOffset;
    const before = this.deviceRead(firstLine, cached.length);
    this.ddr.writeMemory(address, data);
    if (Buffer.compare(cached, before) === 0) return;
    for (let start = 0; start < cached.length; start += this.lineBytes) {
      const line = cached.subarray(start, start + this.lineBytes);
      const isDirty = Buffer.compare(line, before.subarray(start, start + this.lineBytes)) !== 0;
      if (isDirty) this.ddr.writeMemory(firstLine + start, line);
    }
  }

  private linesOf(start: number, bytes: number): Uint8Array {
    if (start < 0 || start + bytes > this.bytes.length)
      throw new RangeError('a cache operation or a DMA reaches outside the memory of the firmware');
    const first = Math.floor(start / this.lineBytes) * this.lineBytes;
    const end = Math.ceil((start + bytes) / this.lineBytes) * this.lineBytes;
    return this.bytes.subarray(first, end);
  }
}
