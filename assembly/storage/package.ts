/** Checks on a package's header and tables. Steps are checked by the executor, and chains in chain.ts. */
import { DESCRIPTOR_VERSION, OLDEST_DESCRIPTOR_VERSION } from '../generated/descriptors';
import {
  FORMAT_VERSION,
  Header,
  HEADER_BYTES,
  OLDEST_PROGRAM_VERSION,
  PACKAGE_ALIGNMENT,
  PACKAGE_MAGIC,
  Port,
  PROGRAM_VERSION,
  SECTION_COUNT,
  sectionAt,
  TYPE_FLOAT32,
} from '../generated/package';
import { FLOAT_BYTES } from '../kernels/float/values';
import { holdsIntegers } from '../kernels/integers';
import { fail, Failure, Status } from '../status';
import { crc32 } from './crc32';
import { Model, spanFits } from './model';

const CHECKED_FROM: u32 = offsetof<Header>('headerChecksum') + sizeof<u32>();

/** Starts the message for a package whose checksums hold, but whose contents cannot be run. */
export function malformed(): Failure {
  return fail(Status.BadPackage).text('the package is malformed and has to be compiled again: ');
}

function damaged(part: string): Status {
  return fail(Status.BadPackage)
    .text('the package is damaged: the checksum of its ')
    .text(part)
    .text(' is wrong. Copy it again.').status;
}

function wrongVersion(part: string, found: u32, expected: u32): Status {
  return fail(Status.WrongVersion)
    .text('the package has ')
    .text(part)
    .text(' version ')
    .number(found)
    .text(', and this firmware runs version ')
    .number(expected)
    .text(found > expected ? '. Update the firmware.' : '. Retarget it with zynapse compile.').status;
}

/** Needs only the header, so that a wrong file is refused before the rest of it is read. */
export function checkHeader(header: Header, fileBytes: u32): Status {
  if (fileBytes < HEADER_BYTES || header.magic != PACKAGE_MAGIC) {
    return fail(Status.BadPackage).text('this is not a Zynapse package. Make one with zynapse compile.')
      .status;
  }
  if (header.formatVersion != FORMAT_VERSION)
    return wrongVersion('format', header.formatVersion, FORMAT_VERSION);
  if (header.headerChecksum != crc32(changetype<usize>(header) + CHECKED_FROM, HEADER_BYTES - CHECKED_FROM)) {
    return damaged('header');
  }
  if (header.packageBytes != fileBytes) {
    return fail(Status.BadPackage)
      .text('the package should have ')
      .number(header.packageBytes)
      .text(' bytes, but the file has ')
      .number(fileBytes)
      .text('. Copy it again.').status;
  }
  if (header.programVersion < OLDEST_PROGRAM_VERSION || header.programVersion > PROGRAM_VERSION) {
    return wrongVersion('program', header.programVersion, PROGRAM_VERSION);
  }
  if (header.descriptorVersion < OLDEST_DESCRIPTOR_VERSION || header.descriptorVersion > DESCRIPTOR_VERSION) {
    return wrongVersion('descriptor', header.descriptorVersion, DESCRIPTOR_VERSION);
  }
  if (header.arenaBytes % PACKAGE_ALIGNMENT != 0)
    return malformed().text('its arena ends inside a line').status;
  if (header.clockKHz == 0) return malformed().text('its clock is 0').status;
  return checkSections(header);
}

/** No overlap is allowed, so that relocating descriptors cannot change what has been checked. */
function checkSections(header: Header): Status {
  let previousEnd = HEADER_BYTES;
  for (let index: u32 = 0; index < SECTION_COUNT; index++) {
    const section = sectionAt(header, index);
    const isAligned = section.offset % PACKAGE_ALIGNMENT == 0;
    if (!isAligned || section.offset < previousEnd || !spanFits(section, header.packageBytes)) {
      return malformed().text('section ').number(index).text(' is out of place').status;
    }
    previousEnd = section.offset + section.bytes;
  }
  return Status.Ok;
}

/** Checks that what has arrived is whole, and is the package that the memory was reserved for. */
export function checkArrival(model: Model): Status {
  const header = model.header;
  if (header.headerChecksum != model.headerChecksum) return damaged('header');
  const status = checkHeader(header, header.packageBytes);
  if (status != Status.Ok) return status;
  // A checksum can be forged, so it does not prove that the sizes are still the reserved ones.
  if (
    header.packageBytes > u32(model.arena - model.start) ||
    header.arenaBytes > u32(model.end - model.arena)
  ) {
    return damaged('header');
  }
  const bodyChecksum = crc32(model.start + HEADER_BYTES, header.packageBytes - HEADER_BYTES);
  return bodyChecksum == header.bodyChecksum ? Status.Ok : damaged('contents');
}

export function checkTables(model: Model): Status {
  if (!model.holdsText(model.header.engineName) || !model.holdsText(model.header.modelName)) {
    return misplaced('name', 0);
  }
  for (let index: u32 = 0; index < model.inputCount; index++) {
    if (!isValidPort(model, model.input(index))) return misplaced('input', index);
    if (!holdsItsType(model.input(index))) return mistyped('input', index);
  }
  for (let index: u32 = 0; index < model.outputCount; index++) {
    if (!isValidPort(model, model.output(index))) return misplaced('output', index);
    if (!holdsItsType(model.output(index))) return mistyped('output', index);
  }
  for (let index: u32 = 0; index < model.layerCount; index++) {
    if (!model.holdsText(model.layer(index).name)) return misplaced('layer', index);
  }
  for (let index: u32 = 0; index < model.labelCount; index++) {
    if (!model.holdsText(model.label(index))) return misplaced('label', index);
  }
  return Status.Ok;
}

function isValidPort(model: Model, port: Port): bool {
  return model.holdsText(port.name) && model.holdsTensor(port.data);
}

function holdsItsType(port: Port): bool {
  return port.type == TYPE_FLOAT32 ? port.data.bytes % FLOAT_BYTES == 0 : holdsIntegers(port.data, port.type);
}

function mistyped(what: string, index: u32): Status {
  return malformed().text(what).text(' ').number(index).text(' does not hold whole values of a known type')
    .status;
}

function misplaced(what: string, index: u32): Status {
  return malformed().text(what).text(' ').number(index).text(' points outside its region').status;
}
