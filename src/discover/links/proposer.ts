import { type Link, listsKeysOf } from '../../model/link.js';
import { type Column, columnsNamed, isUnique, type Table, type ValueType } from '../../model/schema.js';
import { getOrCreate } from '../../util/get-or-create.js';
import { groupBy } from '../../util/group-by.js';
import { ColumnReadings } from './column-readings.js';
import { type Match, NameMatcher } from './name-matcher.js';
import { mayIdentify } from './parent-keys.js';
import { COSTS, KINSHIP, POINTS, WEAKEST_NAME } from './points.js';
import { spellingsOf, TableNames } from './table-names.js';

/** A proposal is a link that names suggest, before any value is read. The column that names the parent comes first. */
export interface Proposal extends Omit<Link, 'key'> {
  /** This says how plainly the names point at the parent, on the scale of `POINTS`. */
  points: number;
}

const familyOf = ({ kind }: ValueType): string => (kind === 'decimal' ? 'integer' : kind);
const byPoints = (a: Proposal, b: Proposal): number => b.points - a.points;

/** Returns the type of a column's values, or of their elements if it holds lists. */
function elementOf({ type }: Column): ValueType {
  if (type.kind === 'json') return { kind: 'any' };
  return type.kind === 'array' ? type.element : type;
}

/** Returns what a difference in type costs, or undefined if one column cannot hold the other's values. */
function typeCost(column: Column, key: Column): number | undefined {
  const families = [familyOf(elementOf(column)), familyOf(key.type)];
  if (families[0] === families[1] || families.includes('any')) return 0;
  if (!families.includes('text') || families.includes('bytes')) return undefined;
  return families.includes('uuid') ? 0 : COSTS.otherType;
}

/** Proposes parents by names and types alone. Each list that it returns has the likeliest first. */
export class Proposer {
  readonly names: TableNames;
  readonly readings: ColumnReadings;
  private readonly matcher: NameMatcher;
  /** These are the tables with a composite primary key, by the name of its last column. */
  private readonly composites = new Map<string, Table[]>();

  constructor(tables: readonly Table[]) {
    this.names = new TableNames(tables);
    this.readings = new ColumnReadings(tables);
    this.matcher = new NameMatcher(tables, this.readings, this.names);
    for (const table of tables.filter((each) => this.hasCompositeOfIdentifiers(each))) {
      const [last] = columnsNamed(table, table.primaryKey.slice(-1));
      for (const name of this.readings.plainNames(last)) getOrCreate(this.composites, name, () => []).push(table);
    }
  }

  /** Returns the parents that a column's name suggests. */
  forColumn(child: Table, column: Column): Proposal[] {
    if (!mayIdentify(elementOf(column)) || column.generatedKey || this.isOwnCounter(child, column)) return [];
    if (this.maySharePrimaryKey(child, column)) return this.toTables(child, column, this.names.extendedBy(child));
    const proposals = this.proposalsOf(this.matcher.matchesOf(child, column), child, column);
    const own = proposals.find(({ parentColumns }) => parentColumns[0] === column);
    if (!own) return proposals.filter(({ points }) => points >= (column.autoIncrement ? POINTS.key : WEAKEST_NAME));
    // A key is a link only if its name fits another table better than its own. Part of a key may be any plain link.
    const isBetter = ({ points, columns }: Proposal): boolean =>
      points >= POINTS.key && (points > own.points || columns.length < own.columns.length);
    return proposals.filter((proposal) => proposal.parent !== child && isBetter(proposal));
  }

  /** Returns the links from a column to the keys of some tables, which something other than its name has pointed at. */
  toTables(child: Table, column: Column, tables: Table[]): Proposal[] {
    const matches = tables
      .filter((table) => !this.names.isShadowed(table, child))
      .flatMap((table) => this.matcher.keysOf(table))
      .filter(({ rank, marker, isOwn }) => rank === 'primary' || (isOwn && (marker === 'id' || marker === 'uuid')))
      .map((key) => ({ key, points: POINTS.table }));
    return this.proposalsOf(matches, child, column);
  }

