import { addressRegister, PIPELINE_WORD_BYTES } from '../../../hw-design/interface/pipeline.js';
import { elementCount } from '../../graph/shape.js';
import type { Design } from './design.js';

/** An argument of the top: an AXI master, and a register that holds its address. */
export interface PipelinePort {
  name: string;
  isInput: boolean;
  bytes: number;
  /** Of that register. */
  offset: number;
}

export function portsOf({ graph, cut }: Design): PipelinePort[] {
  return [...cut.inputs, ...cut.outputs].map((tensor, port) => {
    const isInput = port < cut.inputs.length;
    return {
      name: isInput ? `input${port}` : `output${port - cut.inputs.length}`,
      isInput,
      bytes: elementCount(graph.tensors[tensor].shape),
      offset: addressRegister(port),
    };
  });
}

export function wordsOf({ bytes }: PipelinePort): number {
  return Math.ceil(bytes / PIPELINE_WORD_BYTES);
}
