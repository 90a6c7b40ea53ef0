import type { Engine } from '../model/engine.js';
import type { RowSettings } from '../model/job.js';
import { columnsNamed, type Table } from '../model/schema.js';
import { withInputs } from '../reflect/column-inputs.js';
import type { Manifest } from './format.js';

function hasAllColumnsOf(heir: Table, parent: Table): boolean {
  return parent.columns.every(({ name }) => heir.columns.some((column) => column.name === name));
}

/** A schema of version 1 does not record inheritance, so its DDL tells, or else the tables' columns do. */
function mayHaveHeirs({ schema, definitions }: Manifest): boolean {
  if (definitions) return definitions.some(({ sql }) => /^INHERITS \(/m.test(sql));
  return schema.tables.some((heir) => schema.tables.some((other) => other !== heir && hasAllColumnsOf(heir, other)));
}

/** Tells whether some stored rows hold a generated column, and lack one that it is computed from. */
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
 * Tells why an entry of version 1 may hold values that these settings now hide, or returns undefined if it holds none.
 * A `mask_secret` whose variables now expand differently needs no check, since that changes the key.
 */
export function whyOutdated(manifest: Manifest, settings: RowSettings, engine: Engine): string | undefined {
  const { mask, excluded, excludeColumns, suppliedLinks } = settings;
  const masks = mask.rules.length > 0;
  const hides = masks || excluded.length > 0 || excludeColumns.length > 0;
  if (hides && engine.hasTableInheritance && mayHaveHeirs(manifest)) {
    return 'masks and exclusions did not cover inheriting tables';
  }
  if (excludeColumns.length > 0 && showsExcludedColumn(manifest)) {
    return 'generated columns could show excluded ones';
  }
  // The condition of a link decides which rows of a polymorphic column are masked.
  if (masks && engine.hasSessionSettings && suppliedLinks.some((link) => link.where !== undefined)) {
    return "a link's condition ran under other session settings";
  }
  return undefined;
}
