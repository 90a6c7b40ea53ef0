import type { MaskRuleName as RuleName } from '../../model/job.js';
import type { PersonalColumn } from './personal-columns.js';

/** An entry of `mask` is a `table.column` and its rule. */
export type MaskEntry = [pattern: string, rule: RuleName];

/** These rules are tried for a column that is too narrow for its masked value, or is linked to one with another rule. */
const FALLBACKS: RuleName[] = ['scramble', 'hash'];

export const entryOf = ({ table, column, rule }: PersonalColumn): MaskEntry => [`${table.id}.${column.name}`, rule];

/** Returns the wanted masks that can stand together, with a fallback where the best rule cannot. */
export async function acceptedMasks(
  wanted: MaskEntry[],
  accepts: (entries: MaskEntry[]) => Promise<boolean>,
): Promise<MaskEntry[]> {
  const kept: MaskEntry[] = [];
  const keep = async (entries: MaskEntry[]): Promise<boolean> => {
    const accepted = await accepts([...kept, ...entries]);
    if (accepted) kept.push(...entries);
    return accepted;
  };
  // Each check goes over the whole schema and few entries fail, so halving finds them soonest.
  const settle = async (entries: MaskEntry[]): Promise<void> => {
    if (entries.length === 0 || (await keep(entries))) return;
    if (entries.length === 1) {
      const [[pattern]] = entries;
      for (const rule of FALLBACKS) {
        if (await keep([[pattern, rule]])) break;
      }
      return;
    }
    const half = Math.floor(entries.length / 2);
    await settle(entries.slice(0, half));
    await settle(entries.slice(half));
  };
  await settle(wanted);
  return kept;
}
