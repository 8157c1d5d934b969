// Generated from hw-design/interface by `npm run generate`. Do not edit.

import { EngineShape } from './package';

export function engineName(shape: EngineShape): string {
  if (shape.pixels == 1 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 128 && shape.weightKiB == 128) return 'e256';
  if (shape.pixels == 2 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 192 && shape.weightKiB == 256) return 'e512';
  if (shape.pixels == 4 && shape.outputPixels == 1 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 512) return 'e1024';
  if (shape.pixels == 8 && shape.outputPixels == 2 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 512) return 'e2048';
  if (shape.pixels == 16 && shape.outputPixels == 4 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 1024) return 'e4096';
  if (shape.pixels == 1 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 256 && shape.weightKiB == 128) return 'e256-lean';
  if (shape.pixels == 4 && shape.outputPixels == 1 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 256) return 'e1024-uram';
  if (shape.pixels == 8 && shape.outputPixels == 2 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 1024) return 'e2048-uram';
  if (shape.pixels == 3 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 256 && shape.weightKiB == 128) return 'd768';
  if (shape.pixels == 5 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 512 && shape.weightKiB == 256) return 'd1280';
  if (shape.pixels == 6 && shape.outputPixels == 3 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 512) return 'd3072';
  if (shape.pixels == 8 && shape.outputPixels == 4 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 512) return 'd4096';
  if (shape.pixels == 12 && shape.outputPixels == 4 && shape.readPorts == 4 && shape.activationKiB == 2048 && shape.weightKiB == 512) return 'd6144';
  if (shape.pixels == 8 && shape.outputPixels == 4 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 1024) return 'd8192';
  if (shape.pixels == 1 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 128 && shape.weightKiB == 128) return 'h512';
  if (shape.pixels == 6 && shape.outputPixels == 3 && shape.readPorts == 4 && shape.activationKiB == 1024 && shape.weightKiB == 512) return 'h4608';
  if (shape.pixels == 1 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 128 && shape.weightKiB == 128) return 'shift256';
  if (shape.pixels == 1 && shape.outputPixels == 1 && shape.readPorts == 2 && shape.activationKiB == 128 && shape.weightKiB == 128) return 'sparse256';
  return 'a custom engine';
}

export const USUAL_OPTIONS: u32 = 0x50007;

/** The first of these build options. */
export function optionName(options: u32): string {
  if (options & 0x1) return 'zeroGating';
  if (options & 0x2) return 'weightExpanders';
  if (options & 0x4) return 'gateUnit';
  if (options & 0x8) return 'vectorUnit';
  if (options & 0x10) return 'doubleClock';
  if (options & 0x20) return 'planePairs';
  if (options & 0x40) return 'thirdTap';
  if (options & 0x80) return 'latePooling';
  if (options & 0x100) return 'sharedTables';
  if (options & 0x200) return 'twins';
  if (options & 0x400) return 'ultraRamActivations';
  if (options & 0xf800) return 'ultraRamWeightBanks';
  if (options & 0x10000) return 'curves';
  if (options & 0x20000) return 'lutLanes';
  if (options & 0x40000) return 'multipliers';
  if (options & 0x80000) return 'zeroSkipping';
  if (options & 0x100000) return 'activationCompression';
  return 'of a later release';
}
