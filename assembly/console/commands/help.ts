import { COMMAND_ARGUMENTS, COMMAND_NAMES, COMMAND_PURPOSES, FLAG_REMARKS } from '../../generated/commands';
import { Status } from '../../status';
import { addedCommand, addedCommandCount } from '../application';
import * as reply from '../reply';

export function help(): Status {
  reply.beginList('commands', '');
  for (let command = 0; command < COMMAND_NAMES.length; command++) {
    replyCommand(COMMAND_NAMES[command], COMMAND_ARGUMENTS[command], COMMAND_PURPOSES[command]);
  }
  for (let index: u32 = 0; index < addedCommandCount(); index++) {
    const command = addedCommand(index);
    replyCommand(command.name, command.usage, command.purpose);
  }
  reply.endList();
  for (let index = 0; index < FLAG_REMARKS.length; index++) reply.remark(FLAG_REMARKS[index]);
  reply.remark('Add --json for one line of JSON. Put names with spaces in double quotes.');
  return Status.Ok;
}

function replyCommand(name: string, usage: string, purpose: string): void {
  reply.row();
  reply.word('name', name);
  reply.word('arguments', usage);
  reply.skipCell();
  reply.word('purpose', purpose);
}
