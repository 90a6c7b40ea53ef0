import type { ScriptWriter } from '../../model/engine.js';
import { type InsertDialect, insertWriter } from '../sql/insert.js';
import { ScriptSchema } from './ddl/script-schema.js';
import { isBinaryJson } from './json-numbers.js';
import { isEnumError, LOAD_MODE, quote, quoter } from './quoter.js';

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
  ...quoter,
  onKeyClash(key, overwritten) {
    const given = (name: string): string => `VALUES(${quote(name)})`;
    const same = key.map(({ name }) => `${quote(name)} = ${given(name)}`).join(' AND ');
    // The clause fires on any unique key. A clash on another one sets the key to NULL, which the server refuses.
    const keyCheck = `${quote(key[0].name)} = IF(${same}, ${quote(key[0].name)}, NULL)`;
    return `ON DUPLICATE KEY UPDATE ${[keyCheck, ...overwritten.map(({ name }) => `${quote(name)} = ${given(name)}`)].join(', ')}`;
  },
  holds,
});

/**
 * These settings decide what a CREATE TABLE makes. `servers` opens a comment that only servers with the setting run.
 */
const DDL_SETTINGS = [
  { servers: '/*!80027', name: 'explicit_defaults_for_timestamp', value: 'ON' },
  { servers: '/*M!101000', name: 'explicit_defaults_for_timestamp', value: 'ON' },
  { servers: '/*!80400', name: 'restrict_fk_on_non_standard_key', value: 'OFF' },
  { servers: '/*M!100200', name: 'innodb_strict_mode', value: 'OFF' },
];

export const script: ScriptWriter = {
  opening({ create, onDuplicate, warn }) {
    const lines = sessionFor({ checksLinks: false });
    if (!create) return [...lines, 'START TRANSACTION;'];
    return [
      ...lines,
      ...DDL_SETTINGS.map(
        ({ servers, name, value }) => `${servers} SET @subset_${name} = @@${name}, ${name} = ${value} */;`,
      ),
      ...new ScriptSchema(create, onDuplicate !== 'error', warn).tables(),
      ...DDL_SETTINGS.map(({ servers, name }) => `${servers} SET ${name} = @subset_${name} */;`),
      'START TRANSACTION;',
    ];
  },

  insert(data, rows, onDuplicate, copy) {
    const statement = insert(data, rows, onDuplicate, copy);
    const enums = [...data.columns.entries()].filter(([, { type }]) => type.kind === 'enum');
    const lax = enums.some(([at, column]) => rows.some((row) => isEnumError(row[at], column)));
    return lax ? `SET sql_mode = '${LOAD_MODE}';\n${statement}\n${STRICT}` : statement;
  },

  closing({ create, onDuplicate }) {
    const objects = create ? new ScriptSchema(create, onDuplicate !== 'error').objects() : [];
    return ['COMMIT;', ...objects, RESTORE_SESSION];
  },
};
