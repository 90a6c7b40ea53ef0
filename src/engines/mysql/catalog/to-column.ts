import { tokenize } from '../../../codec/sql-lexer.js';
import type { Column } from '../../../model/schema.js';
import type { Row } from '../../../model/values.js';
import { quoteText } from '../quoter.js';
import { describeType } from '../types.js';
import type { ShownTable } from './parse-create-table.js';

/** MySQL's catalog gives a literal bare, and garbles text past ASCII, so `shown` is from SHOW CREATE TABLE. */
function mysqlDefault(given: Row[number], shown = '', charset: Row[number]): string | undefined {
  if (shown.startsWith('(')) return shown.slice(1, -1);
  if (shown.startsWith("'") || /^-?[\d.]+(e[-+]?\d+)?$/.test(shown)) return shown;
  if (!shown.startsWith('0x')) return given?.toString();
  if (charset === null) return `x'${shown.slice(2)}'`;
  // Left in hex, it is reported as a default that no other engine can take.
  return charset === 'utf8mb4' ? quoteText(Buffer.from(shown.slice(2), 'hex').toString()) : `_${charset} ${shown}`;
}

/** MariaDB's catalog gives a default as SQL, but with "?" for some bytes, and with six digits of a FLOAT. */
function mariadbDefault(given: Row[number], shown: string | undefined, type: Column['type']): string | undefined {
  if (given === null || given === 'NULL') return undefined;
  if (shown === undefined) return String(given);
  const [literal, more] = type.kind === 'bytes' ? tokenize(shown, 'mysql') : [];
  if (literal?.kind === 'string' && !more && /[^ -~]|\\/.test(literal.value)) {
    return `x'${Buffer.from(literal.value).toString('hex')}'`;
  }
  if (literal && /^0x(\w\w)+$/.test(shown)) return `x'${shown.slice(2)}'`;
  return String(given).includes('?') || type.kind === 'float' ? shown : String(given);
}

/** Builds a column from its row of information_schema.columns and from what SHOW CREATE TABLE says of it. */
export function toColumn(row: Row, shown: ShownTable, mariadb: boolean): Column {
  const [, name, listedType, nullable, extra] = row.map(String);
  const own = shown.columns.get(name);
  const declared = own?.labelledType ?? listedType;
  const [given, generated, charset, collation] = row.slice(5);
  const type: Column['type'] = shown.jsonColumns.has(name) ? { kind: 'json', verbatim: true } : describeType(declared);
  const exactText = type.kind === 'text' && /_(nopad|0900)_bin$/.test(String(collation));
  const isCounter = /auto_increment/.test(extra);
  return {
    name,
    type,
    declared,
    nullable: nullable === 'YES',
    exact: exactText || ['integer', 'uuid', 'date'].includes(type.kind) || /^varbinary/.test(declared),
    default: mariadb ? mariadbDefault(given, own?.default, type) : mysqlDefault(given, own?.default, charset),
    generated: generated ? (own?.generated ?? String(generated)) : undefined,
    autoIncrement: isCounter || undefined,
    generatedKey: (name === 'my_row_id' && isCounter && /INVISIBLE/.test(extra)) || undefined,
    nextValue: isCounter ? shown.nextValue : undefined,
    onUpdate: /on update (\S+)/i.exec(extra)?.[1],
    charset: charset?.toString(),
    collation: collation?.toString(),
  };
}
