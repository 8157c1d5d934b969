/** All that Vitis HLS needs to check, synthesise and export a pipeline, by the paths inside its folder. */
import { benchInputs } from '../../../frontend/benchmarks/inputs.js';
import { traceReference } from '../../../graph/reference/interpreter.js';
import type { Design } from '../design.js';
import { tabulate } from '../hardware.js';
import { portsOf } from '../ports.js';
import { libraryFiles, type TextFile } from './library.js';
import { generatedSources } from './sources.js';
import { arrayBounds, heading, initialiser, plainText } from './text.js';

export const HLS_SETTINGS_HEADING = '# Written by `zynapse pipeline`';
export const HLS_COMMAND = 'vitis_hls -f run_hls.tcl';
export const CHECK_COMMAND = 'g++ -O1 -Istand-ins zyn_pipeline.cpp testbench.cpp -o testbench && ./testbench';

const GOLDEN_SAMPLES = 2;

/** The reference interpreter's values at the pipeline's ports, for seeded noise. */
function goldenVectors(design: Design): string {
  const { graph, cut } = design;
  const samples = tabulate(GOLDEN_SAMPLES, (sample) => {
    const values = traceReference(graph, benchInputs(graph, sample));
    return [...cut.inputs, ...cut.outputs].flatMap((tensor) => [...values.get(tensor)!]);
  });
  const dimensions = [GOLDEN_SAMPLES, samples[0].length];
  return `${heading(design.graph)}
#pragma once

#include <stdint.h>

constexpr int kSampleCount = ${GOLDEN_SAMPLES};

static const int8_t kGolden${arrayBounds(dimensions)} = ${initialiser(dimensions, samples.flat())};
`;
}

function settings(design: Design): string {
  const { board, clockMHz } = design.platform;
  const registers = portsOf(design).map(({ name, offset }) => `${name} 0x${offset.toString(16)}`);
  return `${HLS_SETTINGS_HEADING}, for run_hls.tcl.
set settings(board) ${board.name}
set settings(part) ${board.part}
set settings(clock_mhz) ${clockMHz}
set settings(dsp_budget) ${design.budget.dsp}
set settings(bram18_budget) ${design.budget.bram}
set settings(lut_budget) ${board.capacity.lut}
set settings(ff_budget) ${board.capacity.ff}
set settings(address_registers) {${registers.join(' ')}}
`;
}

function readme({ graph, platform }: Design): string {
  return `# A pipeline for "${plainText(graph.name)}" on the ${platform.board.name}

This checks the C++ against golden vectors, with no vendor tool:

    ${CHECK_COMMAND}

This does the same in Vitis HLS, then synthesises the IP and exports it into out/. It stops if a loop misses its initiation
interval, or the design its clock or its budget:

    ${HLS_COMMAND}

In a release without vitis_hls, that is \`vitis-run --mode hls --tcl run_hls.tcl\`. With ZYNAPSE_COSIM=1 in the environment,
it also runs the test bench on the RTL. \`zynapse project --pipeline FILE.zyn\` writes a project for the bitstream.

Zynapse's authors have simulated this C++, but have not run it through Vitis HLS.
`;
}

export function hlsFiles(design: Design): TextFile[] {
  return [
    ['README.md', readme(design)],
    ['settings.tcl', settings(design)],
    ...generatedSources(design),
    ['golden.h', goldenVectors(design)],
    ...libraryFiles('zyn', 'stand-ins', 'testbench.cpp', 'run_hls.tcl'),
  ];
}
