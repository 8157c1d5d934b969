import * as firmware from './firmware';
import { decode, encode, encodedBytes } from './text';

export class Failure {
  constructor(
    /** One of the names that the console's JSON has as `error`, such as "timeout". */
    readonly code: string,
    readonly message: string,
  ) {}
}

/** Why the latest call that gave false or null has failed. */
export function lastError(): Failure {
  return new Failure(firmware.lastStatusName(), decode(firmware.messageAddress(), firmware.messageBytes()));
}

/** Sets the last error, and gives false: `return fail('...')` in a command's handler. */
export function fail(message: string): bool {
  firmware.setFailure(encode(message), encodedBytes());
  return false;
}
