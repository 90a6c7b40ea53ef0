import { collationEqualParents } from '../codec/collation-equal-keys.js';
import { describeRow } from '../codec/describe-row.js';
import { keyReader } from '../codec/keys.js';
import { keepColumns, mapRows } from '../codec/row-batches.js';
import type { Engine } from '../model/engine.js';
import { DataError } from '../model/errors.js';
import type { Extraction, TableData } from '../model/extraction.js';
import { describeLink } from '../model/link.js';
import type { Column } from '../model/schema.js';
import { type Row, showValue } from '../model/values.js';
import { addTo } from '../util/tally.js';
import { convertRows, type MisfitPolicy } from './convert-rows.js';
import { converterFor } from './converter.js';
import type { SchemaMapping } from './target-schema.js';

/** Where keys that matched only by collation would no longer match, the child takes its parent's spelling. */
function respell(
  data: TableData,
  extraction: Extraction,
  holdsAsItIs: (column: Column) => boolean,
  policy: MisfitPolicy,
): TableData {
  const affected = [...extraction.links].filter(
    ([link, { collationEqualKeys }]) =>
      link.child === data.table &&
      link.key.origin === 'declared' &&
      collationEqualKeys.length > 0 &&
      !link.parentColumns.every(holdsAsItIs),
  );
  if (affected.length === 0) return data;
  const fixes = affected.map(([link]) => {
    const positions = link.columns.map((column) => data.columns.indexOf(column));
    const spellings = collationEqualParents(extraction, link);
    return { link, positions, spellings, read: keyReader(link.parentColumns, positions) };
  });
  const fix = (row: Row): Row => {
    for (const { link, positions, spellings, read } of fixes) {
      for (const [part, spelling] of spellings.get(read(row))?.entries() ?? []) {
        const { name, type } = link.columns[part];
        const value = row[positions[part]];
        if (String(value) === String(spelling)) continue;
        // Other kinds differ only in form, as 1.5 and 1.50 do.
        if (type.kind === 'text' && policy.onMisfit !== 'nearest') {
          throw new DataError(
            `${data.table.id}.${name} (${describeRow(data, row)}): ${showValue(value)} matches its parent ${showValue(spelling)} ` +
              `only under the source's collation, so ${describeLink(link)} would break. ` +
              'Set on_misfit to "nearest" to give it the parent\'s spelling.',
          );
        }
        if (type.kind === 'text') addTo(policy.changed, data.table.id, name, 1);
        row[positions[part]] = spelling;
      }
    }
    return row;
  };
  return mapRows(data, (rows) => rows.map(fix));
}

function takesValues(column: Column): boolean {
  return !column.generated || column.generatedByApplication === true;
}

/** Each table's rows as its counterpart takes them. A table without a counterpart is left out. */
export function fitRows(
  extraction: Extraction,
  { tables, columns }: SchemaMapping,
  { from, to }: { from: Engine; to: Engine },
  policy: MisfitPolicy,
): TableData[] {
  const counterpart = (column: Column): Column => columns.get(column) ?? column;
  const comparesAlike = (column: Column): boolean => {
    const { declared, collation, exact } = counterpart(column);
    const unchanged = from === to && declared === column.declared && collation === column.collation;
    return unchanged || (!exact && column.type.kind === 'text');
  };
  return extraction.tables.flatMap((whole) => {
    const table = tables.get(whole.table);
    if (!table) return [];
    const written = (column: Column): boolean => columns.has(column) && takesValues(counterpart(column));
    const data = keepColumns(respell(whole, extraction, comparesAlike, policy), written);
    const targets = data.columns.map(counterpart);
    const converters = data.columns.map((column, at) =>
      converterFor({ column, engine: from }, { column: targets[at], engine: to }),
    );
    const converted = convertRows(data, converters, policy, targets);
    return [{ ...converted, table, columns: targets }];
  });
}
