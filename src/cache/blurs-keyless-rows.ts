import { silentContext } from '../model/context.js';
import type { RowSettings } from '../model/job.js';
import { coversAllRows } from '../model/mask-rule.js';
import { keyOf, type Schema } from '../model/schema.js';
import { NameResolver } from '../reflect/name-resolver.js';
import { reflect } from '../reflect/reflect.js';

/** These rules never give two values one result. */
const ONE_TO_ONE = ['keep', 'hash', 'scramble'];

/**
 * Tells whether the settings can make two rows of a keyless table look alike. If different queries took those rows,
 * a union of the queries' results would take them for one. Mistakes in the settings are left for `compile` to report.
 */
export async function blursKeylessRows(settings: RowSettings, schema: Schema): Promise<boolean> {
  const keyless = schema.tables.filter((table) => keyOf(table).length === 0);
  if (keyless.length === 0) return false;
  const names = new NameResolver(schema, () => undefined);
  // The warnings of this look at the schema are dropped, as `compile` gives them.
  const { unread, nulled, excluded } = await reflect(settings, names, silentContext());
  const masked = settings.mask.rules
    .filter(([, rule]) => !ONE_TO_ONE.includes(rule.rule) || !coversAllRows(rule))
    .flatMap(([pattern]) => names.anyColumns(pattern, 'mask'))
    .map(({ column }) => column);
  const blurred = new Set([...unread, ...masked, ...nulled.flatMap((link) => link.columns)]);
  return keyless.some((table) => !excluded.has(table) && table.columns.some((column) => blurred.has(column)));
}
