import { writeFilesAtomically } from '../base/atomic-write.js';
import { UsageError } from '../base/errors.js';
import type { Profile } from '../tools/profile/profile.js';
import { profilePage } from '../tools/report/profile-page.js';
import { traceFile } from '../tools/report/trace.js';

export interface ProfileFiles {
  /** One HTML page that needs nothing else. */
  report?: string;
  /** JSON for Perfetto. */
  trace?: string;
  /** FST, for a profile that has a waveform. */
  waveform?: string;
}

export function saveProfile(profile: Profile, { report, trace, waveform }: ProfileFiles): void {
  const files = [];
  if (report !== undefined) files.push({ path: report, bytes: Buffer.from(profilePage(profile)) });
  if (trace !== undefined) files.push({ path: trace, bytes: Buffer.from(traceFile(profile)) });
  if (waveform !== undefined) {
    if (!profile.waveform)
      throw new UsageError('This profile has no waveform. Make it with the option "waveform".');
    files.push({ path: waveform, bytes: profile.waveform });
  }
  writeFilesAtomically(files);
}
