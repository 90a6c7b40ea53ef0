import { type Column, type Index, type Schema, type Table, tableId } from '../../model/schema.js';
import { groupBy } from '../../util/group-by.js';
import { doubleQuote } from '../sql/dialect.js';
import { type CatalogCounter, COUNTERS, counterFeatures, readNextValues } from './catalog/catalog-counters.js';
import { type CatalogLink, foreignKeysOf, LINKS } from './catalog/catalog-links.js';
import { OBJECTS } from './catalog/catalog-objects.js';
import {
  namesOf,
  newerColumn,
  notInExtension,
  RELATIONS,
  rootOf,
  TABLES,
  USER_SCHEMA,
  WITH_TABLES,
} from './catalog/catalog-sql.js';
import type { PostgresSession } from './session.js';
import { type CatalogType, describeType } from './types.js';

export { notInExtension, USER_SCHEMA };

interface Found {
  relations: {
    oid: number;
    root: number;
    schema: string;
    name: string;
    kind: string;
    rows: number;
    key: string | null;
  }[];
  columns: {
    owner: number;
    name: string;
    type: number;
    modifier: number;
    declared: string;
    required: boolean;
    identity: boolean;
    generated: boolean;
    expression: string | null;
    /** Only if it takes unlike spellings for equal. */
    collation: string | null;
  }[];
  types: CatalogType[];
  indexes: (Pick<Index, 'name' | 'unique'> & {
    owner: number;
    columns: (string | null)[];
    primary: boolean;
    descending: boolean[];
    nullsNotDistinct: boolean | null;
    special: string | null;
    expression: string | null;
  })[];
  links: CatalogLink[];
  counters: CatalogCounter[];
  heirs: { heir: number; ancestor: number }[];
  checks: { owner: number; name: string; expression: string }[];
  objects: Schema['objects'];
  namespaces: { name: string }[];
}

