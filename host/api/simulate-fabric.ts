import { fstatSync } from 'node:fs';
import { UsageError } from '../base/errors.js';
import { readBytes } from '../base/files.js';
import type { Listeners } from '../compiler/options.js';
import { WASM_PAGE_BYTES } from '../harness/board/memory.js';
import { serveFabric } from '../harness/fabric/server.js';
import { createFabric } from '../harness/target-parts.js';
import { readPackage } from '../package/index.js';

export interface SimulationOptions extends Listeners {
  on: 'model' | 'rtl';
  /** The bytes of DDR behind the fabric. */
  memory: number;
}

const STANDARD_INPUT = 0;

/** Serves the fabric that a package was made for to the C library, whose socket is standard input. */
export async function simulateFabric(
  path: string,
  { on, memory, progress }: SimulationOptions,
): Promise<void> {
  if (!fstatSync(STANDARD_INPUT).isSocket()) {
    throw new UsageError(
      'Only zynapse_open_simulator of the C library starts this command. See `zynapse sdk`.',
    );
  }
  const pkg = readPackage(readBytes(path), path);
  const { board, clockMHz } = pkg.platform;
  if (memory > board.memoryBytes) {
    throw new UsageError(
      `The ${board.name} has ${board.memoryBytes} bytes of memory, and not ${memory}. Ask for less.`,
    );
  }
  const range = {
    base: board.memoryBase,
    bytes: Math.max(1, Math.ceil(memory / WASM_PAGE_BYTES)) * WASM_PAGE_BYTES,
  };
  const fabric = await createFabric(pkg.platform, range, { on, pipeline: pkg.pipeline && pkg, progress });
  try {
    serveFabric(STANDARD_INPUT, fabric, range, clockMHz);
  } finally {
    fabric.close();
  }
}
