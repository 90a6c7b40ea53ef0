import { rowsOf } from '../../codec/copy-text.js';
import { describeRow } from '../../codec/describe-row.js';
import type { DdlStatement } from '../../model/ddl.js';
import type { LoadPlan } from '../../model/destination.js';
import { codeOf, DataError, messageOf } from '../../model/errors.js';
import type { TableData } from '../../model/extraction.js';
import { type Link, linksOf } from '../../model/link.js';
import { isDirectlyCopied, RawText, type Row } from '../../model/values.js';
import { nameList } from '../sql/dialect.js';
import { valueList } from '../sql/insert.js';
import { SqlLoad } from '../sql/sql-load.js';
import type { ApplicationParts } from './application-parts.js';
import { AttachedSource } from './attached-source.js';
import { readCatalog } from './catalog.js';
import type { SqliteSession } from './connect.js';
import { withStringQuoted } from './create-table.js';
import { statementsFor } from './ddl.js';
import { type Entry, entriesOf, folded, isVirtual, same } from './entries.js';
import { mergeDialect } from './merge-dialect.js';
import { quoter } from './quoter.js';
import { editSchema } from './schema-edits.js';
import { SuspendedParts } from './suspended-parts.js';

const { literal, quote, tableName } = quoter;
const VALUES_PER_STATEMENT = 400;

/** Links cannot be switched on inside a transaction, so for the user's SQL triggers stand in for their actions. */
function actionTriggers({ key, child, columns, parent, parentColumns }: Link, index: number): string[] {
  const pointing = columns.map(({ name }, at) => `old.${quote(parentColumns[at].name)} = ${quote(name)}`).join(' AND ');
  return (['DELETE', 'UPDATE'] as const).flatMap((event) => {
    const action = event === 'DELETE' ? key.onDelete : key.onUpdate;
    if (action !== 'CASCADE' && action !== 'SET NULL') return [];
    const value = (at: number): string => (action === 'CASCADE' ? `new.${quote(parentColumns[at].name)}` : 'NULL');
    const update = `UPDATE ${tableName(child)} SET ${columns.map(({ name }, at) => `${quote(name)} = ${value(at)}`).join(', ')}`;
    const change = event === 'DELETE' && action === 'CASCADE' ? `DELETE FROM ${tableName(child)}` : update;
    const moved = parentColumns.map(({ name }) => `old.${quote(name)} IS NOT new.${quote(name)}`).join(' OR ');
    const when = `AFTER ${event} ON main.${tableName(parent)}${event === 'UPDATE' ? ` WHEN ${moved}` : ''}`;
    return [`CREATE TEMP TRIGGER _subset_${event}_${index} ${when} BEGIN ${change} WHERE ${pointing}; END`];
  });
}

/** A load is one transaction, which the destination has opened. */
export class SqliteLoad extends SqlLoad {
  readonly checksLinks = false;
  private readonly source: AttachedSource;
  private readonly suspended: SuspendedParts;
  private heldTriggers: Entry[] = [];

  constructor(
    protected override readonly session: SqliteSession,
    private readonly plan: LoadPlan,
    private readonly publish: () => Promise<void>,
  ) {
    super(session, mergeDialect);
    this.source = new AttachedSource(session);
    this.suspended = new SuspendedParts(session, plan);
  }

  /** `parts` has what the destination's tables owe to their application. */
  async start(parts: Map<string, ApplicationParts>): Promise<void> {
    const { session, plan } = this;
    if (plan.replace) await this.forgetUnopenable(parts);
    const entries = entriesOf(session);
    this.heldTriggers = entries.filter(
      ({ type, tbl_name }) => type === 'trigger' && plan.reuse.some(({ name }) => same(name, tbl_name)),
    );
    for (const { type, name } of plan.replace ? entries.toReversed() : this.heldTriggers) {
      await session.execute(`DROP ${type} IF EXISTS ${quote(name)}`);
    }
    await this.suspended.suspend(parts);
    for (const table of plan.empty) await session.execute(`DELETE FROM ${tableName(table)}`);
    await this.create(['setup', 'table']);
    this.suspended.noteCreated();
  }

  runUserSql(sql: string): Promise<void> {
    return this.session.executeBlocking(sql);
  }

  addConstraints(): Promise<void> {
    return this.create(['index']);
  }

