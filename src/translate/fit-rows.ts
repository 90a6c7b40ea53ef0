import { collationEqualParents } from '../codec/collation-equal-keys.js';
import { describeRow } from '../codec/describe-row.js';
import { keyReader } from '../codec/keys.js';
import { keepColumns, mapRows } from '../codec/row-batches.js';
import type { Engine } from '../model/engine.js';
import { DataError } from '../model/errors.js';
import type { Extraction, TableData } from '../model/extraction.js';
import { describeLink, type Link } from '../model/link.js';
import type { Column } from '../model/schema.js';
import { type Row, showValue } from '../model/values.js';
import { addTo } from '../util/tally.js';
import { convertRows, type MisfitPolicy } from './convert-rows.js';
import { converterFor } from './converter.js';
import type { SchemaMapping } from './target-schema.js';

/** Gives each child row of a link its parent's exact key, where the two are equal only by collation. */
function alignKeys(
  data: TableData,
  link: Link,
  { extraction, policy }: { extraction: Extraction; policy: MisfitPolicy },
): TableData {
  const parents = collationEqualParents(extraction, link);
  const positions = link.columns.map((column) => data.columns.indexOf(column));
  const keyOf = keyReader(link.parentColumns, positions);
  const align = (row: Row): Row => {
    for (const [part, parentValue] of parents.get(keyOf(row))?.entries() ?? []) {
      const { name, type } = link.columns[part];
      const value = row[positions[part]];
      if (String(value) === String(parentValue)) continue;
      // Other kinds differ only in form, as 1.5 and 1.50 do.
      if (type.kind === 'text' && policy.onMisfit !== 'nearest') {
        throw new DataError(
          `${data.table.id}.${name} (${describeRow(data, row)}): ${showValue(value)} matches its parent ${showValue(parentValue)} ` +
            `only under the source's collation, so ${describeLink(link)} would break. ` +
            'Set on_misfit to "nearest" to give it the parent\'s spelling.',
        );
      }
      if (type.kind === 'text') addTo(policy.changed, data.table.id, name, 1);
      row[positions[part]] = parentValue;
    }
    return row;
  };
  return mapRows(data, (rows) => rows.map(align));
}

/** Returns the declared links that have collation-equal keys, and whose target columns would compare them otherwise. */
function linksThatWouldBreak({ links }: Extraction, mapping: SchemaMapping, isSameEngine: boolean): Link[] {
  const comparesAlike = (column: Column): boolean => {
    const { declared, collation, exact } = mapping.columns.get(column) ?? column;
    const isUnchanged = isSameEngine && declared === column.declared && collation === column.collation;
    return isUnchanged || (!exact && column.type.kind === 'text');
  };
  return [...links]
    .filter(([link, state]) => link.key.origin === 'declared' && state.collationEqualKeys.length > 0)
    .map(([link]) => link)
    .filter((link) => !link.parentColumns.every(comparesAlike));
}

function takesValues(column: Column): boolean {
  return !column.generated || column.generatedByApplication === true;
}

/** Returns each table's rows as its target table takes them. A table that has no target is left out. */
export function fitRows(
  extraction: Extraction,
  mapping: SchemaMapping,
  { from, to }: { from: Engine; to: Engine },
  policy: MisfitPolicy,
): TableData[] {
  const targetOf = (column: Column): Column => mapping.columns.get(column) ?? column;
  const isWritten = (column: Column): boolean => mapping.columns.has(column) && takesValues(targetOf(column));
  const breaking = linksThatWouldBreak(extraction, mapping, from === to);
  const fitted: TableData[] = [];
  for (let data of extraction.tables) {
    const table = mapping.tables.get(data.table);
    if (!table) continue;
    for (const link of breaking) {
      if (link.child === data.table) data = alignKeys(data, link, { extraction, policy });
    }
    data = keepColumns(data, isWritten);
    const targets = data.columns.map(targetOf);
    const converters = data.columns.map((column, at) =>
      converterFor({ column, engine: from }, { column: targets[at], engine: to }),
    );
    fitted.push({ ...convertRows(data, converters, policy, targets), table, columns: targets });
  }
  return fitted;
}
