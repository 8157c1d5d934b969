import { FABRIC_WINDOW_BYTES } from '../../../hw-design/interface/application.js';
import type { Board } from '../../../hw-design/interface/boards.js';
import { REGISTER_WINDOW_BYTES } from '../../../hw-design/interface/registers.js';

/** A mock of the user's own blocks in the fabric: each register reads as what was last written to it, or as 0. */
export class UserRegisters {
  readonly start: number;
  readonly bytes = FABRIC_WINDOW_BYTES - REGISTER_WINDOW_BYTES;
  private readonly values = new Map<number, number>();

  constructor(board: Board) {
    this.start = board.acceleratorBase + REGISTER_WINDOW_BYTES;
  }

  holds(address: number): boolean {
    return address >= this.start && address < this.start + this.bytes && address % 4 === 0;
  }

  read(address: number): number {
    return this.values.get(address) ?? 0;
  }

  write(address: number, value: number): void {
    this.values.set(address, value);
  }
}
