/** The summary that opens the performance page, and that the README repeats. */
import { formatCount } from '../../../host/base/format.js';
import { ms, rate, table, times } from './cells.js';
import { meanSpeedAgainstDpu, type Results } from './figures.js';
import { dpuResources, engineResources } from './resources.js';
import {
  DPU_CORES_ON_ZCU102,
  DPU_ROWS,
  EQUAL_WIDTH_ENGINE,
  WHOLE_CHIP_ENGINE,
  WHOLE_CHIP_ROWS,
} from './rows.js';

const isResNet50 = ({ network }: { network: string }): boolean => network === 'resnet50';

export function writeHeadline(results: Results): string {
  const latency = DPU_ROWS.find(isResNet50)!;
  const throughput = WHOLE_CHIP_ROWS.find(isResNet50)!;
  const comparisons = [
    {
      title: `Equal width: \`${EQUAL_WIDTH_ENGINE}\` against one core`,
      rows: DPU_ROWS,
      resNet50: `${ms(results(latency).totalMs)} against ${ms(latency.dpuMs)} ms`,
      slices: [engineResources(EQUAL_WIDTH_ENGINE).dsp, dpuResources(1).dsp],
    },
    {
      title: `Whole chip: \`${WHOLE_CHIP_ENGINE}\` against ${DPU_CORES_ON_ZCU102} cores`,
      rows: WHOLE_CHIP_ROWS,
      resNet50: `${rate(results(throughput).imagesPerSecond)} against ${rate(throughput.dpuImagesPerSecond)} images/s`,
      slices: [engineResources(WHOLE_CHIP_ENGINE).dsp, dpuResources(DPU_CORES_ON_ZCU102).dsp],
    },
  ];
  return table(comparisons, {
    "Against AMD's DPU B4096 on a ZCU102": ({ title }) => title,
    'Our speed, geometric mean': ({ rows }) =>
      `**${times(meanSpeedAgainstDpu(rows, results))}** over ${rows.length} networks`,
    'ResNet-50': ({ resNet50 }) => resNet50,
    'DSP slices': ({ slices }) => slices.map(formatCount).join(' against '),
  });
}
