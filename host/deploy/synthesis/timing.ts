import { ZynapseError } from '../../base/errors.js';

export interface PathStep {
  arrivalNs: number;
  /** The primitive and its pins, such as `CARRY4.CI->CO`. */
  cell: string;
  /** The instance of our RTL that it belongs to. */
  instance: string;
}

export interface LogicDelay {
  logicDelayNs: number;
  /** From the clock to the last register. */
  path: PathStep[];
}

/** Reads the longest path from the text of Yosys's `sta`. */
export function parseLongestPath(report: string): LogicDelay {
  const latest = /Latest arrival time in '.*' is (\d+):/.exec(report);
  if (!latest)
    throw new ZynapseError('Yosys found no timing path. Try Yosys 0.23, with which Zynapse is tested.');
  const path = [...report.matchAll(/^\s+(\d+) (\S+) \((\w+\.\S+)\)$/gm)].map(
    ([, picoseconds, name, cell]) => ({
      arrivalNs: Number(picoseconds) / 1000,
      cell,
      instance: name.replace('$flatten', '').replaceAll('\\', '').split(/\.?\$/)[0],
    }),
  );
  return { logicDelayNs: Number(latest[1]) / 1000, path: path.reverse() };
}
