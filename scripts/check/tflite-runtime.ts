/** TensorFlow Lite's native library. It builds only on x86-64, so it is no dependency of the project. */
import { createRequire } from 'node:module';

type Elements = Float32Array | Int8Array | Uint8Array | Int16Array | Int32Array;

interface Interpreter {
  getInputs(): { data(): Elements }[];
  getOutputs(): { data(): Elements }[];
  infer(): boolean;
}

interface Binding {
  TFLiteNodeModelRunner: new (model: ArrayBuffer, options: { threads: number }) => Interpreter;
}

function loadBinding(): Binding {
  try {
    return createRequire(import.meta.url)('tfjs-tflite-node') as Binding;
  } catch (error) {
    throw new Error('Install the runtime first: npm install --no-save tfjs-tflite-node', { cause: error });
  }
}

export function runTflite(model: Uint8Array, input: ArrayLike<number>): Elements[] {
  const interpreter = new (loadBinding().TFLiteNodeModelRunner)(new Uint8Array(model).buffer, { threads: 1 });
  interpreter.getInputs()[0].data().set(input);
  interpreter.infer();
  return interpreter.getOutputs().map((output) => output.data().slice());
}
