import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where builds are kept between runs: outside the installed package, which may be read-only. */
export function cacheFolder(...parts: string[]): string {
  const usersCache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return join(process.env.ZYNAPSE_CACHE || join(usersCache, 'zynapse'), ...parts);
}
