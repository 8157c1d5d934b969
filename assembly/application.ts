/** The user's application, which is a module of its own in the same memory. The runtime stands between the two. */

/** Where its part of linear memory ends, or 0 if there is no application. */
export declare function memoryEnd(): usize;

/** Makes a new instance of it, and calls its `main`. */
export declare function start(): void;

/** Calls the handler of a command that it has added. */
export declare function runCommand(index: u32): bool;
