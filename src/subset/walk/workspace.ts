import type { Source } from '../../model/source.js';
import type { Scratch } from '../../spill/scratch.js';

/** What each part of the walk works with: the source to ask, and the scratch space that holds the keys. */
export interface Workspace {
  source: Source;
  scratch: Scratch;
}
