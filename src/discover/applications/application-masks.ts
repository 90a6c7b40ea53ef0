import type { MaskProposal, ProposedMask } from '../personal/propose-masks.js';
import type { Installation } from './find-installations.js';

/** Puts the masks of the known applications in the place of what was proposed for the same columns. */
export function withApplicationMasks({ masks, unmaskable }: MaskProposal, installations: Installation[]): MaskProposal {
  const known = new Map<string, ProposedMask>();
  for (const installation of installations) {
    for (const [name, rule] of Object.entries(installation.application.masks)) {
      for (const found of installation.columns([name])) {
        const column = `${found.table.id}.${found.column.name}`;
        known.set(column, { column, rule: rule ?? 'null' });
      }
    }
  }
  return {
    masks: [...known.values(), ...masks.filter(({ column }) => !known.has(column))],
    unmaskable: unmaskable.filter((column) => !known.has(column)),
  };
}
