import { type Link, linksOf } from '../../model/link.js';
import { type Column, keyOf, type Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { applicationLinks } from '../applications/application-links.js';
import type { Samples } from '../samples.js';
import { type Choice, chooseParent, withRareValues } from './choose-parent.js';
import { type FoundLink, foundLinkOf } from './found-link.js';
import { POINTS } from './points.js';
import { PolymorphicPairs } from './polymorphic-pairs.js';
import { type Proposal, Proposer } from './proposer.js';

export type { FoundLink };

type Ends = Omit<Link, 'key'>;

/** Tells whether a link only follows a copied name or code, as `product_name` does beside `product_id`. */
function isCopy(link: Ends, others: Ends[]): boolean {
  const key = keyOf(link.parent);
  const endsAtKey = ({ parent, parentColumns }: Ends): boolean =>
    parent === link.parent && key.includes(parentColumns[0]);
  return !endsAtKey(link) && others.some(endsAtKey);
}

/** Searches one table at a time. It reads a table only if the name of a column that has no link suggests one. */
class LinkSearch {
  private readonly proposer: Proposer;
  private readonly pairs: PolymorphicPairs;

  constructor(private readonly samples: Samples) {
    this.proposer = new Proposer(samples.source.schema.tables);
    this.pairs = new PolymorphicPairs(this.proposer, samples);
  }

  /** `known` are the links that leave the table already. */
  async inTable(table: Table, known: Link[]): Promise<Choice[]> {
    const typeColumns = this.pairs.typeColumnsOf(table, known);
    const choices: Choice[] = [];
    for (const column of table.columns) {
      const using = known.filter(({ columns }) => columns.includes(column));
      if (using.some(({ key }) => key.where === undefined)) continue;
      const found = await this.forColumn(table, column, typeColumns);
      // A column whose links all have a `where` can only lack one for a further type.
      const isNew = (choice: Choice): boolean =>
        using.length === 0 || ('type' in choice && !using.some(({ parent }) => parent === choice.proposal.parent));
      choices.push(...found.filter(isNew));
    }
    const sure = [...known, ...choices.filter(({ doubt }) => !doubt).map(({ proposal }) => proposal)];
    const composites = this.proposer.toCompositeKeys(table).filter(({ parent, columns }) => {
      // Whoever has given each of the columns a link would have given them this one too.
      const isSettled = columns.every((column) => known.some((link) => link.columns.includes(column)));
      return !isSettled && !sure.some((link) => link.parent === parent);
    });
    const namesOf = ({ columns }: Proposal): string => JSON.stringify(columns.map(({ name }) => name).sort());
    for (const rivals of groupBy(composites, namesOf).values()) choices.push(...(await this.choose(rivals)));
    return choices.filter((choice) => 'type' in choice || !isCopy(choice.proposal, sure));
  }

  private async forColumn(table: Table, column: Column, typeColumns: Map<Column, Column>): Promise<Choice[]> {
    const { contentTypes } = this.pairs;
    if (contentTypes && column.type.kind === 'integer' && [...typeColumns.values()].includes(column)) {
      return this.choose(this.proposer.toTables(table, column, [contentTypes]));
    }
    const plain = await this.choose(this.proposer.forColumn(table, column));
    const typeColumn = typeColumns.get(column);
    if (!typeColumn) return plain;

    const { choices, types } = await this.pairs.choices(table, column, typeColumn);
    const named = plain.find(({ proposal }) => proposal.points >= POINTS.relative);
    // `payment_type` beside `payment_id` may be an ordinary column, one of whose values happens to name a table.
    const isAmongTypes = choices.some(({ proposal }) => proposal.parent === named?.proposal.parent);
    if (named && !named.doubt && !isAmongTypes && choices.length <= types / 2) return plain;
    if (choices.length > 0) return choices;
    return plain.map((choice) => ({ ...choice, doubt: choice.doubt ?? `${typeColumn.name} may name other tables` }));
  }

  private async choose(proposals: Proposal[]): Promise<Choice[]> {
    if (proposals.length === 0) return [];
    const choice = await chooseParent(proposals, await withRareValues(proposals[0], this.samples), this.samples);
    return choice ? [choice] : [];
  }
}

/** Finds the links that `known` lacks, the sure ones first. Names propose them, and sampled values decide. */
export async function findLinks(samples: Samples, known: readonly Link[]): Promise<FoundLink[]> {
  const { schema, quoter } = samples.source;
  const { links, described } = applicationLinks(schema.tables, known);
  const found: FoundLink[] = links.map((link) => ({ ...link, sure: true }));
  const search = new LinkSearch(samples);
  // A column that points into an excluded schema has its link too, though no graph holds it.
  const leaving = linksOf([...schema.tables, ...(schema.outside?.tables ?? [])], schema.outside?.foreignKeys ?? []);
  const knownByChild = groupBy([...known, ...leaving], ({ child }) => child);
  for (const table of schema.tables.filter((each) => !described.has(each))) {
    const choices = await search.inTable(table, knownByChild.get(table) ?? []);
    found.push(...choices.map((choice) => foundLinkOf(choice, quoter)));
  }
  return found.sort((a, b) => Number(b.sure) - Number(a.sure));
}
