/** Checks a BOOT.BIN before it goes on a card, since a board that cannot boot prints nothing. */
import { copyFileSync, existsSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BOARDS, type Board } from '../../../hw-design/interface/boards.js';
import { inBuildFolder } from '../../base/clean-up.js';
import { UsageError, ZynapseError } from '../../base/errors.js';
import { fileStatus, readBytes } from '../../base/files.js';
import { runTool } from '../../base/run-tool.js';
import type { Listeners } from '../../compiler/options.js';
import { checkApplicationOptions, chooseElf, type ApplicationOptions } from '../application/choose.js';
import { BOOT_IMAGE_FILE, BUILD_COMMAND, FIRMWARE_FILE, OUTPUT_FOLDER } from './project-files.js';

export interface BootImage {
  path: string;
  bytes: Buffer;
  board: Board;
}

/** Offsets that the boot headers of both chips share. */
const HEADER = {
  widthDetection: 0x20,
  signature: 0x24,
  version: 0x2c,
  checksum: 0x48,
  partitions: 0x9c,
  end: 0xa0,
};
const WIDTH_DETECTION = 0xaa99_5566;
const SIGNATURE = 'XNLX';
/** The UltraScale+ has its loader's entry point in this place. */
const ZYNQ_7000_VERSION = 0x0101_0000;

const BOOTGEN_ARCHITECTURES: Record<Board['family'], string> = { xc7: 'zynq', xcup: 'zynqmp' };

const PARTITION_HEADER_BYTES = 64;
/** Offsets in a partition header, of counts of 32-bit words. */
const PARTITION = { totalWords: 0x08, firstWord: { xc7: 0x14, xcup: 0x20 } };

function hasBootHeader(image: Buffer): boolean {
  if (image.length < HEADER.end) return false;
  let sum = 0;
  for (let offset = HEADER.widthDetection; offset < HEADER.checksum; offset += 4) {
    sum += image.readUInt32LE(offset);
  }
  return (
    image.readUInt32LE(HEADER.widthDetection) === WIDTH_DETECTION &&
    image.toString('latin1', HEADER.signature, HEADER.signature + SIGNATURE.length) === SIGNATURE &&
    image.readUInt32LE(HEADER.checksum) === ~sum >>> 0
  );
}

function hasEveryPartition(image: Buffer, family: Board['family']): boolean {
  let header = image.readUInt32LE(HEADER.partitions);
  for (; header + PARTITION_HEADER_BYTES <= image.length; header += PARTITION_HEADER_BYTES) {
    const words = image.readUInt32LE(header + PARTITION.totalWords);
    if (words === 0) return true;
    const firstWord = image.readUInt32LE(header + PARTITION.firstWord[family]);
    if ((firstWord + words) * 4 > image.length) return false;
  }
  return false;
}

function imagePath(path: string): string {
  if (!fileStatus(path).isDirectory()) return path;
  const built = join(path, BOOT_IMAGE_FILE);
  if (existsSync(built)) return built;
  throw new ZynapseError(`There is no ${built} yet. Run \`${BUILD_COMMAND}\` in ${path}.`);
}

/** Takes the image itself, or the folder of a project that has been built. */
export function readBootImage(fileOrProject: string): BootImage {
  const path = imagePath(fileOrProject);
  const bytes = readBytes(path);
  if (!hasBootHeader(bytes)) {
    throw new ZynapseError(`${path} is not a boot image. Give --boot the BOOT.BIN that bootgen has made.`);
  }
  const family = bytes.readUInt32LE(HEADER.version) === ZYNQ_7000_VERSION ? 'xc7' : 'xcup';
  if (!hasEveryPartition(bytes, family)) {
    throw new ZynapseError(`${path} is cut short. Copy it again, or repeat \`xsct boot.tcl\`.`);
  }
  return { path, bytes, board: BOARDS.find((board) => board.family === family)! };
}

/** The boot image of a project that has been built, packed again with another firmware. The project stays as it is. */
async function repackBootImage(project: string, elf: string): Promise<BootImage> {
  const image = readBootImage(project);
  const bytes = await inBuildFolder(async (cwd) => {
    for (const folder of [OUTPUT_FOLDER, 'board']) symlinkSync(resolve(project, folder), join(cwd, folder));
    copyFileSync(elf, join(cwd, FIRMWARE_FILE));
    const arch = BOOTGEN_ARCHITECTURES[image.board.family];
    await runTool('bootgen', ['-arch', arch, '-image', 'board/boot.bif', '-o', 'BOOT.BIN'], { cwd });
    return readBytes(join(cwd, 'BOOT.BIN'));
  });
  return { ...image, bytes };
}

/** What goes on a card for --boot, with the application of --app if there is one. */
export async function chooseBootImage(
  boot: string | undefined,
  options: ApplicationOptions & Listeners,
): Promise<BootImage | undefined> {
  checkApplicationOptions(options);
  const isProject = boot !== undefined && fileStatus(boot).isDirectory();
  if (options.app !== undefined) {
    if (isProject) return repackBootImage(boot, await chooseElf(readBootImage(boot).board, options));
    throw new UsageError(
      "An application is packed with a project's bitstream and loaders. Give --boot the folder of a project that has been built.",
    );
  }
  if (boot === undefined) return undefined;
  const image = readBootImage(boot);
  const firmware = join(boot, FIRMWARE_FILE);
  if (isProject && existsSync(firmware) && fileStatus(firmware).mtimeMs > fileStatus(image.path).mtimeMs) {
    options.notice?.(`${image.path} is older than ${firmware}. Add --app ${firmware} to pack that one.`);
  }
  return image;
}

export function checkBootsBoard({ path, board }: BootImage, wanted: Board): void {
  if (board.name === wanted.name) return;
  throw new ZynapseError(
    `${path} boots a ${board.name}, but a model is for a ${wanted.name}. Add --board ${board.name}, or give another image.`,
  );
}
