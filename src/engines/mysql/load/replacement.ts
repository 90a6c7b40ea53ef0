import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { SubsetError } from '../../../model/errors.js';
import type { Schema } from '../../../model/schema.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';
import type { SameName } from './same-name.js';

type OldObject = Schema['objects'][number];

/** This is what a load finds on the server. */
export interface DestinationState {
  /** This is the destination's catalog before the load. */
  before: Schema;
  sameName: SameName;
  /** The source's DDL expects its database to have this default collation. */
  collation?: string;
}

function removalOf({ kind, name }: OldObject): DdlStatement {
  return { phase: 'object', kind: `removal of ${kind}`, name, sql: `DROP ${kind} IF EXISTS ${quote(name)}` };
}

/** Gives a sequence that stays the source's step and bounds. Making it anew would let a writer draw a low number. */
function alterationOf(sequence: DdlStatement): DdlStatement {
  const sql = sequence.sql.replace(/^CREATE SEQUENCE IF NOT EXISTS/, 'ALTER SEQUENCE').replace(/ ENGINE=[^`]*$/, '');
  return { ...sequence, phase: 'object', kind: 'new settings of the SEQUENCE', sql };
}

/** A link follows its parent through a rename, so it would end up pointing at an old table that is then dropped. */
export async function refuseOutsideLinks(session: MysqlSession, database: string): Promise<void> {
  const children = await session.query(
    `SELECT DISTINCT concat(table_schema, '.', table_name) FROM information_schema.key_column_usage
     WHERE referenced_table_schema = ${quoteText(database)} AND table_schema <> referenced_table_schema`,
  );
  if (children.length === 0) return;
  throw new SubsetError(
    `Replacing would break the foreign keys of ${children.flat().join(', ')}, which point into the destination. ` +
      'Drop those keys first, or use "schema": "existing".',
  );
}

/**
 * For `"on_existing": "replace"`, returns the clauses of a RENAME TABLE that move the old tables aside, and the views
 * and sequences whose names new tables take. The names that they get are noted in `workNames`.
 */
export function renamesOfOldTables(
  { before, sameName }: DestinationState,
  { tables }: CreatePlan,
  workNames = new Map<string, string>(),
): string[] {
  const inTheWay = before.objects.filter(
    ({ kind, name }) => /view|sequence/.test(kind) && tables.some((table) => sameName(kind, table.name, name)),
  );
  return [...before.tables, ...inTheWay].map(({ name }, index) => {
    const aside = asideName(name, index);
    workNames.set(aside, name);
    return `${quote(name)} TO ${quote(aside)}`;
  });
}

/**
 * InnoDB renames a link called `table_ibfk_1` in place if the table's new file name is no longer than its old one. A
 * file name spends five bytes on a character such as "-", so the link's name may still grow, which crashes the server.
 */
function asideName(name: string, index: number): string {
  const aside = `${WORK_PREFIX}old_${index}`;
  const mayOverflow = /\W/.test(name) && Buffer.byteLength(name) < aside.length;
  return mayOverflow ? aside + '-'.repeat(name.length) : aside;
}

/**
 * Returns the statements that follow the swap, most urgent first. The new tables are without their triggers until then,
 * and the old tables' triggers have the names. Old views and routines serve until they are replaced.
 */
export function statementsAfterSwap(
  { before, sameName }: DestinationState,
  { tables, definitions }: CreatePlan,
  objects: DdlStatement[],
): DdlStatement[] {
  const successors = [...definitions, ...objects];
  const isObsolete = ({ kind, name }: OldObject): boolean =>
    /view|function|procedure|package|sequence/.test(kind) &&
    !(/view|sequence/.test(kind) && tables.some((table) => sameName(kind, table.name, name))) &&
    !successors.some((kept) => kept.kind === kind.toUpperCase() && sameName(kind, kept.name, name));
  const keptSequences = definitions.filter(
    ({ kind, name }) =>
      kind === 'SEQUENCE' && before.objects.some((old) => old.kind === 'sequence' && sameName(kind, old.name, name)),
  );
  const triggers = objects.filter(({ kind }) => kind === 'TRIGGER');
  return [
    ...triggers.flatMap((trigger) => [removalOf({ kind: 'trigger', name: trigger.name }), trigger]),
    ...keptSequences.map(alterationOf),
    ...objects.filter(({ kind }) => kind !== 'TRIGGER'),
    ...before.objects.filter(isObsolete).map(removalOf),
  ];
}
