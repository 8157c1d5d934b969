/** The Cadence UART, at 8N1. Nothing here waits. */
import * as map from '../generated/devices';
import { readRegister, writeRegister } from '../hal';

const FEWEST_SAMPLES_PER_BIT: u32 = 5;
const MOST_SAMPLES_PER_BIT: u32 = 255;
/** At 1 the generator is bypassed. */
const SMALLEST_GENERATOR: u32 = 2;
const LOSS_EVENTS: u32 = map.UART_EVENTS_OVERRUN | map.UART_EVENTS_FRAMING;

let base: u32 = 0;

function read(offset: u32): u32 {
  return readRegister(base + offset);
}

function write(offset: u32, value: u32): void {
  writeRegister(base + offset, value);
}

/** Does not touch the device, which may still be sending the boot loader's last words. */
export function initialise(uartBase: u32): void {
  base = uartBase;
}

/** Empties both FIFOs. From now on, each byte that arrives raises the interrupt. */
export function configure(inputHz: u32, baudRate: u32): void {
  write(map.UART_INTERRUPT_DISABLE, u32.MAX_VALUE);
  write(map.UART_CONTROL, map.UART_CONTROL_DISABLE_RECEIVER | map.UART_CONTROL_DISABLE_TRANSMITTER);
  write(map.UART_MODE, map.UART_MODE_NO_PARITY);
  setBaudRate(inputHz, baudRate);
  write(map.UART_RECEIVE_TRIGGER, 1);
  write(map.UART_CONTROL, map.UART_CONTROL_RESET_RECEIVER | map.UART_CONTROL_RESET_TRANSMITTER);
  write(map.UART_EVENTS, read(map.UART_EVENTS));
  write(
    map.UART_CONTROL,
    map.UART_CONTROL_ENABLE_RECEIVER | map.UART_CONTROL_ENABLE_TRANSMITTER | map.UART_CONTROL_STOP_BREAK,
  );
  write(map.UART_INTERRUPT_ENABLE, map.UART_INTERRUPT_ENABLE_RECEIVED);
}

/** The rate that the dividers make when `baudRate` is asked for. */
export function nearestBaudRate(inputHz: u32, baudRate: u32): u32 {
  return madeRate(inputHz, baudRate, bestSamples(inputHz, baudRate));
}

function setBaudRate(inputHz: u32, baudRate: u32): void {
  const samples = bestSamples(inputHz, baudRate);
  write(map.UART_BAUD_GENERATOR, generatorFor(inputHz, baudRate, samples));
  write(map.UART_BAUD_DIVIDER, samples - 1);
}

/** The samples a bit of the pair of dividers that comes closest. */
function bestSamples(inputHz: u32, baudRate: u32): u32 {
  let bestError = u32.MAX_VALUE;
  let best: u32 = 0;
  for (let samples = FEWEST_SAMPLES_PER_BIT; samples <= MOST_SAMPLES_PER_BIT; samples++) {
    const error = u32(abs(i32(madeRate(inputHz, baudRate, samples)) - i32(baudRate)));
    if (error >= bestError) continue;
    bestError = error;
    best = samples;
  }
  return best;
}

function generatorFor(inputHz: u32, baudRate: u32, samples: u32): u32 {
  const sampleHz = baudRate * samples;
  return max(SMALLEST_GENERATOR, (inputHz + sampleHz / 2) / sampleHz);
}

function madeRate(inputHz: u32, baudRate: u32, samples: u32): u32 {
  return inputHz / (generatorFor(inputHz, baudRate, samples) * samples);
}

/** Whether a byte was dropped or garbled since the last call. Lowers the interrupt line, so read the FIFO next. */
export function takeLoss(): bool {
  const events = read(map.UART_EVENTS) & (LOSS_EVENTS | map.UART_EVENTS_RECEIVED);
  if (events != 0) write(map.UART_EVENTS, events);
  return (events & LOSS_EVENTS) != 0;
}

export function canReceive(): bool {
  return (read(map.UART_STATUS) & map.UART_STATUS_RECEIVE_EMPTY) == 0;
}

export function receive(): u8 {
  return u8(read(map.UART_FIFO));
}

export function canSend(): bool {
  return (read(map.UART_STATUS) & map.UART_STATUS_TRANSMIT_FULL) == 0;
}

export function hasSentAll(): bool {
  return (read(map.UART_STATUS) & map.UART_STATUS_TRANSMIT_EMPTY) != 0;
}

export function send(byte: u8): void {
  write(map.UART_FIFO, byte);
}
