import { ValueType } from '../inference/value-type';
import { lastError } from './errors';
import * as firmware from './firmware';
import { decode } from './text';

/** An input or an output of a model. It is row-major with channels last, and stays in one place. */
export class Tensor {
  readonly name: string;
  readonly type: ValueType;
  /** How many values it has. */
  readonly length: i32;
  /** real = scale x (stored - zeroPoint) */
  readonly scale: f32;
  readonly zeroPoint: i32;
  /** These three are 0 unless it takes pixels. */
  readonly height: i32;
  readonly width: i32;
  readonly channels: i32;
  /** For a DMA. It starts on a cache line, and shares no line with other data. */
  readonly physicalAddress: u32;

  constructor(
    private readonly handle: u32,
    private readonly isOutput: bool,
    private readonly index: u32,
  ) {
    firmware.selectPort(handle, isOutput, index, false);
    this.name = decode(firmware.portNameAddress(), firmware.portNameBytes());
    this.type = firmware.portType();
    this.length = firmware.portValueCount();
    this.scale = firmware.portScale();
    this.zeroPoint = firmware.portZeroPoint();
    this.height = firmware.portHeight();
    this.width = firmware.portWidth();
    this.channels = firmware.portChannels();
    this.physicalAddress = firmware.portPhysicalAddress();
  }

  /** The tensor's own memory, and no copy: stored values or pixels. Do not keep it beyond the model's life. */
  get bytes(): Uint8Array {
    if (!this.select(false)) throw new Error(lastError().message);
    const view = new Uint8Array(0);
    store<usize>(changetype<usize>(view), firmware.portAddress(), offsetof<Uint8Array>('dataStart'));
    store<u32>(changetype<usize>(view), firmware.portBytes(), offsetof<Uint8Array>('byteLength'));
    return view;
  }

  /** Its real values, whatever type it stores. */
  read(): Float32Array | null {
    if (!this.select(true)) return null;
    const values = new Float32Array(this.length);
    for (let index = 0; index < values.length; index++) values[index] = firmware.portValue(index);
    return values;
  }

  /** Quantises real values, of which there have to be `length`. */
  write(values: Float32Array): bool {
    if (!this.select(true) || firmware.checkValueCount(values.length) != 0) return false;
    for (let index = 0; index < values.length; index++) firmware.setPortValue(index, values[index]);
    return true;
  }

  /** Call it before a DMA fills the tensor. */
  beginDma(): bool {
    if (!this.select(true)) return false;
    firmware.lendPort();
    return true;
  }

  /** Call it once that DMA has ended. */
  endDma(): bool {
    if (!this.select(true)) return false;
    firmware.reclaimPort();
    return true;
  }

  private select(forValues: bool): bool {
    return firmware.selectPort(this.handle, this.isOutput, this.index, forValues) == 0;
  }
}
