import { excludedSchemaTest } from '../../../model/exclusions.js';
import { keyOf, type Table } from '../../../model/schema.js';
import type { TableRead } from '../../../model/source.js';
import { RELATIONS, USER_SCHEMA, WORK_SCHEMA_NAME } from '../catalog/catalog-sql.js';
import { quoter } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** This says what the user may do with one table or partition. */
interface TableAccess {
  schema: string;
  name: string;
  usesSchema: boolean;
  /** The user has SELECT on the whole table. */
  selects: boolean;
  /** Without that, these are the columns which the user may read. */
  columns: string[];
  hidesRows: boolean;
  /** The table is not a foreign one, and so can be locked. */
  local: boolean;
}

interface Found {
  user: string;
  schemas: string[];
  tables: TableAccess[];
}

const TABLES = `SELECT nspname AS schema, relname AS name, has_schema_privilege(n.oid, 'USAGE') AS "usesSchema",
    has_table_privilege(c.oid, 'SELECT') AS selects, row_security_active(c.oid) AS "hidesRows",
    CASE WHEN has_table_privilege(c.oid, 'SELECT') THEN '{}' ELSE ARRAY(SELECT attname FROM pg_attribute
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND has_column_privilege(c.oid, attnum, 'SELECT')) END AS columns,
    relkind <> 'f' AS local
  FROM ${RELATIONS} AND relkind IN ('r', 'p', 'f')`;

/** Knows which of the source's schemas are excluded, and what its user may read in the others. */
export class SourceAccess {
  /** These are the exact names of the schemas that `excluded_schemas` covers. */
  readonly excludedSchemas: string[];
  readonly schemas: string[];
  private readonly user: string;
  private readonly tables: Map<string, TableAccess>;

  private constructor({ user, schemas, tables }: Found, patterns: string[] | undefined) {
    this.user = quoter.quote(user);
    this.schemas = schemas;
    const isExcluded = excludedSchemaTest(patterns);
    // The source may be another run's destination, whose work is no part of it.
    this.excludedSchemas = schemas.filter((name) => isExcluded(name) || WORK_SCHEMA_NAME.test(name));
    const included = tables.filter(({ schema }) => !this.excludedSchemas.includes(schema));
    this.tables = new Map(included.map((table) => [quoter.tableName(table), table]));
  }

  static async read(session: PostgresSession, excludedSchemas: string[] | undefined): Promise<SourceAccess> {
    const [found] = await session.records<Found>(
      `SELECT current_user AS user, ARRAY(SELECT nspname FROM pg_namespace n WHERE ${USER_SCHEMA}) AS schemas,
        (SELECT coalesce(json_agg(found), '[]') FROM (${TABLES}) found) AS tables`,
    );
    return new SourceAccess(found, excludedSchemas);
  }

  /** Tells whether pg_dump would be refused its lock on some table. */
  get hasUnlockable(): boolean {
    return [...this.tables.values()].some(({ local, usesSchema, selects }) => local && !(usesSchema && selects));
  }

  /** Returns the statements that lock every table which the user may read. */
  lockStatements(): string {
    const usable = [...this.tables].filter(([, { local, usesSchema }]) => local && usesSchema);
    const whole = usable.filter(([, { selects }]) => selects).map(([name]) => `ONLY ${name}`);
    // LOCK takes a right on the whole table, while a query locks it with a right on any column.
    const queries = usable
      .filter(([, { columns, hidesRows }]) => columns.length > 0 && !hidesRows)
      .map(([name]) => `SELECT FROM ${name} LIMIT 0`);
    const lock = whole.length > 0 ? [`LOCK TABLE ${whole.join(', ')} IN ACCESS SHARE MODE`] : [];
    return [...lock, ...queries].join('; ');
  }

  mayCount(table: Table): boolean {
    return this.missingRights([{ table, columns: [] }]).length === 0;
  }

  /** Returns a line for each right that the reads lack. */
  missingRights(reads: TableRead[]): string[] {
    return [...new Set(reads.flatMap((read) => this.missingFor(read)))];
  }

  private missingFor({ table, columns }: TableRead): string[] {
    const { user } = this;
    const name = quoter.tableName(table);
    const access = this.tables.get(name);
    if (!access) return [];
    const lines: string[] = [];
    if (!access.usesSchema) lines.push(`GRANT USAGE ON SCHEMA ${quoter.quote(table.schema)} TO ${user};`);
    if (!access.selects) {
      const lacking = columns.filter((column) => !access.columns.includes(column.name));
      // The rows of a table without a key are told apart by system columns, which only the whole right covers.
      if (access.columns.length === 0 || keyOf(table).length === 0) {
        lines.push(`GRANT SELECT ON ${name} TO ${user};`);
      } else if (lacking.length > 0) {
        const list = lacking.map((column) => quoter.quote(column.name)).join(', ');
        lines.push(`GRANT SELECT (${list}) ON ${name} TO ${user}; -- or list them in exclude_columns`);
      }
    }
    if (access.hidesRows) lines.push(`As row-level security would hide rows of ${name}: ALTER ROLE ${user} BYPASSRLS;`);
    return lines;
  }
}
