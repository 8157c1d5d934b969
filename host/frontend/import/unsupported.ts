const USE_LSTM = 'of the recurrent layers, only LSTM is';
const FUSE_LSTM = 'a Keras LSTM is, if the converter fuses it into UNIDIRECTIONAL_SEQUENCE_LSTM';

/** What is supported instead, for operators of either format that have a near relative. */
const ALTERNATIVES: ReadonlyMap<string, string> = new Map([
  ['GRU', USE_LSTM],
  ['RNN', USE_LSTM],
  ['UNIDIRECTIONAL_SEQUENCE_RNN', USE_LSTM],
  ['BIDIRECTIONAL_SEQUENCE_RNN', USE_LSTM],
  ['com.microsoft.DynamicQuantizeLSTM', 'the float LSTM that it was made from is'],
  ['LSTM', FUSE_LSTM],
  ['WHILE', FUSE_LSTM],
]);

export function whyUnsupported(operator: string): string {
  const alternative = ALTERNATIVES.get(operator);
  return `this operator is not supported${alternative ? `; ${alternative}` : ''}`;
}
