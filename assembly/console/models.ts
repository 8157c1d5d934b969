/**
 * The console's names for models. A model is named by the path of its package, with or without ".zyn", or by a
 * colon and the package's checksum. Functions that give a model give null after a failure.
 */
import { PACKAGE_EXTENSION } from '../generated/console';
import { fail, Status } from '../status';
import { MAX_PATH_BYTES, isSeparator } from '../storage/fat/path';
import { Model, ModelState } from '../storage/model';
import { freeSlot, modelAt, release, SLOT_COUNT, slotOf } from '../storage/slots';
import { COLON } from '../text/characters';
import { NOT_A_NUMBER, Text, textIn } from '../text/text';

const NAME_BLOCK_BYTES: u32 = offsetof<Text>() + MAX_PATH_BYTES;
const NAMES: usize = memory.data(SLOT_COUNT * NAME_BLOCK_BYTES, 4);

const trimmed = changetype<Text>(memory.data(offsetof<Text>(), 4));

export function nameOf(model: Model): Text {
  return changetype<Text>(NAMES + slotOf(model) * NAME_BLOCK_BYTES);
}

/** NOT_A_NUMBER if the model is named by its path. */
export function checksumIn(name: Text): u64 {
  return name.at(0) == COLON ? name.toNumber(16, 1) : NOT_A_NUMBER;
}

/** A view that lasts until the next call. */
export function plainName(name: Text): Text {
  const skipped = u32(isSeparator(name.at(0)));
  return trimmed.view(name.start + skipped, name.length - skipped).dropEnding(PACKAGE_EXTENSION);
}

/** Sets no message. */
export function modelInState(name: Text, state: ModelState): Model | null {
  const checksum = checksumIn(name);
  for (let slot: u32 = 0; slot < SLOT_COUNT; slot++) {
    const model = modelAt(slot);
    if (model.state != state) continue;
    if (model.headerChecksum == checksum || nameOf(model).matches(plainName(name))) return model;
  }
  return null;
}

export function loadedModel(name: Text): Model | null {
  const model = modelInState(name, ModelState.Ready);
  if (!model) fail(Status.NotFound).quoted(name).text(' is not loaded. "info" shows the models that are.');
  return model;
}

/** A free slot under this name. It takes the place of a model of that name, and of any unfinished upload. */
export function claimSlot(name: Text): Model | null {
  const namesake = modelInState(name, ModelState.Ready);
  if (namesake) release(namesake);
  const model = freeSlot();
  if (model) nameSlot(model, name);
  return model;
}

/** Any other model of this name is unloaded. */
export function nameSlot(model: Model, name: Text): void {
  const ownName = textIn(changetype<usize>(nameOf(model)), MAX_PATH_BYTES);
  const namesake = modelInState(name, ModelState.Ready);
  if (namesake && namesake != model) release(namesake);
  ownName.append(plainName(name));
}
