/** What a page hands to the script that draws its charts. */
import type { Priced } from '../explore/front.js';
import type { LayerNoise } from '../noise/measure.js';
import type { Activity } from '../profile/activity.js';
import type { LayerProfile } from '../profile/layers.js';
import type { MemoryMap } from '../profile/memory.js';

export interface ProfileData {
  kind: 'profile';
  /** Where the layers' cycles and bytes come from. */
  source: 'counted' | 'predicted' | 'modelled';
  clockMHz: number;
  peakGops: number;
  /** What the engine's ports can get from DDR. */
  gigabytesPerSecond: number;
  layers: LayerProfile[];
  activities: Activity[];
  memory: MemoryMap;
  capacityBytes: Record<keyof MemoryMap, number>;
  noise?: LayerNoise[];
}

export interface ExploreData {
  kind: 'explore';
  clockMHz: number;
  front: Priced[];
  dominated: Priced[];
  best: Priced;
}

export type PageData = ProfileData | ExploreData;
