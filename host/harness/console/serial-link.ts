import { setTimeout as pause } from 'node:timers/promises';
import { BAUD_RATE } from '../../../hw-design/interface/console.js';
import { ZynapseError } from '../../base/errors.js';
import { encodeFrame } from './client.js';
import { LinkEvents, type Link } from './link.js';

const LAST_ANSWER_MS = 100;

function wayOut(message: string): string {
  if (/permission|access/i.test(message)) return 'Join the group that owns it, which is usually "dialout"';
  if (/lock|busy/i.test(message)) return 'Close the terminal program that is using it';
  return 'Check the cable and the name, such as /dev/ttyUSB0 or COM3';
}

export async function openSerialLink(path: string): Promise<Link> {
  // It has a native part, which no other target should depend on.
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate: BAUD_RATE, autoOpen: false });
  const failure = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (failure) {
    const cause = failure.message.replace(/^Error:? /, '');
    throw new ZynapseError(`Cannot open the serial port ${path}: ${cause}. ${wayOut(cause)}.`);
  }

  const events = new LinkEvents();
  const broken = (): void =>
    events.fail(new ZynapseError(`the serial port ${path} has gone. Plug the cable in, and run again.`));
  port.on('data', (bytes: Buffer) => events.data(bytes));
  port.on('error', broken).on('close', broken);
  return {
    name: path,
    isCable: true,
    write: (bytes) => void port.write(bytes),
    listen: events.listen,
    async setBaudRate(baudRate): Promise<void> {
      await new Promise((resolve) => port.drain(resolve));
      const refusal = await new Promise<Error | null>((resolve) => port.update({ baudRate }, resolve));
      if (refusal) throw refusal;
    },
    async close(): Promise<void> {
      // Whoever opens the port next expects the usual rate.
      if (port.isOpen && port.baudRate !== BAUD_RATE) {
        port.write(encodeFrame('end', `baud ${BAUD_RATE}`));
        await pause(LAST_ANSWER_MS);
      }
      await new Promise((resolve) => port.close(resolve));
    },
  };
}
