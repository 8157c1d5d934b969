/** Compiled into every application, before the user's own file. */
import { handleCommand } from './console';

// The collector would first run when half of the board's memory is in use, and the heap is far smaller.
__collect();

export function runCommand(index: u32): bool {
  return handleCommand(index);
}
