/** Checks for bringing up a board. Each message says what its failure points to. */
import { NANOSECONDS_PER_MICROSECOND, now } from './clock';
import { counts } from './counts';
import { collectFromDevices, physicalAddress, publishToDevices } from './dma';
import * as accelerator from './drivers/accelerator';
import * as pipeline from './drivers/pipeline';
import {
  descriptorWords,
  Link,
  OP_END,
  OP_LOAD_ACTIVATIONS,
  OP_STORE,
  Transfer,
  WORD_BYTES,
} from './generated/descriptors';
import { describeCause, REG_INTERRUPT_STATUS_DONE } from './generated/registers';
import { attachEngine, holdsPipeline, resetEngine } from './inference/engine';
import { measureFabricHz } from './inference/fabric-clock';
import { expectAccelerator, sleep, waitForAccelerator } from './interrupts';
import { GROUP_ROWS, groupSum, multiplyGroup } from './kernels/fc';
import { drainSerial } from './serial';
import { fail, Status } from './status';
import { Model, ModelState } from './storage/model';

export const SCRATCH_BYTES: u32 = 1 << 16;

const TIMER_MICROSECONDS: u32 = 10_000;
const TIMER_TOLERANCE_MICROSECONDS: u32 = 500;
const SLOWEST_FABRIC_HZ: u64 = 10_000_000;
const FASTEST_FABRIC_HZ: u64 = 500_000_000;
const ROW_BYTES: u32 = 208;
const DMA_BYTES: u32 = 4096;
const DMA_MICROSECONDS: u32 = 10_000;

/** An odd number near 2^32 / the golden ratio: its multiples differ in all their bits. */
const SCRAMBLER: u32 = 0x9e3779b1;

/** An address register keeps no bits below those of a word. */
const ALTERNATING_BITS: u32 = 0xaaaaaaaa & ~(WORD_BYTES - 1);

function patternAt(address: usize): u32 {
  return u32(address) * SCRAMBLER;
}

function fillPattern(start: usize, bytes: u32): void {
  for (let address = start; address < start + bytes; address += sizeof<u32>()) {
    store<u32>(address, patternAt(address));
  }
  drainSerial();
}

export function testTimer(): Status {
  const start = now();
  sleep(TIMER_MICROSECONDS);
  const elapsed = (now() - start) / NANOSECONDS_PER_MICROSECOND;
  if (u64(abs(i64(elapsed) - TIMER_MICROSECONDS)) <= TIMER_TOLERANCE_MICROSECONDS) return Status.Ok;
  const failure = fail(Status.SelfTestFailed).number(TIMER_MICROSECONDS).text(' microseconds of TTC0 were ');
  return failure.number(elapsed).text(" on the core's counter. Build the FSBL with the board's preset.")
    .status;
}

export function testMemory(start: usize): Status {
  fillPattern(start, SCRATCH_BYTES);
  publishToDevices(start, SCRATCH_BYTES);
  collectFromDevices(start, SCRATCH_BYTES);
  for (let address = start; address < start + SCRATCH_BYTES; address += sizeof<u32>()) {
    if (load<u32>(address) == patternAt(address)) continue;
    return fail(Status.SelfTestFailed)
      .text('DDR does not keep the word at address ')
      .number(physicalAddress(address))
      .text(". Check the FSBL's DDR settings against the board's memory.").status;
  }
  return Status.Ok;
}

/** The FC kernel's vector code against plain arithmetic. */
export function testVectors(start: usize): Status {
  const input = start + GROUP_ROWS * ROW_BYTES;
  fillPattern(start, (GROUP_ROWS + 1) * ROW_BYTES);
  multiplyGroup(start, GROUP_ROWS, ROW_BYTES, input);
  for (let row: u32 = 0; row < GROUP_ROWS; row++) {
    let sum: i32 = 0;
    for (let index: u32 = 0; index < ROW_BYTES; index++) {
      sum += i32(load<i8>(start + row * ROW_BYTES + index)) * load<i8>(input + index);
    }
    if (sum == groupSum(row)) continue;
    return fail(Status.SelfTestFailed).text('NEON and plain sums differ. Build the firmware again.').status;
  }
  return Status.Ok;
}

function holdsPattern(pattern: u32): bool {
  return holdsPipeline() ? pipeline.holdsPattern(pattern) : accelerator.holdsPattern(pattern);
}

export function testRegisters(): Status {
  const status = attachEngine();
  if (status != Status.Ok) return status;
  if (holdsPattern(ALTERNATING_BITS) && holdsPattern(ALTERNATING_BITS << 1)) return Status.Ok;
  return fail(Status.SelfTestFailed).text(
    "a register does not keep its value. Check the control port's width, and the timing report.",
  ).status;
}

export function testFabricClock(): Status {
  const hz = measureFabricHz();
  if (hz >= SLOWEST_FABRIC_HZ && hz <= FASTEST_FABRIC_HZ) return Status.Ok;
  return fail(Status.SelfTestFailed)
    .text('the fabric runs at ')
    .number(hz)
    .text(' Hz. Use the FSBL that was built with this bitstream.').status;
}

/** Sends a block through the activation buffer and back, which takes the memory ports and the interrupt. */
export function testDma(scratch: Model): Status {
  const source = scratch.start;
  const copy = source + DMA_BYTES;
  const chain = copy + DMA_BYTES;
  memory.fill(source, 0, SCRATCH_BYTES);
  fillPattern(source, DMA_BYTES);
  const chainWords = writeCopyChain(chain, source, copy);
  publishToDevices(source, SCRATCH_BYTES);

  const interruptsBefore = counts.fabricInterrupts;
  accelerator.setReadWindow(physicalAddress(source), SCRATCH_BYTES);
  accelerator.setWriteWindow(physicalAddress(copy), DMA_BYTES);
  accelerator.ringDoorbell(physicalAddress(chain), chainWords);
  expectAccelerator(DMA_MICROSECONDS);
  const events = waitForAccelerator();
  const failure = fail(Status.SelfTestFailed);
  if (events != REG_INTERRUPT_STATUS_DONE) {
    failure.text(events == 0 ? 'the transfer never ended' : describeCause(accelerator.errorCause()));
    if (!resetEngine()) scratch.state = ModelState.Abandoned;
    return failure.text('. Check that the HP ports are enabled, clocked and mapped to DDR.').status;
  }
  collectFromDevices(copy, DMA_BYTES);
  if (memory.compare(source, copy, DMA_BYTES) != 0) {
    return failure.text('the data came back changed. Check the width of the HP ports in the FSBL.').status;
  }
  if (counts.fabricInterrupts != interruptsBefore) return Status.Ok;
  return failure.text('the data is right, but no interrupt came. Connect it to fabric interrupt 0.').status;
}

/** Returns the chain's length in words. The memory is all zeros. */
function writeCopyChain(chain: usize, source: usize, copy: usize): u32 {
  const transferBytes = descriptorWords(OP_STORE) * WORD_BYTES;
  writeTransfer(chain, OP_LOAD_ACTIVATIONS, source);
  writeTransfer(chain + transferBytes, OP_STORE, copy).afterInputs = 1;
  changetype<Link>(chain + 2 * transferBytes).opcode = OP_END;
  return 2 * descriptorWords(OP_STORE) + descriptorWords(OP_END);
}

function writeTransfer(place: usize, opcode: u32, data: usize): Transfer {
  const transfer = changetype<Transfer>(place);
  transfer.opcode = opcode;
  transfer.address = physicalAddress(data);
  transfer.runWords = DMA_BYTES / WORD_BYTES;
  transfer.rows = 1;
  transfer.planes = 1;
  return transfer;
}
