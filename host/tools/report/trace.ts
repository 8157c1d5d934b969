/** The timeline in Chrome's trace event format, which Perfetto opens. */
import type { Activity } from '../profile/activity.js';
import type { Profile } from '../profile/profile.js';
import { TRACKS } from '../profile/terms.js';

const PROCESS = 1;
const NS_PER_US = 1000;

/**
 * A transfer starts while the last words of the one before are still on their way. Slices on one track must
 * not overlap, so each is cut where the next starts.
 */
function endToEnd(activities: Activity[]): Activity[] {
  const inOrder = activities.toSorted((a, b) => a.start - b.start);
  return inOrder.map((activity, index) => ({
    ...activity,
    end: Math.min(activity.end, inOrder[index + 1]?.start ?? Infinity),
  }));
}

export function traceFile({ model, activities }: Profile): string {
  // Perfetto rounds to nanoseconds, which must not make neighbours overlap again.
  const nanoseconds = (cycles: number): number => Math.round((cycles * NS_PER_US) / model.platform.clockMHz);
  const processName = `${model.name} on ${model.platform.engine.name} (predicted)`;
  const tracks = TRACKS.flatMap((track, index) => {
    const thread = { pid: PROCESS, tid: index + PROCESS + 1 };
    const slices = endToEnd(activities.filter((activity) => activity.track === track)).map(
      ({ layer, start, end, bytes }) => {
        const { name, op, schedule } = model.report.layers[layer];
        const time = {
          ts: nanoseconds(start) / NS_PER_US,
          dur: (nanoseconds(end) - nanoseconds(start)) / NS_PER_US,
        };
        return { ph: 'X', ...thread, name, cat: track, ...time, args: { op, schedule, bytes } };
      },
    );
    return [
      { ph: 'M', ...thread, name: 'thread_name', args: { name: track } },
      { ph: 'M', ...thread, name: 'thread_sort_index', args: { sort_index: index } },
      ...slices,
    ];
  });
  const traceEvents = [
    { ph: 'M', pid: PROCESS, name: 'process_name', args: { name: processName } },
    ...tracks,
  ];
  return `${JSON.stringify({ displayTimeUnit: 'ns', traceEvents })}\n`;
}
