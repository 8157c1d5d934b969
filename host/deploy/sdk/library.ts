/** The firmware as the C library has it: the same .wasm, less all that only the console and applications reach. */
import { inBuildFolder } from '../../base/clean-up.js';
import { readFirmwareWasm } from '../arm/wasm.js';
import { translateFirmware, type Translation } from '../arm/wasm2c.js';

/**
 * With the console's exports gone, nothing sets the globals that say that the UART and the GIC are the firmware's. The
 * code behind them folds away, so the library cannot touch either.
 */
const PRUNING_PASSES = [
  'remove-unused-module-elements',
  'simplify-globals-optimizing',
  'remove-unused-module-elements',
];

const PRELUDE = `#if (defined(__FP_FAST_FMA) || defined(__ARM_FEATURE_FMA) || defined(__FMA__)) && !defined(ZYNAPSE_FP_CONTRACT_OFF)
#error "A fused multiply and add would change results. Compile this with -ffp-contract=off -DZYNAPSE_FP_CONTRACT_OFF."
#endif
#ifndef NDEBUG
#define NDEBUG
#endif
`;

async function keepExports(wasm: Uint8Array, kept: Set<string>): Promise<Uint8Array> {
  // AssemblyScript's own copy, as the project's is not installed for users.
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const module = binaryen.readBinary(wasm);
  try {
    const { BulkMemory, MutableGlobals, NontrappingFPToInt, SIMD128, SignExt } = binaryen.Features;
    module.setFeatures(BulkMemory | MutableGlobals | NontrappingFPToInt | SIMD128 | SignExt);
    for (const { name } of WebAssembly.Module.exports(new WebAssembly.Module(new Uint8Array(wasm)))) {
      if (!kept.has(name)) module.removeExport(name);
    }
    module.runPasses(PRUNING_PASSES);
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}

/** `caller` is the C that calls the firmware's exports. */
export async function librarySources(caller: string): Promise<Translation> {
  const used = new Set(Array.from(caller.matchAll(/w2c_firmware_(\w+)/g), ([, name]) => name));
  const wasm = await keepExports(readFirmwareWasm(), used);
  const { source, header } = await inBuildFolder((cwd) => translateFirmware(wasm, cwd));
  return { source: PRELUDE + source, header };
}
