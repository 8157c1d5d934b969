import { compileGraph } from '../../host/backend/engine/compile.js';
import type { PlatformOptions } from '../../host/compiler/options.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import type { Graph } from '../../host/graph/graph.js';
import { openTarget, type TargetOptions } from '../../host/harness/target.js';
import { readPackage, type Package } from '../../host/package/index.js';

/** Compiles a graph with --fc pl, and runs each set of stored inputs through the firmware. */
export async function runOnTarget(
  graph: Graph,
  samples: Int8Array[][],
  options: Partial<TargetOptions> & PlatformOptions = {},
): Promise<{ model: Package; outputs: Int8Array[][] }> {
  const bytes = compileGraph(graph, { platform: choosePlatform(options), fc: 'pl' });
  const target = await openTarget(bytes, { on: 'model', ...options });
  try {
    const outputs: Int8Array[][] = [];
    for (const inputs of samples) outputs.push((await target.run(inputs)).outputs);
    return { model: readPackage(bytes, graph.name), outputs };
  } finally {
    await target.close();
  }
}

/** Quicker than a deep comparison, which matters for a detector's outputs. */
export function sameBytes(a: Int8Array[], b: Int8Array[]): boolean {
  return (
    a.length === b.length && a.every((values, index) => Buffer.from(values).equals(Buffer.from(b[index])))
  );
}
