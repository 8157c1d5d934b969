/** Lints the RTL with Verilator for many engines, and has Yosys read and elaborate it for both families. */
import { ZynapseError } from '../../host/base/errors.js';
import { runTool } from '../../host/base/run-tool.js';
import { RTL_TOP, rtlParameters, rtlSources } from '../../host/deploy/rtl-sources.js';
import { runYosys } from '../../host/deploy/synthesis/yosys.js';
import { ONE_BOARD_OF_EACH_FAMILY } from '../../hw-design/interface/boards.js';
import { engineConflict, ENGINES, type Engine } from '../../hw-design/interface/engines.js';
import { optionBits } from '../../hw-design/interface/options.js';

/** One engine for each number of pixels, and a small one for each set of options. */
function enginesToLint(): Engine[] {
  const byWidth = new Map(ENGINES.toReversed().map((engine) => [engine.pixels, engine]));
  const small = (engine: Engine): Engine => {
    const twoPixels = { ...engine, pixels: 2, outputPixels: 1 };
    return engineConflict(twoPixels) ? engine : twoPixels;
  };
  const byOptions = new Map(ENGINES.map((engine) => [optionBits(engine), small(engine)]));
  return [...byWidth.values(), ...byOptions.values()];
}

try {
  const engines = enginesToLint();
  for (const [family, board] of ONE_BOARD_OF_EACH_FAMILY.entries()) {
    for (const engine of engines.filter((_, index) => index % ONE_BOARD_OF_EACH_FAMILY.length === family)) {
      const overrides = Object.entries(rtlParameters(engine, board)).map(
        ([name, value]) => `-G${name}=${value}`,
      );
      await runTool('verilator', [
        '--lint-only',
        '-Wall',
        // The small ones have the slices that synthesis gets, in their portable body.
        ...(engine.pixels === 2 ? ['-DZYN_BODY=1'] : []),
        '--top-module',
        RTL_TOP,
        ...overrides,
        ...rtlSources(),
      ]);
    }
    await runYosys(ENGINES[1], board, ['proc', 'check -assert', 'select -assert-none t:$dlatch t:$adlatch']);
    console.log(`The RTL is clean for the ${board.name}.`);
  }
} catch (error) {
  if (!(error instanceof ZynapseError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
