import type { Link } from '../../model/link.js';
import type { Column, Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { applicationLinks } from '../application-links.js';
import type { Samples } from '../samples.js';
import { type Choice, chooseParent } from './choose-parent.js';
import { type FoundLink, foundLinkOf } from './found-link.js';
import { PolymorphicPairs } from './polymorphic.js';
import { type Proposal, Proposer } from './proposer.js';

export type { FoundLink };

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
    const choices: Choice[] = [];
    for (const column of table.columns) {
      const using = known.filter(({ columns }) => columns.includes(column));
      if (using.some(({ key }) => key.where === undefined)) continue;
      const found = await this.forColumn(table, column);
      // A column whose links all have a `where` can only lack one for a further type.
      const isNew = (choice: Choice): boolean =>
        using.length === 0 || ('type' in choice && !using.some(({ parent }) => parent === choice.proposal.parent));
      choices.push(...found.filter(isNew));
    }
    const linked = (): Pick<Link, 'parent' | 'columns'>[] => [...known, ...choices.map(({ proposal }) => proposal)];
    const composites = groupBy(this.proposer.toCompositeKeys(table), ({ columns }) =>
      columns
        .map(({ name }) => name)
        .sort()
        .join(),
    );
    for (const proposals of composites.values()) {
      // Where the database declares a link for each of the columns, it would have declared this one too.
      const isDeclared = proposals[0].columns.every((column) => known.some(({ columns }) => columns.includes(column)));
      if (isDeclared || proposals.some(({ parent }) => linked().some((link) => link.parent === parent))) continue;
      choices.push(...(await this.choose(proposals.sort((a, b) => b.points - a.points))));
    }
    return choices;
  }

  private async forColumn(table: Table, column: Column): Promise<Choice[]> {
    const typeColumn = this.pairs.typeColumnOf(table, column);
    const plain = await this.choose(this.proposalsFor(table, column));
    if (!typeColumn) return plain;
    const { choices, types } = await this.pairs.choices(table, column, typeColumn);
    // `payment_type` beside `payment_id` may be an ordinary column, one of whose values happens to name a table.
    const isPlain = plain.some(
      ({ proposal, doubt }) =>
        !doubt && choices.length <= types / 2 && !choices.some((choice) => choice.proposal.parent === proposal.parent),
    );
    return isPlain || choices.length === 0 ? plain : choices;
  }

  private proposalsFor(table: Table, column: Column): Proposal[] {
    const { contentTypes } = this.pairs;
    const isContentType =
      contentTypes && table.columns.some((other) => this.pairs.typeColumnOf(table, other) === column);
    return isContentType && column.type.kind === 'integer'
      ? this.proposer.toTables(table, column, [contentTypes])
      : this.proposer.forColumn(table, column);
  }

  private async choose(proposals: Proposal[]): Promise<Choice[]> {
    if (proposals.length === 0) return [];
    const choice = await chooseParent(proposals, await this.samples.of(proposals[0].child), this.samples);
    return choice ? [choice] : [];
  }
}

/** Finds the links that `known` lacks. Names propose them, and sampled values decide. */
export async function findLinks(samples: Samples, known: readonly Link[]): Promise<FoundLink[]> {
  const { schema, quoter } = samples.source;
  const { links, described } = applicationLinks(schema.tables, known);
  const found: FoundLink[] = links.map((link) => ({ ...link, sure: true }));
  const search = new LinkSearch(samples);
  const knownByChild = groupBy(known, ({ child }) => child);
  for (const table of schema.tables.filter((each) => !described.has(each))) {
    const choices = await search.inTable(table, knownByChild.get(table) ?? []);
    found.push(...choices.map((choice) => foundLinkOf(choice, quoter)));
  }
  return found;
}
