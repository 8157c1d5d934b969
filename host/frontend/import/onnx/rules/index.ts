import type { OnnxRule } from '../rule.js';
import { activationRules } from './activations.js';
import { arithmeticRules } from './arithmetic.js';
import { attentionRules } from './attention.js';
import { constantRules } from './constants.js';
import { dynamicRules } from './dynamic.js';
import { indexingRules } from './indexing.js';
import { integerRules } from './integers.js';
import { movementRules } from './movement.js';
import { normalisationRules } from './normalisation.js';
import { poolingRules } from './pooling.js';
import { qonnxRules } from './qonnx.js';
import { quantisedRules } from './quantised.js';
import { recurrentRules } from './recurrent.js';
import { reductionRules } from './reductions.js';
import { resizeRules } from './resize.js';
import { shapeRules } from './shapes.js';
import { spectralRules } from './spectral.js';
import { weightedRules } from './weighted.js';

/** Every supported ONNX operator. One outside the standard domain goes by `domain.Name`. */
export const ONNX_RULES: ReadonlyMap<string, OnnxRule> = new Map(
  Object.entries({
    ...weightedRules,
    ...attentionRules,
    ...recurrentRules,
    ...poolingRules,
    ...arithmeticRules,
    ...activationRules,
    ...normalisationRules,
    ...reductionRules,
    ...resizeRules,
    ...movementRules,
    ...indexingRules,
    ...integerRules,
    ...shapeRules,
    ...constantRules,
    ...quantisedRules,
    ...dynamicRules,
    ...qonnxRules,
    ...spectralRules,
  }),
);
