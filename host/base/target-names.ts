import { UsageError } from './errors.js';

export const SIMULATED_TARGETS = ['model', 'rtl', 'qemu'] as const;
export const FABRIC_NAMES = ['rtl', 'model'] as const;

const SERIAL_PREFIX = 'serial:';

export type TargetName = (typeof SIMULATED_TARGETS)[number] | `serial:${string}`;
export type FabricName = (typeof FABRIC_NAMES)[number];

export function serialPortOf(target: string): string | undefined {
  return target.startsWith(SERIAL_PREFIX) ? target.slice(SERIAL_PREFIX.length) : undefined;
}

export function isTargetName(name: string): name is TargetName {
  return SIMULATED_TARGETS.some((target) => target === name) || Boolean(serialPortOf(name));
}

export function checkTarget({ on, fabric }: { on: string; fabric?: FabricName }): void {
  if (!isTargetName(on)) {
    throw new UsageError(
      `There is no target "${on}". Choose ${SIMULATED_TARGETS.join(', ')} or serial:PORT.`,
    );
  }
  if (fabric !== undefined && on !== 'qemu')
    throw new UsageError('--fabric is only for --on qemu. Leave it out.');
}