const QUERIES: Record<keyof Found, string> = {
  relations: `SELECT c.oid::int8, ${rootOf('c.oid')} AS root, n.nspname AS schema, c.relname AS name, c.relkind AS kind,
      CASE WHEN c.relkind = 'p' THEN 0 WHEN c.reltuples > 0 THEN c.reltuples::int8
        ELSE coalesce((SELECT pg_stat_get_live_tuples(c.oid)), 0) END AS rows,
      CASE WHEN c.relkind = 'p' THEN pg_get_partkeydef(c.oid) END AS key
    FROM ${RELATIONS} AND c.relkind IN ('r', 'p', 'f') ORDER BY n.nspname, c.relname`,
  columns: `SELECT attrelid::int8 AS owner, attname AS name, atttypid::int8 AS type, atttypmod AS modifier,
      format_type(atttypid, atttypmod) AS declared, attidentity <> '' AS identity,
      attnotnull AND (attrelid, attnum) NOT IN (SELECT conrelid, conkey[1] FROM pg_constraint
        WHERE contype = 'n' AND conrelid <> 0 AND NOT convalidated) AS required,
      attgenerated <> '' AS generated, pg_get_expr(adbin, adrelid) AS expression,
      (SELECT format('%s.%I', collnamespace::regnamespace, collname) FROM pg_collation
        WHERE oid = attcollation AND NOT collisdeterministic) AS collation
    FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attnum > 0 AND NOT attisdropped AND attrelid IN (${TABLES} WHERE NOT relispartition) ORDER BY attrelid, attnum`,
  types: `WITH RECURSIVE used (oid) AS (
      SELECT atttypid FROM pg_attribute WHERE attnum > 0 AND attrelid IN (${TABLES})
      UNION SELECT unnest(ARRAY[typbasetype, typelem]) FROM used JOIN pg_type t ON t.oid = used.oid)
    SELECT t.oid::int8, CASE WHEN typnamespace = 'pg_catalog'::regnamespace THEN typname END AS "builtIn", typname AS name,
      format('%s.%I', typnamespace::regnamespace, typname) AS cast, typbasetype::int8 AS base, typtypmod AS modifier,
      CASE WHEN typinput = 'array_in'::regproc THEN typelem::int8 ELSE 0 END AS element, typdelim AS delimiter,
      typnotnull AS required, typdefault AS default, CASE WHEN typtype = 'e' THEN
        ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END AS labels
    FROM used JOIN pg_type t ON t.oid = used.oid`,
  indexes: `SELECT indrelid::int8 AS owner, relname AS name, indisunique AS unique, indisprimary AS primary,
      ${namesOf('indrelid', '(indkey::int2[])[0:indnkeyatts - 1]')} AS columns,
      ARRAY(SELECT flags & 1 = 1 FROM unnest(indoption::int2[]) flags) AS descending,
      CASE WHEN indisunique AND NOT indisprimary THEN ${newerColumn('pg_index', 'indnullsnotdistinct')} END AS "nullsNotDistinct",
      CASE WHEN indpred IS NOT NULL THEN 'partial' WHEN indexprs IS NOT NULL THEN 'expression'
        WHEN indisexclusion THEN 'exclusion' WHEN amname NOT IN ('btree', 'hash') THEN amname END AS special,
      CASE WHEN indexprs IS NOT NULL THEN (SELECT string_agg(pg_get_indexdef(indexrelid, part, false), ', ' ORDER BY part)
        FROM generate_series(1, indnkeyatts) part) END AS expression
    FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am ON pg_am.oid = i.relam
    WHERE indisvalid AND indrelid IN (${TABLES}) ORDER BY relname`,
  links: LINKS,
  counters: COUNTERS,
  heirs: `SELECT inhrelid::int8 AS heir, inhparent::int8 AS ancestor FROM pg_inherits
    WHERE inhrelid IN (${TABLES} WHERE NOT relispartition) ORDER BY inhrelid, inhseqno`,
  checks: `SELECT conrelid::int8 AS owner, conname AS name,
      pg_get_expr(conbin, conrelid) || CASE WHEN convalidated THEN '' ELSE ' NOT VALID' END AS expression
    FROM pg_constraint WHERE contype = 'c' AND conrelid IN (${TABLES}) ORDER BY conname`,
  objects: OBJECTS,
  namespaces: `SELECT nspname AS name FROM pg_namespace n
    WHERE ${USER_SCHEMA} AND ${notInExtension('pg_namespace', 'n.oid')} ORDER BY 1`,
};

function toColumn(found: Found['columns'][number], types: Map<number, CatalogType>): Column {
  const { type, base } = describeType(found.type, found.modifier, types);
  const domain = types.get(found.type);
  const expression = found.expression ?? domain?.default ?? undefined;
  const exactText = type.kind === 'text' && !type.padded && !type.bytes && base?.builtIn !== null && !found.collation;
  return {
    name: found.name,
    type,
    declared: found.declared,
    baseType: base?.cast ?? found.declared,
    nullable: !found.required && !domain?.required,
    exact: exactText || ['integer', 'uuid', 'bytes', 'boolean', 'date', 'enum'].includes(type.kind),
    collation: found.collation ?? undefined,
    [found.generated ? 'generated' : 'default']: expression,
    autoIncrement: found.identity || (type.kind === 'integer' && expression?.startsWith('nextval(')) || undefined,
  };
}

function toIndex(found: Found['indexes'][number]): Index {
  const { name, unique, columns, descending, nullsNotDistinct, special, expression } = found;
  const plain = columns.slice(0, [...columns, null].indexOf(null)).map(String);
  return {
    name,
    unique,
    columns: plain,
    descending,
    nullsNotDistinct: nullsNotDistinct || undefined,
    special: special ?? undefined,
    expression: expression ?? undefined,
  };
}

