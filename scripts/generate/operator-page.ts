/** docs/operators.md, from the importers' rules. */
import { ANY, type OnnxRule } from '../../host/frontend/import/onnx/rule.js';
import { ONNX_RULES } from '../../host/frontend/import/onnx/rules/index.js';
import { TFLITE_RULES } from '../../host/frontend/import/tflite/rules/index.js';

const INTRODUCTION = `<!-- Generated from host/frontend/import by \`npm run generate:operators\`. Do not edit. -->

# Operators

Any other operator or attribute is refused. "In float" means on the CPU, and [the page on models](models.md#where-layers-run) says what a tail is. Constant operands are folded at compile time.`;

function code(name: string): string {
  return `\`${name}\``;
}

/** Operators whose cells are the same share a row. */
function table(headings: string[], rows: [string, ...string[]][]): string {
  const namesByCells = new Map<string, string[]>();
  for (const [name, ...cells] of rows) {
    const key = cells.join(' | ');
    namesByCells.set(key, [...(namesByCells.get(key) ?? []), code(name)]);
  }
  const lines = [...namesByCells].map(([cells, names]) => `${names.join(', ')} | ${cells}`);
  return [headings.join(' | '), headings.map(() => '---').join(' | '), ...lines]
    .map((line) => `| ${line} |`)
    .join('\n');
}

function describeAttributes({ attributes = {} }: OnnxRule): string {
  const described = Object.entries(attributes).map(([name, accepted]) =>
    accepted === ANY ? code(name) : `${code(name)} (${accepted.filter((value) => value !== '').join(', ')})`,
  );
  return described.join(', ');
}

export function operatorPage(): string {
  const sections = [
    INTRODUCTION,
    '## ONNX',
    'An attribute takes any value, unless its values are listed.',
    table(
      ['Operator', 'Accepted', 'Attributes'],
      [...ONNX_RULES].map(([name, rule]) => [name, rule.support, describeAttributes(rule)]),
    ),
    '## TFLite',
    'The fused activations `RELU`, `RELU6` and `RELU_N1_TO_1` are accepted.',
    table(
      ['Operator', 'Accepted'],
      [...TFLITE_RULES].map(([name, rule]) => [name, rule.support]),
    ),
  ];
  return `${sections.join('\n\n')}\n`;
}
