import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, listAt, splice } from '../../../codec/sql-tokens.js';
import type { DdlStatement } from '../../../model/ddl.js';
import { quoter } from '../quoter.js';

const QUALIFIED_NAME = /"(?:[^"]|"")*"\."(?:[^"]|"")*"/;
/** Other definitions can name an object of these kinds, and so depend on whatever it depends on. */
const NAMEABLE = /^(VIEW|MATERIALIZED VIEW|FUNCTION|PROCEDURE|AGGREGATE|TYPE|DOMAIN|STATISTICS)$/;

type Depends = (sql: string) => boolean;

/** Returns the tokens of a column's DEFAULT clause. pg_dump puts only NOT NULL and COLLATE after it. */
function defaultClause(item: Token[]): Token[] {
  const start = item.findIndex((token) => is(token, 'DEFAULT'));
  if (start < 0) return [];
  let clause = item.slice(start);
  if (is(clause.at(-4), 'COLLATE')) clause = clause.slice(0, -4);
  if (is(clause.at(-2), 'NOT') && is(clause.at(-1), 'NULL')) clause = clause.slice(0, -2);
  return is(clause.at(-2), 'CONSTRAINT') ? clause.slice(0, -2) : clause;
}

/** Moves a table's dependent defaults and checks into statements of their own, so that it can be made without them. */
function splitTable(table: DdlStatement, depends: Depends): DdlStatement[] {
  const { sql } = table;
  const name = QUALIFIED_NAME.exec(sql.slice(sql.indexOf('CREATE ')))?.[0];
  const cuts: { start: number; end: number }[] = [];
  const parts: DdlStatement[] = [];
  const { items } = listAt([...tokenize(sql, 'postgres')], 0);
  for (const [index, item] of items.entries()) {
    const isCheck = index > 0 && is(item[0], 'CONSTRAINT') && is(item[2], 'CHECK');
    const clause = isCheck ? item : defaultClause(item);
    if (clause.length === 0) continue;
    const { end } = clause[clause.length - 1];
    const text = sql.slice(clause[0].start, end);
    if (!depends(text)) continue;
    cuts.push({ start: isCheck ? (items[index - 1].at(-1)?.end ?? 0) : clause[0].start, end });
    const change = isCheck ? `ADD ${text}` : `ALTER COLUMN ${quoter.quote(item[0].value)} SET ${text}`;
    parts.push({
      ...table,
      kind: isCheck ? 'CHECK CONSTRAINT' : 'DEFAULT',
      name: isCheck ? `${table.name} ${item[1].value}` : `of ${table.table}.${item[0].value}`,
      sql: `ALTER TABLE ${name} ${change};`,
      optional: true,
    });
  }
  return [{ ...table, sql: splice(sql, cuts) }, ...parts];
}

/**
 * Fits definitions to `excluded_schemas`. An extension in such a schema and a link into one are dropped. Whatever else
 * depends on one becomes optional, so it is created where the destination has what it needs.
 */
export function withoutExcludedSchemas(definitions: DdlStatement[], schemas: string[]): DdlStatement[] {
  if (schemas.length === 0) return definitions;
  const quoted = schemas.map(quoter.quote);
  // pg_dump quotes and qualifies every name, and lists each object after those that it needs.
  const absent = quoted.map((schema) => `${schema}."`);
  const depends: Depends = (sql) => absent.some((name) => sql.includes(name));
  const isDropped = ({ kind, sql }: DdlStatement): boolean =>
    quoted.some((schema) => sql.includes(kind === 'EXTENSION' ? `WITH SCHEMA ${schema};` : `) REFERENCES ${schema}."`));

  const kept: DdlStatement[] = [];
  // A comment names its trigger, policy or constraint by way of the table.
  const dropped = new Set<string>();
  const optional = new Set<string>();
  for (const definition of definitions) {
    const { kind, name, sql, table } = definition;
    const own = `${table} ${name.split(' ').at(-1)}`;
    const commented = kind === 'COMMENT' ? `${table} ${/^\w+ "(.*?)" ON /.exec(name)?.[1].split(' ').at(-1)}` : '';
    if (dropped.has(commented)) continue;
    if ((kind === 'EXTENSION' || kind === 'FK CONSTRAINT') && isDropped(definition)) {
      dropped.add(own);
    } else if (!depends(sql) && !optional.has(commented)) {
      kept.push(definition);
    } else if (kind === 'TABLE') {
      const parts = splitTable(definition, depends);
      for (const part of parts.slice(1)) optional.add(`${table} ${part.name.split(' ').at(-1)}`);
      kept.push(...parts);
    } else {
      kept.push({ ...definition, optional: true });
      optional.add(own);
      if (kind === 'INDEX') absent.push(`.${quoter.quote(name)}`);
      else if (NAMEABLE.test(kind)) absent.push(...(QUALIFIED_NAME.exec(sql) ?? []));
    }
  }
  return kept;
}
