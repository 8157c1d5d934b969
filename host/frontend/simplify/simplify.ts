import { pruned } from '../../graph/prune.js';
import type { Network } from '../network/network.js';
import { fuseClips, mergePointwise, mergeSpelledOutActivations } from './activations.js';
import { foldAffine, uniformAffineToFormula } from './affine.js';
import { expandLeftovers } from './expand.js';
import { splitLeakyLayers, spreadQuantisation } from './given-quantisation.js';
import { dropIdentities } from './identities.js';
import { bypassSequenceMoves } from './lstm-inputs.js';
import { keepFinalSteps, traceLstmResults } from './lstm-results.js';
import { foldPadding } from './padding.js';
import { rescaleAverages } from './pooling.js';
import { bypassReshapes } from './reshapes.js';
import { mergeSelections, recogniseSelections } from './selections.js';

/** Each changes the network in place, and keeps its real-valued results. */
const PASSES: readonly ((network: Network) => void)[] = [
  dropIdentities,
  bypassReshapes,
  bypassSequenceMoves,
  traceLstmResults,
  keepFinalSteps,
  bypassReshapes,
  recogniseSelections,
  bypassReshapes,
  dropIdentities,
  foldPadding,
  foldAffine,
  uniformAffineToFormula,
  mergeSpelledOutActivations,
  spreadQuantisation,
  expandLeftovers,
  bypassReshapes,
  dropIdentities,
  fuseClips,
  mergePointwise,
  spreadQuantisation,
  splitLeakyLayers,
  rescaleAverages,
  dropIdentities,
  mergeSelections,
  dropIdentities,
];

/** Returns a network with no pad, affine or transposed layers. It takes over the weights of the one given. */
export function simplify(imported: Network): Network {
  let network = pruned(imported);
  for (const pass of PASSES) {
    pass(network);
    // A dead layer would count as a reader, and keep the next pass from merging.
    network = pruned(network);
  }
  return network;
}
