import { existsSync } from 'node:fs';
import { BOARDS, type Board } from '../../hw-design/interface/boards.js';
import { ENGINES, type Engine } from '../../hw-design/interface/engines.js';
import type { Platform } from '../../hw-design/interface/platform.js';
import { UsageError } from '../base/errors.js';
import { readBoardFile } from '../io/board-file.js';
import { readEngineFile } from '../io/engine-file.js';
import type { PlatformOptions } from './options.js';

const CLOCK_LIMITS_MHZ = { min: 1, max: 1000 };

export function findBoard(name: string): Board {
  const board = BOARDS.find((candidate) => candidate.name === name);
  if (board) return board;
  if (name.toLowerCase().endsWith('.json')) return readBoardFile(name);
  const names = BOARDS.map((known) => known.name).join(', ');
  throw new UsageError(`There is no board "${name}". Choose one of ${names}, or give a .json file.`);
}

function findEngine(name: string): Engine {
  const preset = ENGINES.find((candidate) => candidate.name === name);
  if (preset) return preset;
  if (name.toLowerCase().endsWith('.json') || existsSync(name)) return readEngineFile(name);
  const presets = ENGINES.map((known) => known.name).join(', ');
  throw new UsageError(`There is no engine "${name}". Choose one of ${presets}, or give a .json file.`);
}

/** Two names stand for another engine on each board. */
function ownName(name: string, board: Board): string {
  if (name === 'fastest') return board.fastestEngine;
  if (name !== 'hybrid') return name;
  if (board.hybridEngine) return board.hybridEngine;
  const others = BOARDS.filter((other) => other.hybridEngine).map((other) => other.name);
  throw new UsageError(
    `The ${board.name} has no hybrid engine. Use --engine fastest, an engine file with "lutLanes", ` +
      `or one of these boards: ${others.join(', ')}.`,
  );
}

/** What the options leave open comes from `previous` if that is on the same board, or else from the board. */
export function choosePlatform(options: PlatformOptions, previous?: Platform): Platform {
  const board = options.board === undefined ? (previous?.board ?? BOARDS[0]) : findBoard(options.board);
  const kept = previous?.board.name === board.name ? previous : undefined;
  const clockMHz = options.clock ?? kept?.clockMHz ?? board.clockMHz;
  const { min, max } = CLOCK_LIMITS_MHZ;
  if (!(clockMHz >= min && clockMHz <= max)) {
    throw new UsageError(
      `A clock of ${clockMHz} MHz is out of range. Give --clock in MHz, from ${min} to ${max}.`,
    );
  }
  const chosen = typeof options.engine === 'string' ? ownName(options.engine, board) : options.engine;
  const engine = chosen ?? kept?.engine ?? board.defaultEngine;
  return { board, engine: typeof engine === 'string' ? findEngine(engine) : engine, clockMHz };
}

export function describePlatform(
  { board, engine, clockMHz }: Platform,
  pipeline?: { fingerprint: number },
): string {
  return `${pipeline ? `pipeline ${pipeline.fingerprint}` : engine.name} on ${board.name} at ${clockMHz} MHz`;
}

export function cyclesToMs(cycles: number, { clockMHz }: Pick<Platform, 'clockMHz'>): number {
  return cycles / (clockMHz * 1000);
}
