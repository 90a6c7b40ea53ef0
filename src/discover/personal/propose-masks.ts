import { planMasking } from '../../mask/index.js';
import type { Context } from '../../model/context.js';
import type { Quoter } from '../../model/engine.js';
import type { Walk } from '../../model/walk.js';
import { NameResolver } from '../../reflect/name-resolver.js';
import type { Samples } from '../samples.js';
import { acceptedMasks, entryOf, type MaskEntry } from './accepted-masks.js';
import { personalColumns } from './personal-columns.js';

/** This is one entry of `mask`. */
export interface ProposedMask {
  /** The column is given as `table.column`. */
  column: string;
  /** This is plain JSON, as a config has it: a rule's name, an object or a list. */
  rule: string | object;
  /** This says why, where the column's name does not. It holds no sampled value. */
  comment?: string;
}

export interface MaskProposal {
  masks: ProposedMask[];
  /** These columns look personal, and no rule fits them. Each is given as `table.column`. */
  unmaskable: string[];
}

export interface MaskProposalInput {
  samples: Samples;
  /** This renders the keys in a list's conditions. */
  quoter: Quoter;
  /** The walk has all the links that the config will have, as linked columns are masked alike. */
  walk: Walk;
  /** The mask stage's remarks on rules that are only tried go here, and are not meant for the user. */
  quiet: Context;
}

/** Finds the personal columns, and gives each a rule that the mask stage accepts. */
export async function proposeMasks({ walk, quiet }: MaskProposalInput): Promise<MaskProposal> {
  const accepts = async (entries: MaskEntry[]): Promise<boolean> => {
    const names = new NameResolver(walk.graph.schema, () => undefined);
    await planMasking({ rules: entries.map(([name, rule]) => [name, { rule }]), strict: false }, walk, names, quiet);
    return names.mistakes.length === 0;
  };
  const wanted = walk.graph.schema.tables.flatMap(personalColumns).map(entryOf);
  const masked = new Map(await acceptedMasks(wanted, accepts));
  return {
    masks: [...masked].map(([column, rule]) => ({ column, rule })),
    unmaskable: wanted.map(([name]) => name).filter((name) => !masked.has(name)),
  };
}
