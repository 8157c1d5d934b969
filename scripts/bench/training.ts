/**
 * Counts the cycles of docs/training.md on the RTL: one batch of noise through all layers, beside an inference.
 * It takes an engine and then any quantised models or packages, and otherwise the two Fashion-MNIST examples.
 */
import { basename } from 'node:path';
import { formatPercent } from '../../host/base/format.js';
import { packagePath } from '../../host/base/package-root.js';
import { Random } from '../../host/base/random.js';
import { fatImage } from '../../host/deploy/card/fat-image.js';
import { elementCount } from '../../host/graph/shape.js';
import { compileModel, learnModel, openTarget, type TargetName } from '../../host/index.js';
import { temporaryFolder } from '../../tests/support/temporary-folder.js';
import { TRAINING_BATCH } from '../../hw-design/interface/training.js';

const EXAMPLES = ['examples/fashion-learn/backbone.onnx', 'examples/fashion/fashion.onnx'].map((path) =>
  packagePath(path),
);
const CALIBRATION = { calibrate: [packagePath('examples/fashion/calibration')], mean: [0], std: [255] };

const [engine = 'e4096', ...paths] = process.argv.slice(2);
const on: TargetName = 'rtl';

const scratch = temporaryFolder();
try {
  console.log('model\tengine\tinference\tforward\terrors\tgradients\tratio\ton the fabric\tMB/GOP');
  for (const path of paths.length > 0 ? paths : EXAMPLES) {
    const model = await compileModel(path, { engine, ...(paths.length === 0 && CALIBRATION) });
    const random = new Random(1);
    const samples = Array.from({ length: TRAINING_BATCH }, () =>
      random.int8Array(elementCount(model.inputs[0].shape)),
    );
    const target = await openTarget(model.bytes, { on });
    const inference = (await target.run([samples[0]])).cycles;
    await target.close();

    const files = samples.map((values, index) => ({
      path: `noise/${index % 2}/${index}.in`,
      bytes: new Uint8Array(values.buffer),
    }));
    const options = {
      on,
      card: scratch.write('card.img', fatImage(files)),
      epochs: 1,
      rate: 0.01,
      holdout: 0,
    };
    const { cost } = await learnModel(scratch.write('model.zyn', model.bytes), 'noise', {
      ...options,
      layers: 'all',
    });
    const { passes, cpuMacs } = cost!;
    const total = (field: 'macs' | 'cycles'): number => passes.reduce((sum, pass) => sum + pass[field], 0);
    // The head has learned two classes, and is counted with all of its own.
    const headMacs = (cpuMacs / 2) * elementCount(model.outputs[0].shape);
    const cells = [
      ...[basename(path), engine, inference, ...passes.map(({ cycles }) => cycles)],
      (total('cycles') / inference).toFixed(2),
      formatPercent(total('macs') / (total('macs') + headMacs)),
      passes.map(({ mbPerGop }) => mbPerGop?.toFixed(1)).join(', '),
    ];
    console.log(cells.join('\t'));
  }
} finally {
  scratch.remove();
}
