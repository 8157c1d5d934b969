/** A 32-bit register by its physical address, such as one of your own block in the fabric. */
export declare function readRegister(address: u32): u32;
export declare function writeRegister(address: u32, value: u32): void;
