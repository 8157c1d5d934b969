import { DESCRIPTOR_VERSION, OLDEST_DESCRIPTOR_VERSION } from '../../hw-design/interface/descriptors.js';
import {
  FORMAT_VERSION,
  HEADER_BYTES,
  OLDEST_PROGRAM_VERSION,
  PACKAGE_ALIGNMENT,
  PACKAGE_MAGIC,
  PROGRAM_VERSION,
  SECTIONS,
  type SectionName,
} from '../../hw-design/interface/package.js';
import { ZynapseError } from '../base/errors.js';
import { checkGraph } from '../graph/check.js';
import type { Graph } from '../graph/graph.js';
import { bodyChecksum, headerChecksum } from './checksums.js';
import { restorePlatform, type Manifest } from './manifest.js';
import type { Package } from './package.js';
import { bytesOf, decodeRecord, type Header, type Span } from './records.js';
import { chooseScheduling } from './scheduling.js';
import { restoreGraph } from './stored-nodes.js';

/** Whether a file starts as a package does. */
export function isPackage(bytes: Uint8Array): boolean {
  const magicBytes = Uint32Array.BYTES_PER_ELEMENT;
  return (
    bytes.length >= magicBytes &&
    new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true) === PACKAGE_MAGIC
  );
}

/** Checks a package and reads what describes it. Copies nothing, and leaves the weights packed. */
export function readPackage(bytes: Uint8Array, fileName: string): Package {
  const header = checkedHeader(bytes, fileName);
  return whileDecoding(fileName, () => {
    checkSections(header);
    const manifest = JSON.parse(textOf(bytes, header.manifest)) as Manifest;
    checkManifest(manifest, header);
    const platform = restorePlatform(manifest.platform);
    if (!platform)
      throw new Error(`its board, "${manifest.platform.board.name}", is unknown to this release`);
    const { formatVersion, programVersion, descriptorVersion } = header;
    return {
      ...manifest.outline,
      fileName,
      bytes,
      checksum: header.headerChecksum,
      formatVersion,
      programVersion,
      descriptorVersion,
      current:
        formatVersion === FORMAT_VERSION &&
        programVersion >= OLDEST_PROGRAM_VERSION &&
        programVersion <= PROGRAM_VERSION &&
        descriptorVersion >= OLDEST_DESCRIPTOR_VERSION &&
        descriptorVersion <= DESCRIPTOR_VERSION,
      platform,
      fc: manifest.fc,
      ...chooseScheduling(manifest.scheduling),
      report: manifest.report,
      pipeline: manifest.pipeline,
    };
  });
}

/** The graph that a package was compiled from, with its weights recovered. */
export function packageGraph({ bytes, fileName }: Package): Graph {
  const header = decodeRecord('header', bytes);
  return whileDecoding(fileName, () => {
    const { outline } = JSON.parse(textOf(bytes, header.manifest)) as Manifest;
    const nodes = textOf(bytes, header.nodes);
    const graph = restoreGraph(
      outline,
      nodes,
      bytesOf(bytes, header.nodeArrays),
      bytesOf(bytes, header.constants),
    );
    checkGraph(graph);
    return graph;
  });
}

function checkedHeader(bytes: Uint8Array, fileName: string): Header {
  const refuse = (problem: string): never => {
    throw new ZynapseError(`${fileName} ${problem}`);
  };
  const wayOut = 'Copy it again, or compile the model again.';
  if (!isPackage(bytes)) refuse('is not a Zynapse package. Make one with `zynapse compile`.');
  if (bytes.length < HEADER_BYTES) refuse(`is cut short: it ends inside its header. ${wayOut}`);

  const header = decodeRecord('header', bytes);
  if (header.formatVersion > FORMAT_VERSION) {
    refuse(
      `has format version ${header.formatVersion}, and this release reads up to ${FORMAT_VERSION}. Update Zynapse.`,
    );
  }
  if (header.formatVersion === 0 || header.headerChecksum !== headerChecksum(bytes)) {
    refuse(`is damaged: the checksum of its header is wrong. ${wayOut}`);
  }
  if (header.packageBytes !== bytes.length) {
    const problem = bytes.length < header.packageBytes ? 'is cut short' : 'is too long';
    refuse(`${problem}: it has ${bytes.length} bytes and should have ${header.packageBytes}. ${wayOut}`);
  }
  if (header.bodyChecksum !== bodyChecksum(bytes)) {
    refuse(`is damaged: the checksum of its contents is wrong. ${wayOut}`);
  }
  return header;
}

function checkSections(header: Header): void {
  let previousEnd = HEADER_BYTES;
  for (const name of Object.keys(SECTIONS) as SectionName[]) {
    const { offset, bytes } = header[name];
    if (offset % PACKAGE_ALIGNMENT !== 0 || offset < previousEnd || offset + bytes > header.packageBytes) {
      throw new Error(`its ${name} section is out of place`);
    }
    previousEnd = offset + bytes;
  }
}

/** What callers index or allocate by, without going through `packageGraph` and its full check. */
function checkManifest({ outline, report, platform, pipeline }: Manifest, header: Header): void {
  const ports = [...outline.inputs, ...outline.outputs];
  if (!ports.every((port) => Array.isArray(outline.tensors[port.tensor]?.shape))) {
    throw new Error('a port names a tensor that is not there');
  }
  const shape = Object.entries(header.engine) as [keyof Header['engine'], number][];
  const isSameEngine = shape.every(([name, value]) => platform.engine[name] === value);
  const isSameFabric = isSameEngine && (pipeline?.fingerprint ?? 0) === header.pipeline;
  if (!isSameFabric || report.arenaBytes !== header.arenaBytes || !Array.isArray(report.layers)) {
    throw new Error('its manifest disagrees with its header');
  }
}

function textOf(bytes: Uint8Array, section: Span): string {
  return new TextDecoder().decode(bytesOf(bytes, section));
}

/** The checksums have held by now, so whatever goes wrong was written that way. */
function whileDecoding<T>(fileName: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new ZynapseError(
      `${fileName} cannot be read: ${reason}. Update Zynapse, or compile the model again.`,
      { cause: error },
    );
  }
}
