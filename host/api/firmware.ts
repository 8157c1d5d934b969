import type { Board } from '../../hw-design/interface/boards.js';
import { readBytes } from '../base/files.js';
import type { Listeners } from '../compiler/options.js';
import { choosePlatform } from '../compiler/platform.js';
import { chooseElf, type ApplicationOptions } from '../deploy/application/choose.js';

export interface FirmwareOptions extends ApplicationOptions, Listeners {
  board?: string;
}

export interface BoardFirmware {
  board: Board;
  elf: Uint8Array;
}

/** The board's ELF, made from the .wasm that the other targets run. It serves every engine. */
export async function buildFirmware(options: FirmwareOptions = {}): Promise<BoardFirmware> {
  const { board } = choosePlatform({ board: options.board });
  return { board, elf: readBytes(await chooseElf(board, options)) };
}
