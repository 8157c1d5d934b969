/** selftest: the checks of self-tests.ts, each of which builds on those before it. */
import { holdsPipeline } from '../../inference/engine';
import * as tests from '../../self-tests';
import { fail, lastFailure, Status } from '../../status';
import { mount } from '../../storage/fat/volume';
import { freeSlot, release, reserve } from '../../storage/slots';
import { isEmulated } from '../../system';
import * as reply from '../reply';

let failures: u32 = 0;

function report(name: string, status: Status): bool {
  reply.row();
  reply.word('test', name);
  reply.word('result', status == Status.Ok ? 'pass' : 'fail');
  if (status != Status.Ok) {
    reply.failure('message');
    failures++;
  }
  return status == Status.Ok;
}

function skip(name: string): void {
  reply.row();
  reply.word('test', name);
  reply.word('result', 'skipped');
}

export function selftest(): Status {
  const scratch = freeSlot();
  if (!scratch || reserve(scratch, tests.SCRATCH_BYTES, 0) != Status.Ok) return lastFailure.status;
  failures = 0;
  reply.beginList('tests', 'test|result');

  // An emulator's counter and timer do not keep the board's rates.
  if (isEmulated()) skip('timer');
  else report('timer', tests.testTimer());
  report('memory', tests.testMemory(scratch.start));
  report('cpu', tests.testVectors(scratch.start));
  const hasEngine = report('registers', tests.testRegisters());
  if (hasEngine && !isEmulated()) report('clock', tests.testFabricClock());
  else skip('clock');
  // A pipeline moves only its own tensors, so `verify` is its test.
  if (hasEngine && !holdsPipeline()) report('dma', tests.testDma(scratch));
  else skip('dma');
  release(scratch);
  report('card', mount());

  if (failures == 0) return Status.Ok;
  return fail(Status.SelfTestFailed).number(failures).text(' of the tests failed. Start with the first.')
    .status;
}
