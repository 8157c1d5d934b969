/** What an application takes from the runtime that hosts it, on a board or in Node. */

/** Reports a fault with this UTF-8 text, and starts the firmware again. */
export declare function stop(text: usize, bytes: u32): void;

/** The embedded packages lie end to end, each as the lengths of its name and its file in 32 bits, and then those. */
export declare function embeddedBytes(): u32;
export declare function readEmbedded(offset: u32, into: usize, bytes: u32): void;
