import { downward, type Link } from '../model/link.js';
import type { Column, Table } from '../model/schema.js';
import { orderGroups, reachable } from '../util/graph-algorithms.js';
import type { Spelling } from './spelling.js';

const nullableIn = (link: Link): Column[] => link.columns.filter((column) => column.nullable && !column.generated);

/**
 * Deletes the rows that `matches` finds and all rows below them. Their keys are gathered in temporary tables, parents
 * first, and the rows go in the opposite order. A link that leads back up a cycle of tables is set to NULL.
 */
export function deletion(matches: Map<Table, string[]>, allLinks: Link[], spelling: Spelling): string[] {
  const plain = allLinks.filter((link) => link.key.where === undefined);
  const below = reachable(matches.keys(), downward(plain));
  const links = plain.filter((link) => below.has(link.parent));
  const firm = downward(links.filter((link) => nullableIn(link).length === 0));
  const tables = orderGroups(orderGroups([...below], firm).flat(), downward(links)).flat();

  const keysOf = (table: Table): string => `subset_gone_${tables.indexOf(table) + 1}`;
  const among = (columns: Column[], { parent, parentColumns }: Link): string =>
    `(${spelling.columns(columns)}) IN (SELECT ${spelling.columns(parentColumns)} FROM ${keysOf(parent)})`;
  const [gather, unlink, remove, drop]: string[][] = [[], [], [], []];

  for (const [position, table] of tables.entries()) {
    const name = spelling.table(table);
    const up = links.filter((link) => link.child === table);
    const loops = up.filter((link) => link.parent === table);
    const conditions = [...(matches.get(table) ?? [])];
    for (const link of up) {
      const cleared = nullableIn(link).map((column) => `${spelling.column(column)} = NULL`);
      if (tables.indexOf(link.parent) < position) {
        conditions.push(among(link.columns, link));
      } else if (cleared.length > 0) {
        unlink.push(`UPDATE ${name} SET ${cleared.join(', ')} WHERE ${among(link.columns, link)};`);
      }
    }
    const doomed = [...conditions, ...loops.map((link) => among(link.parentColumns, link))];
    remove.unshift(doomed.map((condition) => `DELETE FROM ${name} WHERE ${condition};`).join('\n'));

    const referenced = [
      ...new Set(links.filter((link) => link.parent === table).flatMap((link) => link.parentColumns)),
    ];
    if (referenced.length === 0) continue;
    const create = (temporary: string, query: string): void => {
      gather.push(`CREATE TEMPORARY TABLE ${temporary} AS ${query};`);
      drop.push(spelling.dialect.dropTemporary(temporary));
    };
    const select = `SELECT ${spelling.columns(referenced)} FROM ${name} WHERE`;
    const found = loops.length > 0 ? `${keysOf(table)}_tops` : keysOf(table);
    create(found, `${select} 1 = 0`);
    for (const condition of conditions) gather.push(`INSERT INTO ${found} ${select} ${condition};`);
    if (loops.length === 0) continue;
    const joins = loops.map(
      (link) => `(${spelling.columns(link.columns, 'c.')}) = (${spelling.columns(link.parentColumns, 'p.')})`,
    );
    const step = `SELECT ${spelling.columns(referenced, 'c.')} FROM ${name} c JOIN subset_tree p ON ${joins.join(' OR ')}`;
    create(
      keysOf(table),
      `WITH RECURSIVE subset_tree AS (SELECT * FROM ${found} UNION ${step}) SELECT * FROM subset_tree`,
    );
  }
  return [...gather, ...unlink, ...remove, ...drop];
}
