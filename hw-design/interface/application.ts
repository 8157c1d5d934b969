/** Where a user's application lives. See docs/applications.md. */

/** Its part of linear memory, for static data, stack and heap. The firmware's data lies below, and models above. */
export const APPLICATION_MEMORY = { start: 1 << 20, end: 33 << 20 } as const;

/** Embedded packages are part of the ELF, which has to end below linear memory. */
export const MAX_EMBEDDED_BYTES = 11 << 20;

/** Opens the text of a fault that came about while the application was running. */
export const APPLICATION_FAULT = 'in the application: ';

/** The addresses from the accelerator's up that the processing system sends to the fabric on every board. */
export const FABRIC_WINDOW_BYTES = 0x1000_0000;
