/** Finds a call's command and checks the call. The commands are listed in hw-design/interface/console.ts. */
import { acceptedFlags, COMMAND_ARGUMENTS, COMMAND_NAMES, execute } from '../../generated/commands';
import { trustSerial } from '../../serial';
import { fail, Status } from '../../status';
import { SPACE } from '../../text/characters';
import { addedCommand, addedCommandCount, runAddedCommand } from '../application';
import { argumentCount, commandName, Flag, givenFlags } from '../call';

const OPENING_BRACKET: u32 = 0x5b;

/** Runs the call that has just been parsed. */
export function runCommand(): Status {
  for (let command = 0; command < COMMAND_NAMES.length; command++) {
    if (!commandName().is(COMMAND_NAMES[command])) continue;
    trustSerial();
    const status = checkCall(COMMAND_NAMES[command], COMMAND_ARGUMENTS[command], acceptedFlags(command));
    return status == Status.Ok ? execute(command) : status;
  }
  for (let index: u32 = 0; index < addedCommandCount(); index++) {
    const command = addedCommand(index);
    if (!commandName().is(command.name)) continue;
    const status = checkCall(command.name, command.usage, Flag.Json);
    return status == Status.Ok ? runAddedCommand(index) : status;
  }
  return fail(Status.WrongCall).text('there is no command ').quoted(commandName()).text('. Type "help".')
    .status;
}

function checkCall(name: string, usage: string, flags: i32): Status {
  if (acceptsArguments(usage) && (givenFlags() & ~flags) == 0) return Status.Ok;
  const failure = fail(Status.WrongCall).text('wrong arguments. Type: ').text(name);
  if (usage.length > 0) failure.text(' ').text(usage);
  return failure.status;
}

function acceptsArguments(names: string): bool {
  const most: u32 = names.length == 0 ? 0 : occurrences(names, SPACE) + 1;
  return argumentCount() <= most && argumentCount() >= most - occurrences(names, OPENING_BRACKET);
}

function occurrences(text: string, character: u32): u32 {
  let count: u32 = 0;
  for (let index = 0; index < text.length; index++) count += u32(text.charCodeAt(index) == character);
  return count;
}
