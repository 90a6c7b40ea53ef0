import { codeOf, DataError } from '../../../model/errors.js';
import { type Condition, conditionsIn, type RowQuery } from '../../../model/query.js';
import { type Column, isIndexed, keyOf, type Table } from '../../../model/schema.js';
import { type Batch, RawText, type Row, showValue } from '../../../model/values.js';
import { getOrCreate } from '../../../util/get-or-create.js';
import { countUpTo } from '../../sql/count.js';
import { selectStatement } from '../../sql/select.js';
import { dialect } from '../dialect.js';
import type { PostgresSession } from '../session.js';
import { IndexLocks } from './index-locks.js';
import { type OwnSettings, setConfig } from './own-settings.js';
import type { Decoder } from './server-encoding.js';
import { stagedSelect } from './staged-select.js';

const MANY_KEYS = 1000;
/** These are the server's codes for a function, an operator, a type or a relation that it cannot find. */
const NOT_FOUND = ['42883', '42704', '42P01'];

/**
 * Tells whether a condition looks up so many keys that the planner would scan the table, batch after batch.
 * A bitmap of the index reads no more pages, and fewer rows.
 */
function isLargeLookup(condition: Condition, table: Table): boolean {
  if (condition.kind !== 'keys' || condition.keys.length < MANY_KEYS) return false;
  return condition.columns[0].pseudo !== undefined || isIndexed(table, condition.columns);
}

/** Tells whether a query holds SQL or values that the user wrote. */
function holdsUserInput({ where, flags = [], order = [] }: RowQuery): boolean {
  const conditions = conditionsIn([...where, ...flags]);
  return [...conditions, ...order].some(({ kind }) => kind === 'sql' || kind === 'compare');
}

function comparedColumns(condition: Condition): Column[] {
  if (condition.kind === 'keys') return [...condition.columns, ...condition.from];
  if (condition.kind !== 'compare') return [];
  const { column, path = [] } = condition;
  return [column, ...path.flatMap(({ link }) => link.parentColumns)];
}

/** Tells whether a query has comparisons of ours on a type whose operators only the search path can find. */
function comparesExtensionTypes({ where }: RowQuery): boolean {
  return conditionsIn(where)
    .flatMap(comparedColumns)
    .some(({ type, pseudo, baseType }) => !pseudo && type.kind !== 'enum' && !baseType?.startsWith('pg_catalog.'));
}

/** This is a statement, with the SQL to run before and after it where it needs other settings than the session has. */
interface Prepared {
  text: string;
  before?: string;
  after?: string;
}

/** Runs queries on any of a source's connections. The user's SQL runs under the source's own settings. */
export class RowReader {
  /** The user's SQL names something of an extension whose schema is not on the source's own search path. */
  private needsExtensions = false;
  private readonly indexLocks = new Map<PostgresSession, IndexLocks>();

  constructor(
    private readonly settings: OwnSettings,
    private readonly decoder?: Decoder,
  ) {}

  get encoding(): string {
    return this.settings.encoding;
  }

  async *select(session: PostgresSession, query: RowQuery): AsyncGenerator<Batch> {
    const { text, before, after } = this.prepare(query);
    const byIndex = query.where.some((condition) => isLargeLookup(condition, query.table));
    await this.makeRoomFor(session, query.table);
    await runAll(session, [before, byIndex ? 'SET LOCAL enable_seqscan = off' : undefined]);
    for await (const batch of this.stream(session, text, query.columns)) {
      if (Array.isArray(batch)) this.refuseUnconvertedKeys(query, batch, session);
      yield batch;
    }
    await runAll(session, [after, byIndex ? 'SET LOCAL enable_seqscan = DEFAULT' : undefined]);
  }

  async count(session: PostgresSession, { table, where }: Pick<RowQuery, 'table' | 'where'>): Promise<number> {
    const { text, before, after } = this.prepare({ table, where, columns: [] });
    await this.makeRoomFor(session, table);
    await runAll(session, [before]);
    const count = await session.number(countUpTo(`(${text}) counted`));
    await runAll(session, [after]);
    return count;
  }

  /** Has the server parse a query. If a name in it is not found, it tries once more with the extensions' schemas. */
  async check(session: PostgresSession, query: RowQuery): Promise<void> {
    const { text, before } = this.prepare({ ...query, limit: 0 });
    try {
      await session.attempt(text, before);
    } catch (error) {
      const mayBeHidden = !this.needsExtensions && 'search_path' in this.settings.own;
      if (!mayBeHidden || !NOT_FOUND.includes(codeOf(error) ?? '')) throw error;
      this.needsExtensions = true;
      await this.check(session, query);
    }
  }

  async *stream(session: PostgresSession, text: string, columns: readonly Column[]): AsyncGenerator<Batch> {
    const { decoder } = this;
    if (!decoder) return yield* session.copyOut(text);
    for await (const batch of session.copyOut(text, true)) yield decoder(batch, columns);
  }

  private makeRoomFor(session: PostgresSession, table: Table): Promise<void> {
    return getOrCreate(this.indexLocks, session, () => new IndexLocks(session)).makeRoomFor(table);
  }

  private prepare(query: RowQuery): Prepared {
    const { exact } = this.settings;
    const own = { ...this.settings.own };
    if (this.needsExtensions || comparesExtensionTypes(query)) delete own.search_path;
    if (Object.keys(own).length === 0 || !holdsUserInput(query)) return { text: selectStatement(query, dialect).text };
    return {
      text: stagedSelect(query, exact),
      before: `SELECT ${setConfig(own)}`,
      after: `SELECT ${setConfig(exact)}`,
    };
  }

  /** Only SQL_ASCII keeps the bytes of such a key, so in another encoding its row could not be found again. */
  private refuseUnconvertedKeys({ table, columns }: RowQuery, rows: Row[], { context }: PostgresSession): void {
    const { encoding } = this.settings;
    if (encoding === 'SQL_ASCII') return;
    for (const column of keyOf(table)) {
      const at = columns.indexOf(column);
      const row = rows.find((values) => values[at] instanceof RawText);
      if (!row) continue;
      const key = context.redact ? 'a key' : `the key ${showValue(row[at])}`;
      throw new DataError(
        `${table.id}.${column.name}: ${key} holds a character of ${encoding} that Unicode lacks. Leave the row out, or mend it.`,
      );
    }
  }
}

async function runAll(session: PostgresSession, statements: (string | undefined)[]): Promise<void> {
  const sql = statements.filter(Boolean).join('; ');
  if (sql) await session.execute(sql);
}
