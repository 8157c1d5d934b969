// Generated from hw-design/interface by `npm run generate`. Do not edit.

export const CONSOLE_VERSION: u32 = 1;
export const BAUD_RATE: u32 = 115200;
export const MAX_BAUD_RATE: u32 = 4000000;
export const BLOCK_BYTES: u32 = 1024;
export const MAX_FRAME_BYTES: u32 = 2048;
export const MAX_SCRIPT_BYTES: u32 = 16384;
export const MAX_LINE_CHARACTERS: u32 = 255;
export const DEFAULT_EPOCHS: u32 = 20;
export const MAX_EPOCHS: u32 = 10000;
export const DEFAULT_RATE: u32 = 1;
export const MAX_RATE: u32 = 1000;
export const RATE_DECIMALS: u32 = 6;
export const DEFAULT_HOLD_OUT: u32 = 10;
export const MAX_HOLD_OUT: u32 = 50;
export const MAX_LAYERS: u32 = 65535;
export const MAX_CLASSES: u32 = 1024;
export const MAX_LABELLED_SAMPLES: u32 = 65536;

export const PASS_NAMES: StaticArray<string> = ['forward', 'errors', 'gradients'];
export const PUBLISHED_MB_PER_GOP: StaticArray<f64> = [1.94, 3.45, 3.92];
export const PROMPT = 'zynapse> ';
export const LEARNED_NAME = 'learned';
export const AUTORUN_FILE = 'autorun.txt';
export const PACKAGE_EXTENSION = '.zyn';
export const VALUES_EXTENSION = '.in';
export const PIXELS_EXTENSION = '.pix';
export const GOLDEN_EXTENSION = '.out';
