import { tokenize } from '../../../codec/sql-lexer.js';
import type { Check } from '../../../model/constraint.js';
import type { Column, Table } from '../../../model/schema.js';
import { quote, quoteText } from '../quoter.js';

/** Taking each member out of the value, between commas of its own, must leave nothing. */
function onlyMembers({ name, declared }: Column): string {
  const members = tokenize(declared, 'mysql').filter(({ kind }) => kind === 'string');
  let rest = `LOWER(CONCAT(',', REPLACE(${quote(name)}, ',', ',,'), ','))`;
  for (const { value } of members) rest = `REPLACE(${rest}, LOWER(${quoteText(`,${value},`)}), '')`;
  return `${rest} IN ('', ',,')`;
}

/** A SET column is text that holds only the members of its type. This says so as a check for each such column. */
export function setChecks(table: Table): Check[] {
  return table.columns
    .filter(({ declared }) => /^set\(/i.test(declared))
    .map((column) => ({
      kind: 'check',
      table,
      name: `of the type ${column.declared}`,
      expression: onlyMembers(column),
    }));
}
