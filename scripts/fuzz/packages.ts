/** The long run of the package's mutation test: `npm run fuzz:packages [COUNT] [FIRST_SEED]`. */
import { mutatePackages } from '../../tests/package/mutation.js';

const [count = '10000', firstSeed = '0'] = process.argv.slice(2);
const { host, firmware, faults } = await mutatePackages(Number(count), Number(firstSeed));
faults.forEach((fault) => console.error(fault));
console.log(`${count} damaged packages, with ${faults.length} faults.`);
console.table({ host, firmware });
if (faults.length > 0) process.exitCode = 1;
