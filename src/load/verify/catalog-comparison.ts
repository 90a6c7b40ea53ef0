import { describeLink, type Link } from '../../model/link.js';
import type { ForeignKey, Index, LinkAction, Schema, Table } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { isSameList } from '../../util/is-same-list.js';
import { matching } from '../../util/matching.js';
import { columnFaults } from './column-faults.js';
import type { Comparison, Difference } from './difference.js';
import { sameExpression } from './same-expression.js';

/** A difference within a table has that table as its subject, which `ofTable` fills in. */
type TableDifference = Omit<Difference, 'subjects'>;

/** Returns a link's pairs of columns, in an order that does not depend on how it was declared. */
function columnPairsOf({ columns, parentColumns }: ForeignKey): string[] {
  return columns.map((name, at) => JSON.stringify([name, parentColumns[at]])).sort();
}

/** Compares the destination's catalog with the tables, links and objects that were meant to be there. */
export class CatalogComparison {
  private readonly tablesByName: Map<string, Table[]>;
  private readonly linksByChild: Map<string, ForeignKey[]>;

  constructor(
    private readonly found: Schema,
    private readonly comparison: Comparison,
    /** Tables are told apart by their schema as well as by their name. */
    private readonly hasSchemas: boolean,
  ) {
    this.tablesByName = groupBy(found.tables, ({ name }) => name.toLowerCase());
    this.linksByChild = groupBy(found.foreignKeys, ({ child }) => child);
  }

  ofTable(meant: Table): Difference[] {
    const found = this.find(meant);
    const subjects = [meant.name];
    if (!found) return [{ text: `table ${meant.id} is missing`, names: [[`table ${meant.id}`]], subjects }];
    const differences = [
      ...this.ofColumns(meant, found),
      ...this.ofKeysAndIndexes(meant, found),
      ...this.ofChecks(meant, found),
    ];
    if (meant.partitioning && !found.partitioning) {
      differences.push({ text: `${meant.id} is not partitioned`, names: [[meant.id, 'partitioning']] });
    }
    return differences.map((difference) => ({ ...difference, subjects }));
  }

  ofLink(link: Link): Difference[] {
    const child = this.find(link.child);
    if (!child) return [];
    const parent = this.find(link.parent);
    const candidates = (this.linksByChild.get(child.id) ?? []).filter(
      (key) => key.parent === parent?.id && isSameList(columnPairsOf(key), columnPairsOf(link.key)),
    );
    if (candidates.some((key) => this.actsAlike(link.key, key))) return [];
    return [
      {
        text: `link ${describeLink(link)} ${candidates.length === 0 ? 'is missing' : 'has other actions'}`,
        names: [[link.key.name], [describeLink(link)]],
        subjects: [link.child.name, link.parent.name],
      },
    ];
  }

  /** Views, routines, triggers and the like are compared by kind and name. */
  ofObjects(meant: Schema['objects']): Difference[] {
    const idOf = ({ kind, name }: Schema['objects'][number]): string => `${kind} ${name}`.toLowerCase();
    const present = new Set(this.found.objects.map(idOf));
    return meant
      .filter((object) => !present.has(idOf(object)))
      .map(({ kind, name }) => ({ text: `${kind} ${name} is missing`, names: [[name]], subjects: [name] }));
  }

  private find({ schema, name }: Table): Table | undefined {
    const namesakes = this.tablesByName.get(name.toLowerCase()) ?? [];
    const inSchema = namesakes.filter((table) => !this.hasSchemas || table.schema === schema);
    return matching(inSchema, name, (table) => [table.name])[0];
  }

  private ofColumns(meant: Table, found: Table): TableDifference[] {
    const foundColumns = new Map(found.columns.map((column) => [column.name, column]));
    return meant.columns.flatMap((column) => {
      const own = foundColumns.get(column.name);
      const faults = own
        ? columnFaults(column, own, { comparison: this.comparison, schema: this.found })
        : ['is missing'];
      const name = `${meant.id}.${column.name}`;
      return faults.map((fault) => ({ text: `${name} ${fault}`, names: [[name]] }));
    });
  }

  private ofKeysAndIndexes(meant: Table, found: Table): TableDifference[] {
    const differences: TableDifference[] = [];
    if (meant.primaryKey.length > 0 && !isSameList(meant.primaryKey, found.primaryKey)) {
      differences.push({ text: `the primary key of ${meant.id} is missing`, names: [[meant.id, 'primary key']] });
    }
    for (const index of meant.indexes) {
      if (found.indexes.some((candidate) => this.servesAs(candidate, index))) continue;
      const fault = found.indexes.some(({ name }) => name === index.name) ? 'differs' : 'is missing';
      differences.push({ text: `index ${index.name} on ${meant.id} ${fault}`, names: [[index.name, meant.id]] });
    }
    return differences;
  }

  private servesAs(found: Index, meant: Index): boolean {
    if (found.unique !== meant.unique || !isSameList(found.columns, meant.columns)) return false;
    if (found.special !== meant.special || (meant.nullsNotDistinct && !found.nullsNotDistinct)) return false;
    return this.comparison === 'structural' || sameExpression(meant.expression, found.expression, this.found);
  }

  private ofChecks(meant: Table, found: Table): TableDifference[] {
    const spare = [...found.checks];
    const unmatched = meant.checks.filter((check) => {
      const at = spare.findIndex(
        ({ name, expression }) =>
          sameExpression(check.expression, expression, this.found) ||
          (this.comparison === 'structural' && name === check.name),
      );
      if (at >= 0) spare.splice(at, 1);
      return at < 0;
    });
    // Another kind of server may both rename a check and print it in other words, so there only their number tells.
    if (this.comparison === 'structural' && spare.length >= unmatched.length) return [];
    return unmatched.map((check) => {
      const fault = spare.some(({ name }) => name === check.name) ? 'differs' : 'is missing';
      return { text: `check ${check.name} on ${meant.id} ${fault}`, names: [[check.name]] };
    });
  }

  private actsAlike(meant: ForeignKey, found: ForeignKey): boolean {
    // RESTRICT and NO ACTION both refuse the change, and some servers print the one for the other.
    const effect = (action: LinkAction = 'NO ACTION'): LinkAction => (action === 'RESTRICT' ? 'NO ACTION' : action);
    if (effect(meant.onDelete) !== effect(found.onDelete)) return false;
    if (effect(meant.onUpdate) !== effect(found.onUpdate)) return false;
    if (meant.onDeleteColumns && !isSameList(meant.onDeleteColumns, found.onDeleteColumns ?? [])) return false;
    return (meant.deferral === 'deferred') === (found.deferral === 'deferred');
  }
}
