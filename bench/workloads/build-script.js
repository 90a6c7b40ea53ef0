/*
 * A workload is `{name, tables(sql, scale)}`, where `sql` is an engine's way of spelling things. A table has:
 *   rows     how many; row n is a pure function of n, counted from 1
 *   columns  {name: [definition, the value for row n]}
 *   key      the primary key's columns; default `id`
 *   links    [{columns, parent, parentColumns = 'id', indexed = true, declared = true}]
 */

export const scaled = (count, scale) => Math.max(1, Math.round(count * scale));

/** Spreads children over `count` parents, so that one parent's children lie on different pages. */
export const scatter = (number, count) => `((${number}) * 48271 % 2147483647 % ${count} + 1)`;

export const link = (columns, parent, options) => ({ columns, parent, ...options });

function tableStatements(sql, name, { rows, columns, key = 'id', links = [] }) {
  const definitions = Object.entries(columns).map(([column, [definition]]) => `${column} ${definition}`);
  const values = Object.values(columns).map(([, value]) => value);
  const stem = (columnList) => `${name}_${columnList.replaceAll(', ', '_')}`;
  const constraints = links
    .filter(({ declared = true }) => declared)
    .map(
      ({ columns, parent, parentColumns = 'id' }) =>
        `constraint ${stem(columns)}_fk foreign key (${columns}) references ${parent} (${parentColumns})`,
    );
  const [inline, added] = sql.declaresLinksInline ? [constraints, []] : [[], constraints];
  return [
    `create table ${name} (${[...definitions, `primary key (${key})`, ...inline].join(', ')});`,
    `insert into ${name} select ${values.join(', ')} from ${sql.series(rows)};`,
    ...links
      .filter(({ indexed = true }) => indexed)
      .map(({ columns }) => `create index ${stem(columns)}_ix on ${name} (${columns});`),
    ...added.map((constraint) => `alter table ${name} add ${constraint};`),
  ];
}

/** The SQL that builds `{name: table}`, listed parents first, in an empty database. */
export function buildScript(sql, tables) {
  const statements = Object.entries(tables).flatMap(([name, table]) => tableStatements(sql, name, table));
  return [sql.beforeBuild, ...statements, sql.afterBuild(Object.keys(tables))].join('\n');
}
