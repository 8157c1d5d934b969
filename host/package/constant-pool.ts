/** The constants of a package. Each block starts on a cache line, which also suits the DMA's bursts. */
export class ConstantPool {
  private readonly blocks: { offset: number; bytes: Uint8Array }[] = [];
  private end = 0;

  get byteLength(): number {
    return this.end;
  }

  /** Returns the block's offset. The bytes are not copied until `copyTo`. */
  add(data: ArrayBufferView, alignment = 64): number {
    const offset = Math.ceil(this.end / alignment) * alignment;
    this.blocks.push({ offset, bytes: new Uint8Array(data.buffer, data.byteOffset, data.byteLength) });
    this.end = offset + data.byteLength;
    return offset;
  }

  copyTo(target: Uint8Array): void {
    for (const { offset, bytes } of this.blocks) target.set(bytes, offset);
  }
}
