/** `learn` for an application. The C library does not have it. */
import { checkName, learnLesson, lesson } from '../console/learning';
import { MAX_EPOCHS, MAX_HOLD_OUT, MAX_RATE } from '../generated/console';
import { fail, Status } from '../status';
import { Text } from '../text/text';
import { checkNoRun, loadedModelOf } from './handles';

const folderView = changetype<Text>(memory.data(offsetof<Text>(), 4));
const nameView = changetype<Text>(memory.data(offsetof<Text>(), 4));

/** Of the record with the settings of `learnModel`, and with its figures afterwards. */
export function lessonAddress(): usize {
  return changetype<usize>(lesson);
}

/** The console checks its flags itself. */
function checkSettings(): Status {
  const hasWork = lesson.layers > 0 && lesson.epochs > 0 && lesson.rate > 0;
  if (
    hasWork &&
    lesson.epochs <= MAX_EPOCHS &&
    lesson.rate <= MAX_RATE &&
    lesson.holdOut <= i32(MAX_HOLD_OUT)
  )
    return Status.Ok;
  const failure = fail(Status.WrongCall).text('a lesson needs at least one layer, 1 to ').number(MAX_EPOCHS);
  failure.text(' epochs, a rate above 0 and up to ').number(MAX_RATE);
  return failure.text(', and a holdout of at most ').number(MAX_HOLD_OUT).text('.').status;
}

/** Returns the handle of the result, or 0. */
export function learnModel(handle: u32, folder: usize, folderBytes: u32, name: usize, nameBytes: u32): u32 {
  const base = loadedModelOf(handle);
  nameView.view(name, nameBytes);
  if (!base || checkNoRun() != Status.Ok || checkSettings() != Status.Ok || checkName(nameView) != Status.Ok)
    return 0;
  const model = learnLesson(base, folderView.view(folder, folderBytes), nameView, false);
  return model ? model.handle : 0;
}
