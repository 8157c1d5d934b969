/** Reads and writes the records that hw-design/interface/package.ts describes. */
import {
  isRecordName,
  placeRecord,
  sizeOfType,
  type RecordName,
  type RECORDS,
} from '../../hw-design/interface/package.js';
import { STEP_KINDS } from '../../hw-design/interface/steps.js';

type FieldsOf<Name extends RecordName> = (typeof RECORDS)[Name]['fields'];

export type RecordValue<Name extends RecordName> = {
  -readonly [Key in keyof FieldsOf<Name>]: FieldsOf<Name>[Key] extends {
    type: infer Nested extends RecordName;
  }
    ? RecordValue<Nested>
    : number;
};

export type Span = RecordValue<'span'>;
export type Header = RecordValue<'header'>;
export type StepKind = keyof typeof STEP_KINDS;

export const EMPTY_SPAN: Span = { offset: 0, bytes: 0 };

const LITTLE_ENDIAN = true;

export function encodeRecord<Name extends RecordName>(name: Name, value: RecordValue<Name>): Uint8Array {
  return encodeRecords(name, [value]);
}

export function encodeRecords<Name extends RecordName>(name: Name, values: RecordValue<Name>[]): Uint8Array {
  const size = sizeOfType(name);
  const view = new DataView(new ArrayBuffer(size * values.length));
  values.forEach((value, index) => write(view, index * size, name, value, name));
  return new Uint8Array(view.buffer);
}

export function encodeStep<Kind extends StepKind>(
  kind: Kind,
  fields: Omit<RecordValue<`${Kind}Step`>, 'kind' | 'bytes'>,
): Uint8Array {
  const name = `${kind}Step` as const;
  const step = { ...fields, kind: STEP_KINDS[kind].value, bytes: sizeOfType(name) };
  return encodeRecord(name, step as RecordValue<`${Kind}Step`>);
}

export function decodeRecord<Name extends RecordName>(
  name: Name,
  bytes: Uint8Array,
  offset = 0,
): RecordValue<Name> {
  return read(
    new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
    offset,
    name,
  ) as RecordValue<Name>;
}

export function bytesOf(file: Uint8Array, { offset, bytes }: Span): Uint8Array {
  return file.subarray(offset, offset + bytes);
}

function write(view: DataView, offset: number, type: string, value: unknown, path: string): void {
  if (isRecordName(type)) {
    for (const field of placeRecord(type)) {
      const member = (value as Record<string, unknown>)[field.name];
      write(view, offset + field.offset, field.type, member, `${path}.${field.name}`);
    }
  } else if (type === 'f32') {
    view.setFloat32(offset, value as number, LITTLE_ENDIAN);
  } else {
    view.setUint32(offset, value as number, LITTLE_ENDIAN);
    if (read(view, offset, type) !== value)
      throw new RangeError(`${path} is ${type} and cannot hold ${String(value)}`);
  }
}

function read(view: DataView, offset: number, type: string): unknown {
  if (isRecordName(type)) {
    return Object.fromEntries(
      placeRecord(type).map((field) => [field.name, read(view, offset + field.offset, field.type)]),
    );
  }
  if (type === 'f32') return view.getFloat32(offset, LITTLE_ENDIAN);
  return type === 'i32' ? view.getInt32(offset, LITTLE_ENDIAN) : view.getUint32(offset, LITTLE_ENDIAN);
}
