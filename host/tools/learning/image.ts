/**
 * A learned model as the firmware holds it: the base package with a new end to its program, and with new weights in
 * any layers that the fabric has trained. Its host's sections
 * still describe the base, and its descriptors hold the board's addresses, so it is no file.
 */
import { HEADER_BYTES } from '../../../hw-design/interface/package.js';
import { ZynapseError } from '../../base/errors.js';
import type { Listeners } from '../../compiler/options.js';
import type { ConsoleClient } from '../../harness/console/client.js';
import { describeUploadTime, RemoteModel } from '../../harness/console/remote-model.js';
import { seal } from '../../package/checksums.js';
import { readPackage, type Package } from '../../package/index.js';
import type { Manifest } from '../../package/manifest.js';
import {
  bytesOf,
  decodeRecord,
  encodeRecord,
  type Header,
  type RecordValue,
  type Span,
} from '../../package/records.js';
import { trainedSpans } from './trained-layers.js';

export interface LearnedImage {
  remote: RemoteModel;
  header: Header;
  head: RecordValue<'head'>;
  /** What was not needed is zero. */
  bytes: Uint8Array;
  /** What it was learned from. Only its graph and its settings can be relied on. */
  base: Package;
}

/** A name or a path as one word of a command. */
export function quoted(name: string): string {
  if (!/["\p{Cc}]|^--/u.test(name)) return `"${name}"`;
  throw new ZynapseError(`The console cannot take the name ${JSON.stringify(name)}. Rename it.`);
}

/** With `known` for its base, only what learning has added has to cross the line. */
export async function fetchImage(
  client: ConsoleClient,
  name: string,
  known: Package | undefined,
  listeners: Listeners,
): Promise<LearnedImage> {
  const { data } = await client.request<{ data: string }>(`get ${quoted(name)} image 0 ${HEADER_BYTES}`);
  const header = decodeRecord('header', Buffer.from(data, 'base64'));
  const remote = new RemoteModel(client, header.headerChecksum, listeners);
  const bytes = new Uint8Array(header.packageBytes);
  const fetch = async (span: Span, task?: string): Promise<void> =>
    bytes.set(await remote.get('image', span, task), span.offset);

  const { constants } = header;
  const record = { offset: constants.offset + header.head.offset, bytes: header.head.bytes };
  await fetch(record);
  const head = record.bytes > 0 ? decodeRecord('head', bytes, record.offset) : undefined;
  if (!head?.learnedDepth) {
    throw new ZynapseError(
      `"${name}" is loaded, but it is not a result of "learn". Give that result's name.`,
    );
  }
  for (const section of [header.text, header.labels, header.steps]) await fetch(section);

  if (known?.checksum === head.baseChecksum) {
    const oldBytes = decodeRecord('header', known.bytes).constants.bytes;
    await fetch(
      { offset: constants.offset + oldBytes, bytes: constants.bytes - oldBytes },
      'Fetching the head',
    );
    for (const { offset, bytes: length } of trainedSpans(bytesOf(bytes, constants), header.head, known))
      await fetch({ offset: constants.offset + offset, bytes: length }, 'Fetching the trained layers');
    return { remote, header, head, bytes, base: known };
  }
  const rest = { offset: constants.offset, bytes: header.packageBytes - constants.offset };
  listeners.notice?.(
    `${known ? `"${name}" was not learned from ${known.fileName}` : 'There is no --base'}, so fetching ` +
      `${rest.bytes} bytes, which takes about ${describeUploadTime(rest.bytes, client.baudRate)} on a cable.`,
  );
  await fetch(rest, `Fetching ${name}`);
  return { remote, header, head, bytes, base: baseIn(bytes, header, name) };
}

/** The old head's weights are still among the constants, so the host's sections lead to the whole base graph. */
function baseIn(image: Uint8Array, header: Header, name: string): Package {
  const bytes = image.slice();
  const { report } = JSON.parse(new TextDecoder().decode(bytesOf(bytes, header.manifest))) as Manifest;
  bytes.set(encodeRecord('header', { ...header, arenaBytes: report.arenaBytes }));
  seal(bytes);
  return readPackage(bytes, name);
}
