import { UsageError } from '../base/errors.js';
import { serialPortOf } from '../base/target-names.js';
import type { Listeners, PlatformOptions, TargetChoice } from '../compiler/options.js';
import { readPipelinePackage } from '../compiler/pipeline-packages.js';
import { choosePlatform } from '../compiler/platform.js';
import { checkApplicationOptions, type ApplicationOptions } from '../deploy/application/choose.js';
import { cardFrom } from '../harness/board/card-medium.js';
import type { CardMedium } from '../harness/board/sd-card.js';
import type { Link } from '../harness/console/link.js';
import { openLink } from '../harness/console/open-link.js';

export interface ConsoleOptions extends PlatformOptions, TargetChoice, ApplicationOptions, Listeners {
  /** A folder or an image. Without it, the slot is empty. */
  card?: string;
  /** The path of a package from `writePipeline`, whose pipeline a simulated board holds in place of the engine. */
  pipeline?: string;
}

export function cardInSlot({ on = 'model', card }: ConsoleOptions): CardMedium | undefined {
  if (card !== undefined && serialPortOf(on) !== undefined) {
    throw new UsageError('A real board reads the card in its slot. Leave out --card.');
  }
  return card === undefined ? undefined : cardFrom(card);
}

/** The serial line of a board that has just booted, or of a real one as it is. */
export async function openConsole(options: ConsoleOptions = {}): Promise<Link> {
  const { on = 'model', fabric, app, embed, progress } = options;
  checkApplicationOptions(options);
  if (app !== undefined && serialPortOf(on) !== undefined) {
    throw new UsageError(
      'A real board runs the firmware that it booted with. Put the application on its card with `zynapse sdcard --boot PROJECT --app`.',
    );
  }
  if (options.pipeline !== undefined && serialPortOf(on) !== undefined) {
    throw new UsageError('A real board holds the bitstream that it booted with. Leave out --pipeline.');
  }
  const pipeline =
    options.pipeline === undefined ? undefined : readPipelinePackage(options.pipeline, options);
  const medium = cardInSlot(options);
  return openLink(
    choosePlatform(options, pipeline?.platform),
    { on, fabric, pipeline, app, embed, progress },
    medium,
  );
}