/** An index that every partition has of its own serves look-ups as well as one on the whole table. */
function partitionIndexes(own: Found['indexes'], [first = [], ...others]: Found['indexes'][]): Index[] {
  const covers = (indexes: Found['indexes'], column: string | null): boolean =>
    indexes.some(({ columns }) => columns[0] === column);
  return first
    .filter(({ columns: [leading] }) => !covers(own, leading) && others.every((indexes) => covers(indexes, leading)))
    .map((index) => ({ ...toIndex(index), unique: false, special: 'per-partition' }));
}

function position(name: string, declared: string, type: Column['type']): Column {
  return { name, declared, baseType: declared, type, nullable: false, exact: true, pseudo: 'position' };
}

/** The tables by their oids. Partitions are folded into their table. */
function tablesOf(found: Found): Map<number, Table> {
  const types = new Map(found.types.map((type) => [type.oid, type]));
  const columnsOf = groupBy(found.columns, ({ owner }) => owner);
  const indexesOf = groupBy(found.indexes, ({ owner }) => owner);
  const checksOf = groupBy(found.checks, ({ owner }) => owner);
  const membersOf = groupBy(found.relations, ({ root }) => root);

  const tables = new Map<number, Table>();
  const ids = new Set<string>();
  for (const { oid, root, schema, name, key } of found.relations) {
    if (oid !== root) continue;
    const members = membersOf.get(oid) ?? [];
    const indexes = indexesOf.get(oid) ?? [];
    const partitions = members.filter((member) => member.oid !== oid);
    const leaves = partitions.filter(({ kind }) => kind !== 'p').map((leaf) => indexesOf.get(leaf.oid) ?? []);
    // The table "a.b" and the table b in schema a would share an id.
    const plain = tableId(schema, name, 'public');
    const id = ids.has(plain) ? `${doubleQuote(schema)}.${doubleQuote(name)}` : plain;
    ids.add(id);
    const ctid = position('ctid', 'tid', { kind: 'other' });
    tables.set(oid, {
      ...{ id, schema, name },
      columns: (columnsOf.get(oid) ?? []).map((column) => toColumn(column, types)),
      primaryKey: indexes.find((index) => index.primary)?.columns.map(String) ?? [],
      indexes: [...indexes.filter((index) => !index.primary).map(toIndex), ...partitionIndexes(indexes, leaves)],
      checks: (checksOf.get(oid) ?? []).map(({ name, expression }) => ({ name, expression })),
      pseudoKey: key === null ? [ctid] : [position('tableoid', 'oid', { kind: 'other' }), ctid],
      estimatedRows: members.reduce((sum, member) => sum + member.rows, 0),
      partitioning:
        key === null
          ? undefined
          : {
              expression: key,
              partitions: partitions.map(({ schema, name, kind }) => ({ schema, name, leaf: kind !== 'p' })),
            },
      foreign: members.some((member) => member.kind === 'f') || undefined,
    });
  }
  for (const { heir, ancestor } of found.heirs) {
    const table = tables.get(heir);
    const id = tables.get(ancestor)?.id;
    if (table && id !== undefined) table.inherits = [...(table.inherits ?? []), id];
  }
  return tables;
}

export async function readCatalog(session: PostgresSession): Promise<Schema> {
  const parts = Object.entries(QUERIES).map(
    ([name, sql]) => `(SELECT coalesce(json_agg(found), '[]') FROM (${sql}) found) AS ${doubleQuote(name)}`,
  );
  const [found] = await session.records<Found>(`${WITH_TABLES} SELECT ${parts.join(', ')}`);
  const tables = tablesOf(found);
  for (const [counter, nextValue] of await readNextValues(found.counters, session)) {
    const column = tables.get(counter.owner)?.columns.find(({ name }) => name === counter.column);
    if (column?.autoIncrement) column.nextValue = nextValue;
  }
  return {
    engine: 'postgres',
    defaultSchema: 'public',
    namespaces: found.namespaces.map(({ name }) => name),
    tables: [...tables.values()],
    foreignKeys: foreignKeysOf(found.links, tables),
    objects: [...found.objects, ...counterFeatures(found.counters)],
  };
}
