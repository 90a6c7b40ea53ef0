import type { Context } from '../model/context.js';
import type { Destination } from '../model/destination.js';
import type { Identity } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import type { Table } from '../model/schema.js';

export function refuseSource(source: Identity, destination: Identity | undefined): void {
  const sameData = destination?.databases.some((database) => source.databases.includes(database));
  const apart =
    source.instance !== undefined && destination?.instance !== undefined && source.instance !== destination.instance;
  if (!sameData || apart) return;
  throw new ConfigError(
    'destination: is the source itself, or the primary that it follows. The source is only ever read; choose another database.',
  );
}

export function listTables(tables: readonly Pick<Table, 'id'>[]): string {
  const names = tables.slice(0, 12).map((table) => table.id);
  const more = tables.length > names.length ? `, and ${tables.length - names.length} more` : '';
  return `${tables.length} ${tables.length === 1 ? 'table' : 'tables'} (${names.join(', ')}${more})`;
}

export async function tablesWithRows(destination: Destination, tables: readonly Table[]): Promise<Table[]> {
  const filled: Table[] = [];
  for (const table of tables) if ((await destination.countRows(table, 1)) > 0) filled.push(table);
  return filled;
}

/** Goes on only if someone at a terminal agrees to the loss. Otherwise `advice` says how to agree ahead. */
export async function askBefore(loss: string, advice: string, context: Pick<Context, 'confirm'>): Promise<void> {
  if (!context.confirm) throw new ConfigError(`${loss} ${advice}`);
  if (!(await context.confirm(`${loss} Go on?`))) throw new ConfigError('Nothing was changed.');
}
