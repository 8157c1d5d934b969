import { writeFileSync } from 'node:fs';
import { packagePath } from '../../host/base/package-root.js';
import { operatorPage } from './operator-page.js';

writeFileSync(packagePath('docs', 'operators.md'), operatorPage());
