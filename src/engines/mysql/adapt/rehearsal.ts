import type { DdlStatement } from '../../../model/ddl.js';
import { DatabaseError } from '../../../model/errors.js';
import type { Column, Table } from '../../../model/schema.js';
import { itemList } from '../../sql/ddl.js';
import { ConnectionLost } from '../../sql/session.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import type { MysqlSession } from '../session.js';
import { checkName, renameCheck } from './adapt-create-plan.js';
import { findClause, isExpression } from './columns.js';
import { indexName, isIndexItem } from './indexes.js';
import { splitItems, tokensOf } from './rewrite.js';
import { withoutPartitioning } from './table-options.js';

const TRIAL = `${WORK_PREFIX}trial`;
const JSON_CHECK = /CHECK \(json_valid\(`[^`]+`\)\)$/;

/** Tells whether the server objects to the DDL itself, and not to the user, the moment or the state of its disk. */
export function isRefusal(error: unknown): error is DatabaseError {
  if (!(error instanceof DatabaseError) || error instanceof ConnectionLost) return false;
  return !/DENIED|LOCK_|INTERRUPTED|_FULL$|READ_ONLY|OPTION_PREVENTS|OUT_?OF_?(MEMORY|RESOURCES)/.test(
    error.code ?? '',
  );
}

/** A part is an item or the options of a CREATE TABLE. */
interface Part {
  sql: string;
  /** This is set on a part that the table can do without, or with less of. */
  fallback?: { sql: string; change: string; plainColumn?: Column };
  /** This is set on an index or a check that is not in the table's body. */
  definition?: DdlStatement;
}

function partOf(item: string, table: Table): Part {
  if (isIndexItem(item)) {
    return { sql: item, fallback: { sql: '', change: `the index ${indexName(item)} on ${table.id} is left out` } };
  }
  const [first] = tokensOf(item);
  if (first.kind !== 'name') return { sql: item };
  const where = `${table.id}.${first.value}`;
  const generated = findClause(item, 'GENERATED');
  if (generated) {
    const plainColumn = table.columns.find(({ name }) => name === first.value);
    // A column that only serves an index has no values to keep.
    const fallback = plainColumn
      ? { sql: generated.replace(''), change: `${where} is a plain column`, plainColumn }
      : { sql: '', change: `${where} is left out` };
    return { sql: item, fallback };
  }
  const value = findClause(item, 'DEFAULT');
  if (!value || !isExpression(value)) return { sql: item };
  return { sql: item, fallback: { sql: value.replace(''), change: `the default of ${where} is left out` } };
}

/**
 * Tries one table's DDL on an empty table, and finds by trial the defaults, generated columns, indexes, checks and
 * partitioning that the server refuses. No list could hold every function and limit of every version.
 */
export class Rehearsal {
  /** These generated columns became plain ones, and so need their values written. */
  readonly plainColumns: Column[] = [];

  constructor(
    private readonly session: MysqlSession,
    private readonly report: (change: string) => void,
  ) {}

  /** Returns the table's definitions without what the server refuses. */
  async run(table: Table, definitions: DdlStatement[]): Promise<DdlStatement[]> {
    const body = definitions.find(({ kind }) => kind === 'TABLE');
    if (!body) return definitions;
    const options = this.optionsOf(table, body);
    const items = splitItems(body.sql).map((item) => partOf(item, table));
    const extras = definitions.flatMap((definition) => this.extraOf(table, definition) ?? []);
    const parts = [options, ...items, ...extras];
    const isDoubtful = ({ sql, fallback }: Part): boolean =>
      fallback !== undefined && !JSON_CHECK.test(sql) && !/^(UNIQUE )?KEY `[^`]+` \((`[^`]+`,?)+\)$/.test(sql);
    if (!parts.some(isDoubtful)) return definitions;

    const refused = await this.findRefused(parts);
    for (const { fallback } of refused) {
      if (fallback) this.report(fallback.change);
      if (fallback?.plainColumn) this.plainColumns.push(fallback.plainColumn);
    }
    const keptOptions = sqlOf(options, refused);
    const keptItems = items.map((part) => sqlOf(part, refused));
    const sql = keptItems.filter(Boolean).join(',\n  ');
    const gone = new Set([...refused].map(({ definition }) => definition));
    return definitions
      .filter((definition) => !gone.has(definition))
      .map((definition) => (definition === body ? { ...body, sql, options: keptOptions } : definition));
  }

  private optionsOf(table: Table, { options = '' }: DdlStatement): Part {
    if (!table.partitioning) return { sql: options };
    const change = `the partitioning of ${table.id} is left out`;
    return { sql: options, fallback: { sql: withoutPartitioning(options), change } };
  }

  private extraOf(table: Table, definition: DdlStatement): Part | undefined {
    if (definition.kind === 'INDEX') return { ...partOf(definition.sql, table), definition };
    if (definition.kind !== 'CHECK') return undefined;
    const change = `the check ${checkName(definition)} on ${table.id} is left out`;
    return { sql: definition.sql, fallback: { sql: '', change }, definition };
  }

  /** Starts from the bare table, and adds one part after another. */
  private async findRefused(parts: Part[]): Promise<Set<Part>> {
    if (await this.accepts(parts, new Set())) return new Set();
    // A counter needs an index, so the indexes of the body that lead with it stay in the bare table.
    const counter = parts.find(({ sql }) => /^`.* AUTO_INCREMENT\b/.test(sql));
    const coversCounter = ({ sql }: Part): boolean =>
      counter !== undefined && isIndexItem(sql) && sql.includes(`(\`${tokensOf(counter.sql)[0].value}\``);
    const refused = new Set(parts.filter((part) => part.fallback && !coversCounter(part)));
    // The fault lies elsewhere, and creating the real table will name it.
    if (!(await this.accepts(parts, refused))) return new Set();
    for (const part of [...refused]) {
      refused.delete(part);
      if (!(await this.accepts(parts, refused))) refused.add(part);
    }
    return refused;
  }

  private async accepts(parts: Part[], refused: Set<Part>): Promise<boolean> {
    const [options, ...items] = parts.map((part, at) => {
      const sql = sqlOf(part, refused);
      // The table that is to be replaced may still hold a check's name.
      return sql && part.definition?.kind === 'CHECK' ? renameCheck(sql, `${TRIAL}_${at}`) : sql;
    });
    try {
      await this.session.execute(`CREATE TABLE ${TRIAL} ${itemList(items.filter(Boolean))} ${options}`);
    } catch (error) {
      if (isRefusal(error)) return false;
      throw error;
    }
    await this.session.execute(`DROP TABLE ${TRIAL}`);
    return true;
  }
}

function sqlOf(part: Part, refused: Set<Part>): string {
  return refused.has(part) && part.fallback ? part.fallback.sql : part.sql;
}
