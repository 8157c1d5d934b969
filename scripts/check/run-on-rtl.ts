import { memoryFor } from '../../host/harness/board/memory.js';
import { createRtlFabric, type RtlFabricOptions } from '../../host/harness/fabric/rtl/index.js';
import { SimulatedTarget } from '../../host/harness/simulated-target.js';
import type { RunResult } from '../../host/harness/target.js';
import type { Package } from '../../host/package/index.js';
import type { Platform } from '../../hw-design/interface/platform.js';

/** One inference on the RTL, where the design or the memory may differ from what the package was made for. */
export async function runOnRtl(
  model: Package,
  inputs: Int8Array[],
  platform: Platform,
  options: RtlFabricOptions = {},
): Promise<RunResult> {
  const memory = memoryFor(platform.board, [model]);
  const target = await SimulatedTarget.open(model, await createRtlFabric(platform, memory, options), memory);
  try {
    return await target.run(inputs);
  } finally {
    await target.close();
  }
}
