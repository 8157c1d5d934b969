/** The soak test with other numbers: `npm run soak [INFERENCES] [SEED]`. */
import { soak } from '../../tests/harness/soak.js';

const [inferences = '10000', seed = '1'] = process.argv.slice(2);
const outcomes = await soak(Number(inferences), Number(seed));
console.log(`${inferences} inferences gave the right outputs, and all memory came back. Commands ended in:`);
console.table(Object.fromEntries(outcomes));
