/**
 * The serial line as a stream of bytes. The UART's FIFO fills in 5.6 ms, so all long work calls
 * `drainSerial`, which moves what has arrived into a queue that holds a pasted script.
 */
import { microsecondsFromNow, now } from './clock';
import * as uart from './drivers/uart';
import { Board } from './generated/boards';
import { BAUD_RATE } from './generated/console';
import { UART_FIFO_BYTES } from './generated/devices';
import { counts } from './counts';
import { CONTROL_C } from './text/characters';

/** Stands in the stream wherever bytes are missing. UTF-8 never contains it. */
export const LOST: u32 = 0xff;

const QUEUE_BYTES: u32 = 1 << 16;
const QUEUE: usize = memory.data(QUEUE_BYTES);

/** Several times what a whole FIFO takes to leave. */
const SEND_LIMIT_MICROSECONDS: u32 = 50_000;

let isOpen = false;
let garbledLooks: u32 = 0;
let queued: u32 = 0;
let taken: u32 = 0;
let queuedCancels: u32 = 0;

/** Waits until the transmitter's FIFO is empty. */
export function flushSerial(): void {
  const deadline = microsecondsFromNow(SEND_LIMIT_MICROSECONDS);
  while (!uart.hasSentAll() && now() < deadline) continue;
}

export function openSerial(board: Board, baudRate: u32 = BAUD_RATE): void {
  uart.initialise(board.uartBase);
  flushSerial();
  uart.configure(board.uartHz, baudRate);
  isOpen = true;
  garbledLooks = 0;
}

/** How often the UART has reported garbled or lost input since `trustSerial`. */
export function garbledInputs(): u32 {
  return garbledLooks;
}

/** Something has arrived whole. */
export function trustSerial(): void {
  garbledLooks = 0;
}

export function drainSerial(): void {
  if (!isOpen) return;
  // Nothing tells where among these bytes the gap is, so none of them can be trusted.
  const isDamaged = uart.takeLoss();
  if (isDamaged) markLoss();
  garbledLooks += u32(isDamaged);
  // The bound only matters in an emulator, whose line has no speed limit.
  for (let count: u32 = 0; count < 2 * UART_FIFO_BYTES && uart.canReceive(); count++) {
    const byte = uart.receive();
    if (isDamaged) continue;
    // The last place is kept for the mark.
    if (queued - taken < QUEUE_BYTES - 1) enqueue(byte);
    else markLoss();
  }
}

export function hasInput(): bool {
  return queued != taken;
}

export function takeInput(): u32 {
  const byte = u32(load<u8>(QUEUE + (taken++ % QUEUE_BYTES)));
  if (byte == CONTROL_C) queuedCancels--;
  return byte;
}

/** Whether Ctrl-C has been pressed since the present command began. */
export function isCancelled(): bool {
  drainSerial();
  return queuedCancels > 0;
}

/** A transmitter that is stuck loses the byte, and does not hang the firmware. */
export function sendByte(byte: u32): void {
  drainSerial();
  if (!uart.canSend()) {
    const deadline = microsecondsFromNow(SEND_LIMIT_MICROSECONDS);
    do {
      drainSerial();
      if (now() > deadline) return;
    } while (!uart.canSend());
  }
  uart.send(u8(byte));
}

function enqueue(byte: u32): void {
  store<u8>(QUEUE + (queued++ % QUEUE_BYTES), byte);
  if (byte == CONTROL_C) queuedCancels++;
}

function markLoss(): void {
  const isMarked = hasInput() && load<u8>(QUEUE + ((queued - 1) % QUEUE_BYTES)) == LOST;
  if (isMarked || queued - taken == QUEUE_BYTES) return;
  counts.inputLosses++;
  enqueue(LOST);
}
