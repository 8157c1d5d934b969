/** What the console or an application asks of `learn`, and what comes of it. Both modules are compiled with this. */

/** For `layers`. */
export const ALL_LAYERS: u32 = u32.MAX_VALUE;

/** An application's samples of one class. */
@unmanaged
export class GivenClass {
  /** UTF-8. */
  label!: usize;
  labelBytes!: u32;
  /** The address of each sample. */
  list!: usize;
  samples!: u32;
}

/** Of one pass on the fabric, for one sample. */
@unmanaged
export class PassCost {
  macs!: u64;
  cycles!: u64;
  ddrBytes!: u64;
}

/** A `PassCost` for each pass follows it. */
@unmanaged
export class LessonRecord {
  /** Afterwards, the number that it stood for. */
  layers!: u32;
  epochs!: u32;
  rate!: f64;
  seed!: u32;
  /** In percent, or -1 for the default. */
  holdOut!: i32;
  /** `GivenClass` records, or 0 for a folder of the card. */
  givenClasses!: usize;
  givenClassCount!: u32;
  givenArePixels!: bool;
  isRandom!: bool;
  isSquared!: bool;

  usedFabric!: bool;
  /** These two include the held-out samples. */
  samples!: u32;
  correct!: u32;
  heldOut!: u32;
  heldOutCorrect!: u32;
  firstLoss!: f64;
  lastLoss!: f64;
  sampleNanoseconds!: u64;
  cpuMacs!: u64;
}

export function costOfPass(lesson: LessonRecord, pass: u32): PassCost {
  return changetype<PassCost>(
    changetype<usize>(lesson) + offsetof<LessonRecord>() + pass * offsetof<PassCost>(),
  );
}
