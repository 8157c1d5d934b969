/** The console's side of a user's application: its start, and the commands that it adds. */
import * as application from '../application';
import { COMMAND_NAMES } from '../generated/commands';
import { continueRun } from '../inference/run';
import { fail, lastFailure, Status } from '../status';

const MAX_ADDED_COMMANDS: u32 = 32;

/** The strings are ASCII, and the application keeps them alive. */
@unmanaged
export class AddedCommand {
  name!: string;
  usage!: string;
  purpose!: string;
}

const ADDED: usize = memory.data(MAX_ADDED_COMMANDS * offsetof<AddedCommand>(), 4);
let count: u32 = 0;

export function hasApplication(): bool {
  return application.memoryEnd() != 0;
}

export function addedCommandCount(): u32 {
  return count;
}

export function addedCommand(index: u32): AddedCommand {
  return changetype<AddedCommand>(ADDED + index * offsetof<AddedCommand>());
}

export function addCommand(name: string, usage: string, purpose: string): Status {
  if (count == MAX_ADDED_COMMANDS) {
    return fail(Status.WrongCall).text('an application can add ').number(count).text(' commands at most')
      .status;
  }
  let isTaken = false;
  for (let index = 0; index < COMMAND_NAMES.length; index++)
    isTaken = isTaken || COMMAND_NAMES[index] == name;
  for (let index: u32 = 0; index < count; index++) isTaken = isTaken || addedCommand(index).name == name;
  if (isTaken) return fail(Status.WrongCall).text('there is a command "').text(name).text('" already').status;
  const command = addedCommand(count++);
  command.name = name;
  command.usage = usage;
  command.purpose = purpose;
  return Status.Ok;
}

export function startApplication(): Status {
  if (!hasApplication()) {
    return fail(Status.NotFound).text(
      'this firmware has no application. Build one with zynapse firmware --app.',
    ).status;
  }
  count = 0;
  application.start();
  // The console's own commands rely on the fabric being at rest.
  return continueRun(true);
}

export function runAddedCommand(index: u32): Status {
  fail(Status.Application).text('the command has failed.');
  const hasSucceeded = application.runCommand(index);
  const status = continueRun(true);
  return hasSucceeded || status != Status.Ok ? status : lastFailure.status;
}
