import type { RowSettings } from '../model/job.js';
import { columnsNamed, type Table } from '../model/schema.js';
import { withInputs } from '../reflect/column-inputs.js';
import type { Manifest } from './format.js';

function hasAllColumnsOf(heir: Table, parent: Table): boolean {
  return parent.columns.every(({ name }) => heir.columns.some((column) => column.name === name));
}

/** A schema of version 1 does not record inheritance, so its DDL tells, or else the tables' columns do. */
function mayHaveHeirs({ schema, definitions }: Manifest): boolean {
  if (schema.engine !== 'postgres') return false;
  if (definitions) return definitions.some(({ sql }) => /^INHERITS \(/m.test(sql));
  return schema.tables.some((heir) => schema.tables.some((other) => other !== heir && hasAllColumnsOf(heir, other)));
}

/** Whether some stored rows hold a generated column, and lack one that it is computed from. */
function showsExcludedColumn({ schema, tables }: Manifest): boolean {
  const tablesById = new Map(schema.tables.map((table) => [table.id, table]));
  return tables.some((stream) => {
    const table = tablesById.get(stream.table);
    if (!table || stream.rows === 0) return false;
    const stored = columnsNamed(table, stream.columns);
    return withInputs(stored, table, schema).some((input) => !stored.includes(input));
  });
}

/**
 * Tells why an entry of version 1 may hold values that these settings now hide, or gives undefined if it cannot.
 * A secret that is now filled in otherwise needs no check, since it changes the key.
 */
export function whyOutdated(manifest: Manifest, settings: RowSettings): string | undefined {
  const { mask, excluded, excludeColumns, suppliedLinks } = settings;
  const masks = mask.rules.length > 0;
  const hides = masks || excluded.length > 0 || excludeColumns.length > 0;
  if (hides && mayHaveHeirs(manifest)) return 'masks and exclusions did not cover inheriting tables';
  if (excludeColumns.length > 0 && showsExcludedColumn(manifest)) {
    return 'generated columns could show excluded ones';
  }
  // The condition of a link decides which rows of a polymorphic column are masked. A file has no settings to differ in.
  const isFile = manifest.schema.engine === 'sqlite';
  if (masks && !isFile && suppliedLinks.some((link) => link.where !== undefined)) {
    return "a link's condition ran under other session settings";
  }
  return undefined;
}
