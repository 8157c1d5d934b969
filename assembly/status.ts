/** The one result type of the firmware, and the message that goes with a failure. */
import { DELETE, DIGIT_ZERO, QUESTION_MARK, SPACE } from './text/characters';
import { Text } from './text/text';

export enum Status {
  Ok,
  WrongCall,
  BadPackage,
  WrongVersion,
  WrongEngine,
  NoMemory,
  NoAccelerator,
  FabricError,
  Timeout,
  BoardResetNeeded,
  NoCard,
  BadCard,
  BadFileSystem,
  NotFound,
  BadInput,
  BadLine,
  Mismatch,
  SelfTestFailed,
  Cancelled,
  Application,
}

/** In the order of Status. Scripts depend on these names. */
const STATUS_NAMES: StaticArray<string> = [
  'ok',
  'wrongCall',
  'badPackage',
  'wrongVersion',
  'wrongEngine',
  'noMemory',
  'noAccelerator',
  'fabricError',
  'timeout',
  'boardResetNeeded',
  'noCard',
  'badCard',
  'badFileSystem',
  'notFound',
  'badInput',
  'badLine',
  'mismatch',
  'selfTestFailed',
  'cancelled',
  'application',
];

export function statusName(status: Status): string {
  return STATUS_NAMES[status];
}

const CAPACITY: u32 = 512;
const MAX_NAME_BYTES: u32 = 96;
const CHARACTERS: usize = memory.data(CAPACITY);

/** A message that is built in a fixed buffer. What does not fit is dropped. */
@unmanaged
export class Failure {
  status!: Status;
  length!: u32;

  get characters(): usize {
    return CHARACTERS;
  }

  /** An ASCII literal. */
  text(literal: string): Failure {
    for (let index = 0; index < literal.length; index++) this.append(literal.charCodeAt(index));
    return this;
  }

  number(value: u64): Failure {
    if (value >= 10) this.number(value / 10);
    this.append(DIGIT_ZERO + u32(value % 10));
    return this;
  }

  /** UTF-8 from a package. Control characters are replaced, so that it stays text in a terminal. */
  name(start: usize, bytes: u32): Failure {
    return this.utf8(start, min(bytes, MAX_NAME_BYTES));
  }

  /** The same, at any length. */
  utf8(start: usize, bytes: u32): Failure {
    for (let index: u32 = 0; index < bytes; index++) {
      const character = u32(load<u8>(start + index));
      this.append(character < SPACE || character == DELETE ? QUESTION_MARK : character);
    }
    return this;
  }

  quoted(name: Text): Failure {
    return this.text('"').name(name.start, name.length).text('"');
  }

  private append(character: u32): void {
    if (this.length < CAPACITY) store<u8>(CHARACTERS + this.length++, character);
  }
}

export const lastFailure = changetype<Failure>(memory.data(offsetof<Failure>()));

/** Starts a message: `return fail(Status.NoMemory).text('...').status`. */
export function fail(status: Status): Failure {
  lastFailure.status = status;
  lastFailure.length = 0;
  return lastFailure;
}
