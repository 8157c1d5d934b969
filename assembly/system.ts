/** The board that the firmware runs on, and the order in which its parts start. */
import { alignUp } from './bits';
import { initialiseClock } from './clock';
import { clearCounts } from './counts';
import { isRealChip } from './drivers/configuration-port';
import { Board, boardAt } from './generated/boards';
import { initialiseEngine } from './inference/engine';
import * as interrupts from './interrupts';
import * as slots from './storage/slots';

const WASM_PAGE_BYTES: usize = 0x10000;
const MICROSECONDS_PER_SECOND: u32 = 1_000_000;

let board = boardAt(0);

/** Does not touch the fabric. Memory below `reservedEnd` is an application's. */
export function initialiseSystem(onBoard: Board, reservedEnd: usize = 0): void {
  board = onBoard;
  initialiseClock(board.counterHz);
  clearCounts();
  slots.initialise(max(__heap_base, reservedEnd), usize(memory.size()) * WASM_PAGE_BYTES);
  interrupts.initialise(board);
  initialiseEngine(board);
}

/** As a guest in a user's program, which has the board's devices and gives a clock in microseconds. */
export function initialiseGuest(memoryBytes: u32): void {
  initialiseClock(MICROSECONDS_PER_SECOND);
  // The library counts the firmware's own data in whole pages.
  slots.initialise(usize(alignUp(__heap_base, u32(WASM_PAGE_BYTES))), memoryBytes);
  initialiseEngine(null);
}

export function thisBoard(): Board {
  return board;
}

export function isEmulated(): bool {
  return !isRealChip(board);
}
