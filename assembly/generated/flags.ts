// Generated from hw-design/interface by `npm run generate`. Do not edit.

export enum Flag {
  None = 0,
  Json = 1 << 0,
  Pixels = 1 << 1,
  Clear = 1 << 2,
  Random = 1 << 3,
  Squared = 1 << 4,
  Layers = 1 << 5,
  Epochs = 1 << 6,
  Rate = 1 << 7,
  Seed = 1 << 8,
  Holdout = 1 << 9,
}

export const FLAGS_WITH_VALUE = Flag.Layers | Flag.Epochs | Flag.Rate | Flag.Seed | Flag.Holdout;

/** In the order of Flag's bits. */
export const FLAG_NAMES: StaticArray<string> = [
  "--json",
  "--pixels",
  "--clear",
  "--random",
  "--squared",
  "--layers",
  "--epochs",
  "--rate",
  "--seed",
  "--holdout",
];
