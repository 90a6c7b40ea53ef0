import type { MaskOptions } from '../../model/job.js';
import type { MaskKey } from '../keyed/mask-key.js';
import type { Permuter } from '../keyed/permuter.js';
import type { ColumnLimits } from './column-limits.js';
import type { Words } from './words.js';

/** A keyed rule derives its output with these. */
export interface RuleTools {
  /** The key makes choices that look random, and that only the value and `mask_secret` decide. */
  key: MaskKey;
  /** The permuter serves outputs that have to be one-to-one. */
  permuter: Permuter;
  limits: ColumnLimits;
  options: MaskOptions;
  /** Prepares another rule as for a text column of any length, with this rule's options, and by default its uniqueness. */
  standIn(rule: 'email' | 'phone' | 'ip' | 'credit_card' | 'scramble', unique?: boolean): Promise<MaskText>;
  /** Loads the word lists, which is slow, so only the rules that need them call it. */
  words(): Promise<Words>;
}

/** Returns the masked form of a value's text. */
export type MaskText = (text: string) => string;