  async finishSchema(): Promise<void> {
    const { session, plan } = this;
    for (const { sql } of this.heldTriggers) await session.execute(sql);
    await this.create(['object']);
    await this.analyze();
    if (!plan.hasUserSql) return;
    const { schema } = readCatalog(session);
    const triggers = linksOf(schema.tables, schema.foreignKeys).flatMap(actionTriggers);
    const cascadesDeep = schema.foreignKeys.some((key) => key.child === key.parent && key.onDelete === 'CASCADE');
    await session.executeBlocking([...triggers, `PRAGMA recursive_triggers = ${cascadesDeep}`].join(';\n'));
  }

  async commit(): Promise<void> {
    await this.suspended.restore();
    await this.publish();
  }

  protected async writeInto(name: string, data: TableData): Promise<void> {
    const { database } = this.session;
    const { columns } = data;
    // A table's own ON CONFLICT REPLACE or IGNORE would lose rows without a word.
    const insert = `INSERT OR ABORT INTO ${name} (${nameList(quoter, columns)})`;
    // An attached source stays in sight until the commit, and must not answer to a name in the user's SQL.
    const directCopy = this.plan.hasUserSql ? undefined : this.source.directCopy(insert);
    const head = `${insert} VALUES `;
    const tuple = `(${columns.map(() => '?').join(',')})`;
    const size = Math.ceil(VALUES_PER_STATEMENT / columns.length);
    const prepare = (rows: number) => database.prepare<[Row]>(head + Array(rows).fill(tuple).join(','));
    const [single, several] = [prepare(1), prepare(size)];
    const insertOne = (row: Row): void => {
      try {
        if (row.some((value) => value instanceof RawText)) database.exec(`${head}(${valueList(row, columns, quoter)})`);
        else single.run(row);
      } catch (error) {
        const explained = this.session.explain(error);
        if (!database.inTransaction || !/constraint|mismatch|cannot store|Stopped:/.test(messageOf(error))) {
          throw explained;
        }
        throw new DataError(`${data.table.id} (${describeRow(data, row)}): ${explained.message}`);
      }
    };
    for await (const batch of data.batches(directCopy)) {
      if (isDirectlyCopied(batch)) continue;
      const rows = rowsOf(batch, columns);
      let at = 0;
      try {
        for (; at + size <= rows.length; at += size) several.run(([] as Row).concat(...rows.slice(at, at + size)));
      } catch (error) {
        // The statement is undone. Row by row, the one at fault can be named, and raw text can be spelled out.
        if (!database.inTransaction) throw this.session.explain(error);
      }
      for (; at < rows.length; at++) insertOne(rows[at]);
      await this.session.breathe();
    }
  }

  /** DROP needs a virtual table's module and tokenizer. Once its entry is gone, its storage drops like any table. */
  private async forgetUnopenable(parts: Map<string, ApplicationParts>): Promise<void> {
    const unopenable = entriesOf(this.session).filter(
      (entry) => isVirtual(entry) && parts.get(folded(entry.name))?.lost.length !== 0,
    );
    await editSchema(
      this.session,
      unopenable.map(({ name }) => `DELETE FROM main.sqlite_master WHERE type = 'table' AND name = ${literal(name)}`),
    );
  }

  private async analyze(): Promise<void> {
    const { session, plan } = this;
    await session.executeBlocking('PRAGMA analysis_limit = 1000; ANALYZE main').catch(async (error: unknown) => {
      if (codeOf(error) !== 'SQLITE_ERROR_MISSING_COLLSEQ') throw error;
      // A table that the load did not write has an index under one of its application's collations.
      for (const table of [...plan.create.tables, ...plan.reuse.filter((one) => !plan.empty.includes(one))]) {
        await session.execute(`ANALYZE main.${tableName(table)}`);
      }
    });
  }

  private async create(phases: DdlStatement['phase'][]): Promise<void> {
    for (const sql of statementsFor(this.plan.create, phases)) await this.define(sql);
  }

  private async define(sql: string): Promise<void> {
    try {
      await this.session.execute(sql);
    } catch (error) {
      const text = /no such column: "(.*)" - should this be a string/s.exec(messageOf(error))?.[1];
      if (text === undefined || withStringQuoted(sql, text) === sql) throw error;
      await this.define(withStringQuoted(sql, text));
    }
  }
}