  /** Returns the links to tables whose composite primary key the child has, name for name. */
  toCompositeKeys(child: Table): Proposal[] {
    const names = child.columns.flatMap((column) => this.readings.plainNames(column));
    const parents = names.flatMap((name) => this.composites.get(name) ?? []);
    const proposals = [...new Set(parents)].flatMap((parent) => {
      const parentColumns = columnsNamed(parent, parent.primaryKey);
      const columns = this.namesakesIn(child, parentColumns);
      if (!columns || parent === child || this.names.isShadowed(parent, child)) return [];
      // Two tables with the same key are peers, unless one is named after the other.
      if (isUnique(child, columns) && !this.names.isNamedAfter(child, parent)) return [];
      return { child, columns, parent, parentColumns, points: POINTS.ending + this.closeness(child, parent) };
    });
    return proposals.sort(byPoints);
  }

  /** A key such as `(campus, year)` or `(tenant_id, id)` is in other tables too, without being pointed at. */
  private hasCompositeOfIdentifiers(table: Table): boolean {
    const columns = columnsNamed(table, table.primaryKey);
    const readings = columns.map((column) => this.readings.of(column));
    const isMarked = readings.some(([{ marker }]) => marker);
    const isNamed = readings.every(
      (ways) => !ways[0].marker || ways.some(({ stem, marker }) => marker && stem.length > 0),
    );
    return columns.length > 1 && isMarked && isNamed && columns.every(({ type }) => mayIdentify(type));
  }

  /** Tells whether a column is a primary key `id` of UUIDs. Counters would be the same in two tables by chance. */
  private maySharePrimaryKey(table: Table, column: Column): boolean {
    const isKey = table.primaryKey.length === 1 && table.primaryKey[0] === column.name;
    return isKey && /^(uu)?id$/i.test(column.name) && column.type.kind === 'uuid';
  }

  /** `blog_categories.category_id` numbers its own rows if it counts up, even beside a table `categories`. */
  private isOwnCounter(table: Table, column: Column): boolean {
    const core = this.names.core(table);
    return (
      column.autoIncrement === true && spellingsOf(this.readings.of(column)[0].stem).some((text) => core.endsWith(text))
    );
  }

  /** Turns matches into proposals, one for each key that the child's columns can hold. */
  private proposalsOf(matches: Match[], child: Table, column: Column): Proposal[] {
    const proposals = [...groupBy(matches, ({ key }) => key)].flatMap(([key, ways]) => {
      const scope = this.namesakesIn(child, key.scope);
      const cost = typeCost(column, key.column);
      if (!scope || scope.includes(column) || cost === undefined) return [];
      if (scope.length > 0 && listsKeysOf(column, key.column)) return [];
      const named = Math.max(...ways.map(({ points }) => points));
      return {
        child,
        columns: [column, ...scope],
        parent: key.table,
        parentColumns: [key.column, ...key.scope],
        points: named - cost - COSTS.rank[key.rank] + this.closeness(child, key.table),
      };
    });
    return proposals.sort(byPoints);
  }

  /** Returns the child's columns that have the same names and types as some others, if it has them all. */
  private namesakesIn(child: Table, others: Column[]): Column[] | undefined {
    const columns = others.flatMap((other) => {
      const namesake = this.readings.namesakeIn(child, other);
      return namesake?.type.kind === other.type.kind ? namesake : [];
    });
    return new Set(columns).size === others.length ? columns : undefined;
  }

  /** Returns the few points that decide between namesakes. */
  private closeness(child: Table, parent: Table): number {
    const { names } = this;
    const [own, other] = [names.prefix(child), names.prefix(parent)];
    const isElsewhere = child.schema !== parent.schema || (other !== '' && other !== own);
    const isKin = (other !== '' && other === own) || child.name.startsWith(parent.name);
    return (
      (isElsewhere ? -COSTS.elsewhere : 0) + (isKin ? KINSHIP : 0) + (names.isNamedAfter(child, parent) ? KINSHIP : 0)
    );
  }
}
