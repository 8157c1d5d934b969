import { COMMAND_ARGUMENTS, COMMAND_NAMES, COMMAND_PURPOSES, FLAG_REMARKS } from '../../generated/commands';
import { Status } from '../../status';
import * as reply from '../reply';

export function help(): Status {
  reply.beginList('commands', '');
  for (let command = 0; command < COMMAND_NAMES.length; command++) {
    reply.row();
    reply.word('name', COMMAND_NAMES[command]);
    reply.word('arguments', COMMAND_ARGUMENTS[command]);
    reply.skipCell();
    reply.word('purpose', COMMAND_PURPOSES[command]);
  }
  reply.endList();
  for (let index = 0; index < FLAG_REMARKS.length; index++) reply.remark(FLAG_REMARKS[index]);
  reply.remark('Add --json for one line of JSON. Put names with spaces in double quotes.');
  return Status.Ok;
}
