/** Serves a simulated fabric to a C program. hw-design/interface/simulator.ts has the protocol. */
import { readSync, writeSync } from 'node:fs';
import { SIMULATOR_REQUESTS as REQUESTS } from '../../../hw-design/interface/simulator.js';
import { ZynapseError } from '../../base/errors.js';
import type { Fabric, MemoryRange } from './fabric.js';

/** Time passes only while the program waits, and by this much whenever it looks at the clock, so that polling ends. */
const MICROSECONDS_PER_LOOK = 2;
const SLICE_CYCLES = 20_000;

/** Returns false if the program has closed its end. */
function receive(socket: number, into: Uint8Array): boolean {
  for (let done = 0; done < into.length;) {
    const bytes = readSync(socket, into, done, into.length - done, null);
    if (bytes === 0) return false;
    done += bytes;
  }
  return true;
}

function send(socket: number, data: ArrayBufferView): void {
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  for (let done = 0; done < bytes.length;) done += writeSync(socket, bytes, done);
}

/** Blocks until the program closes its end. */
export function serveFabric(socket: number, fabric: Fabric, memory: MemoryRange, clockMHz: number): void {
  let cycles = 0;
  const run = (microseconds: number): void => {
    const end = cycles + Math.ceil(microseconds * clockMHz);
    while (cycles < end && !fabric.interrupt) cycles += fabric.advance(Math.min(SLICE_CYCLES, end - cycles));
  };

  send(socket, Uint32Array.of(memory.base));
  const request = new Uint32Array(3);
  while (receive(socket, new Uint8Array(request.buffer))) {
    const [operation, first, second] = request;
    switch (operation) {
      case REQUESTS.readRegister.value:
        send(socket, Uint32Array.of(fabric.readRegister(first)));
        break;
      case REQUESTS.writeRegister.value:
        fabric.writeRegister(first, second);
        break;
      case REQUESTS.readMemory.value: {
        const bytes = new Uint8Array(second);
        fabric.readMemory(first, bytes);
        send(socket, bytes);
        break;
      }
      case REQUESTS.writeMemory.value: {
        const bytes = new Uint8Array(second);
        if (receive(socket, bytes)) fabric.writeMemory(first, bytes);
        break;
      }
      case REQUESTS.time.value:
        // A fabric whose line is high does not advance, but time does.
        if (fabric.interrupt) cycles += MICROSECONDS_PER_LOOK * clockMHz;
        run(MICROSECONDS_PER_LOOK);
        send(socket, BigUint64Array.of(BigInt(Math.floor(cycles / clockMHz))));
        break;
      case REQUESTS.wait.value:
        run(first);
        break;
      default:
        throw new ZynapseError('The C library is of another release. Write it again with `zynapse sdk`.');
    }
  }
}
