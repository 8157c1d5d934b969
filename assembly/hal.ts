/** All that the firmware takes from outside its sandbox. The ARM runtime and the harness each provide it. */

/** A 32-bit device register, by physical address. Accesses happen in program order. */
export declare function readRegister(address: u32): u32;
export declare function writeRegister(address: u32, value: u32): void;

/** Writes the cache lines that cover a range of linear memory to DDR, and waits until they are there. */
export declare function cleanCache(start: usize, bytes: u32): void;

/** Drops the cache lines that cover a range of linear memory, so that the next read comes from DDR. */
export declare function invalidateCache(start: usize, bytes: u32): void;

/**
 * Sleeps until an interrupt is pending, and may return sooner. Where the firmware owns the core, interrupts stay
 * masked and its own timer ends the sleep. Inside the C library, the sleep has to end within `microseconds`.
 */
export declare function waitForInterrupt(microseconds: u32): void;

/** The physical address of linear memory's first byte; a multiple of 4 KiB. */
export declare function physicalBase(): u32;

/** The core's free-running counter. Its rate is the board's `counterHz`. */
export declare function readCounter(): u64;
