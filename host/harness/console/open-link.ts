import type { Platform } from '../../../hw-design/interface/platform.js';
import { checkTarget, serialPortOf } from '../../base/target-names.js';
import { chooseApplication, type ApplicationOptions } from '../../deploy/application/choose.js';
import { SimulatedBoard } from '../board/board.js';
import { wholeMemory } from '../board/memory.js';
import { SdCard, type CardMedium } from '../board/sd-card.js';
import { startQemu } from '../qemu/index.js';
import { createFabric } from '../target-parts.js';
import type { TargetOptions } from '../target.js';
import type { Link } from './link.js';
import { openSerialLink } from './serial-link.js';
import { SimulatedConsole, simulatedLink } from './simulated-console.js';

/** The console of any target. A real board ignores `platform` and `card`. */
export async function openLink(
  platform: Platform,
  options: TargetOptions & ApplicationOptions,
  card?: CardMedium,
): Promise<Link> {
  checkTarget(options);
  const port = serialPortOf(options.on);
  if (port !== undefined) return openSerialLink(port);
  if (options.on === 'qemu') return startQemu(platform, { ...options, card });

  const application = await chooseApplication(options);
  const memory = wholeMemory(platform.board);
  const fabric = await createFabric(platform, memory, options);
  try {
    const board = new SimulatedBoard(platform, fabric, memory);
    if (card) board.sd.insert(new SdCard(card));
    return simulatedLink(
      application ? new SimulatedConsole(board, application) : await SimulatedConsole.start(board),
      fabric,
      true,
    );
  } catch (error) {
    fabric.close();
    throw error;
  }
}
