import type { Definition, ScriptWriter } from '../../model/engine.js';
import { type InsertDialect, insertWriter } from '../sql/insert.js';
import { TableStatements } from './ddl.js';
import { isBinaryJson } from './json.js';
import { isEnumError, LOAD_MODE, quote, speller } from './speller.js';

const STRICT = `SET sql_mode = '${LOAD_MODE},STRICT_ALL_TABLES';`;
const SAVED = ['sql_mode', 'time_zone', 'foreign_key_checks'];

export const RESTORE_SESSION = `SET ${SAVED.map((name) => `${name} = @subset_${name}`).join(', ')};`;

export function sessionFor({ checksLinks }: { checksLinks: boolean }): string[] {
  return [
    'SET NAMES utf8mb4;',
    `SET ${SAVED.map((name) => `@subset_${name} = @@${name}`).join(', ')};`,
    `SET time_zone = '+00:00', foreign_key_checks = ${Number(checksLinks)};`,
    STRICT,
  ];
}

export const holds: InsertDialect['holds'] = (column, literal) => {
  const name = quote(column.name);
  if (isBinaryJson(column)) return `${name} <=> JSON_EXTRACT(${literal}, '$')`;
  const isText = column.charset || column.type.kind === 'text';
  return `${isText ? `CAST(CONVERT(${name} USING utf8mb4) AS BINARY)` : name} <=> ${literal}`;
};

const insert = insertWriter({
  ...speller,
  onKeyClash(key, overwritten) {
    const given = (name: string): string => `VALUES(${quote(name)})`;
    const same = key.map(({ name }) => `${quote(name)} = ${given(name)}`).join(' AND ');
    // The clause fires on any unique key. A clash on another one sets the key to NULL, which the server refuses.
    const guard = `${quote(key[0].name)} = IF(${same}, ${quote(key[0].name)}, NULL)`;
    return `ON DUPLICATE KEY UPDATE ${[guard, ...overwritten.map(({ name }) => `${quote(name)} = ${given(name)}`)].join(', ')}`;
  },
  holds,
});

/** A routine's body holds semicolons, so it is ended by a delimiter that it does not hold. */
function compound({ sql, options, kind }: Definition, repeatable: boolean): string {
  let delimiter = ';;';
  while (sql.includes(delimiter)) delimiter += ';';
  const statement = repeatable ? sql.replace(new RegExp(`\\b${kind} (?!IF NOT)`, 'i'), '$&IF NOT EXISTS ') : sql;
  return `${options ? `${options};\n` : ''}DELIMITER ${delimiter}\n${statement}\n${delimiter}\nDELIMITER ;`;
}

export const script: ScriptWriter = {
  opening({ create, onDuplicate }) {
    const lines = sessionFor({ checksLinks: false });
    if (!create) return [...lines, 'START TRANSACTION;'];
    const statements = new TableStatements(create, speller.tableName);
    const prefix = onDuplicate === 'error' ? 'CREATE TABLE' : 'CREATE TABLE IF NOT EXISTS';
    const tables = create.tables.map((table) => {
      const items = [
        ...statements.items(table, 'INDEX'),
        ...statements.linkItems(table),
        ...statements.items(table, 'CHECK'),
      ];
      return `${statements.create(table, items, prefix)};`;
    });
    const setup = create.definitions.filter(({ phase }) => phase === 'setup').map(({ sql }) => `${sql};`);
    return [...lines, ...setup, ...tables, 'START TRANSACTION;'];
  },

  insert(data, rows, onDuplicate, copy) {
    const statement = insert(data, rows, onDuplicate, copy);
    const enums = [...data.columns.entries()].filter(([, { type }]) => type.kind === 'enum');
    const lax = enums.some(([at, column]) => rows.some((row) => isEnumError(row[at], column)));
    return lax ? `SET sql_mode = '${LOAD_MODE}';\n${statement}\n${STRICT}` : statement;
  },

  closing({ create, onDuplicate }) {
    const objects = (create?.definitions ?? []).filter(({ phase }) => phase === 'object');
    const statements = objects.map((definition) => {
      const { kind, sql, options } = definition;
      if (kind !== 'VIEW' && kind !== 'SEQUENCE SET') return compound(definition, onDuplicate !== 'error');
      return `${options ? `${options};\n` : ''}${sql.replace(/^CREATE /, 'CREATE OR REPLACE ')};`;
    });
    return ['COMMIT;', ...statements, RESTORE_SESSION];
  },
};
