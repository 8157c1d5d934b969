/** The AXI interfaces that the block design sees, and how each of their signals relates to zyn_top. */
import type { Platform } from '../../../hw-design/interface/platform.js';
import { REGISTER_WINDOW_BYTES } from '../../../hw-design/interface/registers.js';

export interface Signal {
  /** Its name in the AXI specification, in lower case. */
  name: string;
  direction: 'input' | 'output';
  bits: number;
  /** An output that zyn_top lacks, because it never changes. */
  constant?: string;
  /** An input that zyn_top lacks. */
  ignored?: boolean;
}

export interface AxiInterface {
  name: string;
  /** What zyn_top's ports for it start with. */
  corePrefix: string;
  parameters: Record<string, string | number>;
  signals: Signal[];
}

/** As wide as the IDs of an HP port, on both chips. */
const ID_BITS = 6;
const ADDRESS_BITS = 32;
const MOST_BEATS = 16;
const READS_IN_FLIGHT = 8;
const WRITES_IN_FLIGHT = 16;
const INCREMENTING = "2'b01";
/** Normal, uncached and not bufferable: another port may read the data as soon as a write is answered. */
const CACHE = "4'b0010";

function input(name: string, bits = 1): Signal {
  return { name, direction: 'input', bits };
}

function output(name: string, bits = 1): Signal {
  return { name, direction: 'output', bits };
}

function tied(name: string, bits: number, constant = `${bits}'d0`): Signal {
  return { ...output(name, bits), constant };
}

function ignored(name: string, bits: number): Signal {
  return { ...input(name, bits), ignored: true };
}

function addressChannel(channel: 'ar' | 'aw', portBytes: number): Signal[] {
  return [
    tied(`${channel}id`, ID_BITS),
    output(`${channel}addr`, ADDRESS_BITS),
    output(`${channel}len`, 8),
    tied(`${channel}size`, 3, `3'd${Math.log2(portBytes)}`),
    tied(`${channel}burst`, 2, INCREMENTING),
    tied(`${channel}lock`, 1),
    tied(`${channel}cache`, 4, CACHE),
    tied(`${channel}prot`, 3),
    tied(`${channel}qos`, 4),
    output(`${channel}valid`),
    input(`${channel}ready`),
  ];
}

function readChannels(portBytes: number): Signal[] {
  return [
    ...addressChannel('ar', portBytes),
    ignored('rid', ID_BITS),
    input('rdata', portBytes * 8),
    input('rresp', 2),
    input('rlast'),
    input('rvalid'),
    output('rready'),
  ];
}

function writeChannels(portBytes: number): Signal[] {
  return [
    ...addressChannel('aw', portBytes),
    output('wdata', portBytes * 8),
    tied('wstrb', portBytes, `{${portBytes}{1'b1}}`),
    output('wlast'),
    output('wvalid'),
    input('wready'),
    ignored('bid', ID_BITS),
    input('bresp', 2),
    input('bvalid'),
    output('bready'),
  ];
}

export function controlInterface(): AxiInterface {
  const addressBits = Math.log2(REGISTER_WINDOW_BYTES);
  return {
    name: 's_axi',
    corePrefix: 's_axi',
    parameters: { PROTOCOL: 'AXI4LITE', DATA_WIDTH: 32, ADDR_WIDTH: addressBits },
    signals: [
      ...[input('awaddr', addressBits), input('awvalid'), output('awready')],
      ...[input('wdata', 32), input('wstrb', 4), input('wvalid'), output('wready')],
      ...[output('bresp', 2), output('bvalid'), input('bready')],
      ...[input('araddr', addressBits), input('arvalid'), output('arready')],
      ...[output('rdata', 32), output('rresp', 2), output('rvalid'), input('rready')],
    ],
  };
}

function memoryInterface(port: number, portBytes: number): AxiInterface {
  const writes = port === 0;
  return {
    name: `m${port}_axi`,
    corePrefix: 'm_axi',
    parameters: {
      PROTOCOL: 'AXI4',
      DATA_WIDTH: portBytes * 8,
      ADDR_WIDTH: ADDRESS_BITS,
      ID_WIDTH: ID_BITS,
      READ_WRITE_MODE: writes ? 'READ_WRITE' : 'READ_ONLY',
      MAX_BURST_LENGTH: MOST_BEATS,
      SUPPORTS_NARROW_BURST: 0,
      NUM_READ_OUTSTANDING: READS_IN_FLIGHT,
      ...(writes && { NUM_WRITE_OUTSTANDING: WRITES_IN_FLIGHT }),
    },
    signals: [...readChannels(portBytes), ...(writes ? writeChannels(portBytes) : [])],
  };
}

export function axiInterfaces({ board, engine }: Platform): AxiInterface[] {
  const ports = Array.from({ length: engine.readPorts }, (_, port) => memoryInterface(port, board.portBytes));
  return [controlInterface(), ...ports];
}
