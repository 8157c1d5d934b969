import { BAUD_RATE, LINE_BITS_PER_BYTE } from '../../../hw-design/interface/console.js';
import { UART_FIFO_BYTES, UART_REGISTERS as UART } from '../../../hw-design/interface/devices.js';
import { unknownRegister, type Device, type VirtualTime } from './device.js';
import { decodeFields, encodeFields } from './register-fields.js';

const BAUD_TOLERANCE = 0.02;

const RECEIVED = encodeFields(UART.events.fields, { received: 1 });
const OVERRUN = encodeFields(UART.events.fields, { overrun: 1 });
const FRAMING = encodeFields(UART.events.fields, { framing: 1 });
const RECEIVE_EMPTY = encodeFields(UART.status.fields, { receiveEmpty: 1 });
const TRANSMIT_EMPTY = encodeFields(UART.status.fields, { transmitEmpty: 1 });
const TRANSMIT_FULL = encodeFields(UART.status.fields, { transmitFull: 1 });
const EIGHT_N_ONE = encodeFields(UART.mode.fields, { noParity: 1 });

/** The Cadence UART, and a terminal at 8N1 behind it. A byte that finds the FIFO full is dropped. */
export class Uart implements Device {
  /** Told of each byte that the firmware sends. */
  onByte?: (byte: number) => void;
  /** Told whenever the firmware looks for input. */
  onDrain?: () => void;
  /** Unless it is set, the terminal follows the firmware. At another rate, nothing gets through either way. */
  terminalRate?: number;

  private rate?: number;
  private readonly fifo: number[] = [];
  private wire: number[] = [];
  private wirePosition = 0;
  private nextArrivalNs = Infinity;
  private sentByNs = 0;
  private fullPolls = 0;
  private events = 0;
  private unmasked = 0;
  private canReceive = false;
  private canSend = false;
  private readonly settings = new Map<number, number>();

  constructor(
    private readonly inputHz: number,
    private readonly time: VirtualTime,
  ) {}

  /** Puts bytes on the line, behind those that are still on it. */
  type(bytes: Uint8Array): void {
    this.catchUp();
    this.wire = [...this.wire.slice(this.wirePosition), ...bytes];
    this.wirePosition = 0;
    if (bytes.length > 0) this.nextArrivalNs = Math.min(this.nextArrivalNs, this.time.nowNs + this.byteNs);
  }

  get hasUnreadInput(): boolean {
    return this.fifo.length > 0 || this.nextArrivalNs !== Infinity;
  }

  get interrupt(): boolean {
    this.catchUp();
    return (this.events & this.unmasked) !== 0;
  }

  get nextInterruptNs(): number {
    return this.unmasked & RECEIVED ? this.nextArrivalNs : Infinity;
  }

  read(offset: number): number {
    if (offset === UART.events.offset) this.onDrain?.();
    this.catchUp();
    if (offset === UART.events.offset) return this.events;
    if (offset === UART.status.offset) return this.status();
    if (offset !== UART.fifo.offset) unknownRegister('UART', offset);
    if (this.fifo.length === 0) throw new Error('the firmware read from an empty UART');
    return this.fifo.shift()!;
  }

  write(offset: number, value: number): void {
    this.catchUp();
    switch (offset) {
      case UART.fifo.offset:
        return this.send(value);
      case UART.control.offset:
        return this.control(value);
      case UART.events.offset:
        this.events &= ~value;
        return;
      case UART.interruptEnable.offset:
        this.unmasked |= value;
        return;
      case UART.interruptDisable.offset:
        this.unmasked &= ~value;
        return;
      case UART.mode.offset:
      case UART.baudGenerator.offset:
      case UART.baudDivider.offset:
      case UART.receiveTrigger.offset:
        if (this.canSend || this.canReceive) throw new Error('the firmware set up the UART while it ran');
        this.settings.set(offset, value);
        return;
      default:
        unknownRegister('UART', offset);
    }
  }

  private get byteNs(): number {
    return (1e9 * LINE_BITS_PER_BYTE) / (this.terminalRate ?? this.rate ?? BAUD_RATE);
  }

  private isNear(rate: number | undefined): boolean {
    return rate === undefined || Math.abs(this.rate! / rate - 1) <= BAUD_TOLERANCE;
  }

  private get unsentBytes(): number {
    return Math.ceil(Math.max(0, this.sentByNs - this.time.nowNs) / this.byteNs);
  }

  private status(): number {
    const isFull = this.unsentBytes >= UART_FIFO_BYTES;
    // A core that does nothing but wait for room would cost hundreds of reads a byte to simulate.
    this.fullPolls = isFull ? this.fullPolls + 1 : 0;
    if (this.fullPolls > 2) this.time.nowNs += this.byteNs / 2;
    const transmitter = (isFull ? TRANSMIT_FULL : 0) | (this.unsentBytes === 0 ? TRANSMIT_EMPTY : 0);
    return transmitter | (this.fifo.length === 0 ? RECEIVE_EMPTY : 0);
  }

  private control(value: number): void {
    const control = decodeFields(UART.control.fields, value);
    if (control.resetReceiver) this.fifo.length = 0;
    this.canReceive = control.enableReceiver === 1 && !control.disableReceiver;
    this.canSend = control.enableTransmitter === 1 && !control.disableTransmitter;
    if (!this.canReceive && !this.canSend) return;
    const divisor =
      this.settings.get(UART.baudGenerator.offset)! * (this.settings.get(UART.baudDivider.offset)! + 1);
    const isFirst = this.rate === undefined;
    this.rate = this.inputHz / divisor;
    const isInTime = !isFirst || this.isNear(BAUD_RATE);
    if (!isInTime || this.settings.get(UART.mode.offset) !== EIGHT_N_ONE) {
      throw new Error(`the UART is not set to ${BAUD_RATE} 8N1`);
    }
  }

  private send(byte: number): void {
    if (!this.canSend || this.unsentBytes >= UART_FIFO_BYTES) {
      throw new Error('the firmware wrote to a UART that cannot take the byte');
    }
    this.sentByNs = Math.max(this.sentByNs, this.time.nowNs) + this.byteNs;
    if (this.isNear(this.terminalRate)) this.onByte?.(byte);
  }

  private catchUp(): void {
    while (this.nextArrivalNs <= this.time.nowNs) {
      const sent = this.wire[this.wirePosition++];
      this.nextArrivalNs = this.wirePosition < this.wire.length ? this.nextArrivalNs + this.byteNs : Infinity;
      if (!this.canReceive) continue;
      const byte = this.isNear(this.terminalRate) ? sent : 0;
      if (!this.isNear(this.terminalRate)) this.events |= FRAMING;
      if (this.fifo.length === UART_FIFO_BYTES) this.events |= OVERRUN;
      else if (this.fifo.push(byte) === this.settings.get(UART.receiveTrigger.offset))
        this.events |= RECEIVED;
    }
  }
}
