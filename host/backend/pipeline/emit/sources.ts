/** The generated top, which is one dataflow region in canonical form. */
import { PIPELINE_WORD_BYTES } from '../../../../hw-design/interface/pipeline.js';
import type { Design } from '../design.js';
import type { Process } from '../hardware.js';
import { portsOf, wordsOf, type PipelinePort } from '../ports.js';
import type { TextFile } from './library.js';
import { parametersOf, portType, stageComment, stagesHeader, tablesHeader } from './stages.js';
import { heading } from './text.js';

export const PIPELINE_TOP = 'zyn_pipeline';

/** Suits the AXI3 ports of a Zynq-7000. */
const BURST_BEATS = 16;

function signature(ports: PipelinePort[]): string {
  const parameters = ports.map((port) => `${portType(port)} ${port.name}`);
  return `void ${PIPELINE_TOP}(${parameters.join(', ')})`;
}

function header(design: Design): string {
  const ports = portsOf(design);
  return `${heading(design.graph)}
#pragma once

#include <stdint.h>

// Each port holds stored int8 values, row-major with channels last, and is filled up to whole words.
${signature(ports)};

// For test benches. The inputs come first.
constexpr int kInputCount = ${design.cut.inputs.length};
constexpr int kPortCount = ${ports.length};
constexpr int kPortBytes[kPortCount] = {${ports.map(({ bytes }) => bytes).join(', ')}};

inline int portWords(int port) { return (kPortBytes[port] + ${PIPELINE_WORD_BYTES - 1}) / ${PIPELINE_WORD_BYTES}; }

inline void runPipeline(uint64_t* const ports[kPortCount]) {
  ${PIPELINE_TOP}(${ports.map((_, port) => `ports[${port}]`).join(', ')});
}
`;
}

function interfacePragmas(port: PipelinePort): string[] {
  const { name, isInput, offset } = port;
  const burst = `max_${isInput ? 'read' : 'write'}_burst_length=${BURST_BEATS}`;
  return [
    `#pragma HLS interface mode=m_axi port=${name} bundle=${name}_bus offset=slave depth=${wordsOf(port)} ${burst}`,
    `#pragma HLS interface mode=s_axilite port=${name} bundle=control offset=0x${offset.toString(16)}`,
  ];
}

function top(design: Design): string {
  const ports = portsOf(design);
  const call = (process: Process): string => {
    const names = parametersOf(process, ports).map(({ name }) => name);
    return `ZYN_STAGE(${process.latency}, ${process.name}(${names.join(', ')}));`;
  };
  const streams = design.fifos.flatMap(({ name, type, depth }) => [
    `  hls::stream<${type}> ${name}("${name}");`,
    `#pragma HLS stream variable=${name} depth=${depth}`,
  ]);
  const calls = design.variants.flatMap(({ processes }, index) => [
    ...stageComment(design, index),
    ...processes.map(call),
  ]);
  return `${heading(design.graph)}
#include "${PIPELINE_TOP}.h"

#include "stages.h"

${signature(ports)} {
${ports.flatMap(interfacePragmas).join('\n')}
#pragma HLS interface mode=s_axilite port=return bundle=control
#pragma HLS dataflow

${streams.join('\n')}

  ${calls.join('\n  ')}
  ZYN_JOIN()
}
`;
}

export function generatedSources(design: Design): TextFile[] {
  return [
    [`${PIPELINE_TOP}.h`, header(design)],
    [`${PIPELINE_TOP}.cpp`, top(design)],
    ['stages.h', stagesHeader(design)],
    ['tables.h', tablesHeader(design)],
  ];
}
