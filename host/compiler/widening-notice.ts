/** Says where a model has left int8, and what that costs. */
import { formatRounded, plural } from '../base/format.js';
import { listNames } from '../frontend/network/layer-names.js';
import type { Graph } from '../graph/graph.js';
import { isFloat, isWide } from '../graph/shape.js';
import type { Package } from '../package/package.js';
import { cyclesToMs } from './platform.js';

function totalMs({ report, platform }: Package): string {
  return `${formatRounded(cyclesToMs(report.predictedCycles, platform) + report.cpuMs)} ms`;
}

/** `inInt8` is the same model in int8 throughout, if that compiles. */
export function describeWidening(model: Package, graph: Graph, inInt8: Package | undefined): string {
  const weighted = graph.nodes.filter((node) => 'weights' in node);
  const wide = weighted.filter((node) =>
    [node.inputs[0], node.output].some((id) => isWide(graph.tensors[id])),
  );
  const floatInputs = graph.inputs.filter(({ tensor }) => isFloat(graph.tensors[tensor]));
  const inFloat = weighted.filter(({ output }) => isFloat(graph.tensors[output]));
  const changes = [
    wide.length > 0 &&
      `${wide.length} of its ${plural(weighted.length, 'layer')} with weights read or write 16 bits`,
    inFloat.length > 0 && `the CPU runs ${listNames(inFloat)} in float`,
    floatInputs.length > 0 && `input ${listNames(floatInputs)} arrives as floats`,
  ].filter(Boolean);
  const cost = inInt8 ? `, where --precision int8 would take ${totalMs(inInt8)}` : '';
  return (
    `${graph.name} has more precision than int8${changes.length > 0 ? `: ${changes.join('; ')}` : ''}. ` +
    `A run is predicted to take ${totalMs(model)} with the CPU's estimate${cost}.`
  );
}
