import * as firmware from './firmware';

/** Milliseconds since some moment before boot, as finely as the core's counter gives them. */
export function now(): f64 {
  return f64(firmware.nanoseconds()) / 1e6;
}

/** The core sleeps, and a run that has been started goes on in the fabric. */
export function sleep(milliseconds: f64): void {
  if (milliseconds > 0) firmware.sleepMicroseconds(u64(ceil(milliseconds * 1000)));
}

/** True in QEMU and on the simulated board, whose times are not a board's. */
export function isEmulated(): bool {
  return firmware.isEmulatedBoard();
}
