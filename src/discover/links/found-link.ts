import { toKeyPart } from '../../codec/keys.js';
import type { KeyPart } from '../../model/keys.js';
import { type Link, listsKeysOf } from '../../model/link.js';
import type { Column, ForeignKey } from '../../model/schema.js';
import type { Source } from '../../model/source.js';
import type { Choice } from './choose-parent.js';
import type { TypeChoice } from './polymorphic-pairs.js';

/** This is a link that the database does not declare. A `where` that it needs is in `link.key.where`. */
export interface FoundLink {
  link: Link;
  /** The values bear the names out. A link that is not sure is only worth a look. */
  sure: boolean;
  /** This sentence says what speaks for the link, or against it. It holds no value from the data. */
  evidence: string;
}

function conditionOf(choice: Choice | TypeChoice, { quote, literal }: Source['quoter']): string | undefined {
  const compare = (column: Column, comparator: string, value: KeyPart): string => {
    const part = toKeyPart(value, column);
    return `${quote(column.name)} ${comparator} ${Number.isSafeInteger(part) ? part : literal(part)}`;
  };
  const { columns, parentColumns } = choice.proposal;
  const standIns = listsKeysOf(columns[0], parentColumns[0]) ? [] : (choice.check?.standIns ?? []);
  const conditions = standIns.map((value) => compare(columns[0], '<>', value)).sort();
  if ('type' in choice) conditions.unshift(compare(choice.typeColumn, '=', choice.type));
  return conditions.length > 0 ? conditions.join(' AND ') : undefined;
}

function evidenceOf(choice: Choice | TypeChoice): string {
  const { proposal, check, doubt } = choice;
  const clue = 'type' in choice ? `${choice.typeColumn.name} names` : 'The name suggests';
  const values = check?.tried ? `, which has ${check.found} of ${check.tried} sampled values` : '';
  return `${clue} ${proposal.parent.id}${values}${doubt ? `, but ${doubt}` : ''}.`;
}

/** Writes a choice out as a link, with its condition in the source's SQL. */
export function foundLinkOf(choice: Choice | TypeChoice, quoter: Source['quoter']): FoundLink {
  const { child, parent } = choice.proposal;
  // The columns of a composite key go in the parent's order.
  const pairs = choice.proposal.parentColumns
    .map((to, at) => ({ from: choice.proposal.columns[at], to }))
    .sort((a, b) => parent.primaryKey.indexOf(a.to.name) - parent.primaryKey.indexOf(b.to.name));
  const columns = pairs.map(({ from }) => from);
  const parentColumns = pairs.map(({ to }) => to);
  const key: ForeignKey = {
    name: [child, ...columns].map(({ name }) => name).join('_'),
    origin: 'inferred',
    child: child.id,
    columns: columns.map(({ name }) => name),
    parent: parent.id,
    parentColumns: parentColumns.map(({ name }) => name),
    where: conditionOf(choice, quoter),
  };
  return { link: { key, child, columns, parent, parentColumns }, sure: !choice.doubt, evidence: evidenceOf(choice) };
}
