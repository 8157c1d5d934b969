/** The long run of the card's mutation test: `npm run fuzz:card [COUNT]`. */
import { mutateCards } from '../../tests/console/mutation.js';
import { temporaryFolder } from '../../tests/support/temporary-folder.js';

const count = Number(process.argv[2] ?? 10_000);
const folder = temporaryFolder();
try {
  const outcomes = await mutateCards(folder, count);
  console.log(`${count} damaged images, with no trap, hang or wrong result. "verify" ended in:`);
  console.table(Object.fromEntries(outcomes));
} finally {
  folder.remove();
}
