import type { DdlStatement } from '../../../model/ddl.js';
import type { Table } from '../../../model/schema.js';
import { doBlock, quoter, quoteText } from '../quoter.js';
import { type Dimension, type Hypertable, TIMESCALE_TRIGGERS } from './hypertables.js';
import type { ContinuousAggregate, TimescaleFacts } from './timescale-source.js';

const QUALIFIED_NAME = /"(?:[^"]|"")*"\."(?:[^"]|"")*"/g;

/** Creating the extension on a server that has not preloaded it would end the session, so that is checked first. */
function whereLoaded(extension: DdlStatement): DdlStatement {
  const code = `BEGIN
  IF current_setting('timescaledb.disable_load', true) IS NULL THEN
    RAISE 'the server has not loaded it, so hypertables become plain tables';
  END IF;
  SET LOCAL client_min_messages = error;
  EXECUTE ${quoteText(extension.sql)};
  SET LOCAL client_min_messages = warning;
END`;
  return { ...extension, sql: `${doBlock(code)};` };
}

function dimensionArguments({ column, timeInterval, integerInterval, partitions }: Dimension): string {
  if (partitions !== null) return `${quoteText(column)}, number_partitions => ${partitions}`;
  const length = timeInterval === null ? integerInterval : `${quoteText(timeInterval)}::interval`;
  return `${quoteText(column)}, chunk_time_interval => ${length}`;
}

/**
 * Turns a loaded table into a hypertable, where the destination has the extension. The table's keys exist by then, and
 * no link points at it yet. TimescaleDB's advice on column types is silenced, as the source has made that choice.
 */
function hypertableDefinition(table: Table, { dimensions: [time, ...others] }: Hypertable): DdlStatement {
  const name = quoteText(quoter.tableName(table));
  const calls = [
    `create_hypertable(${name}, ${dimensionArguments(time)}, create_default_indexes => false, migrate_data => true)`,
    ...others.map((dimension) => `add_dimension(${name}, ${dimensionArguments(dimension)})`),
  ];
  const code = `DECLARE home text := (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'timescaledb');
BEGIN
  IF home IS NULL THEN RETURN; END IF;
  SET LOCAL client_min_messages = error;
  ${calls.map((call) => `EXECUTE 'SELECT ' || home || '.' || ${quoteText(call)};`).join('\n  ')}
  SET LOCAL client_min_messages = warning;
END`;
  return {
    phase: 'index',
    kind: 'HYPERTABLE',
    name: table.name,
    table: table.id,
    sql: `${doBlock(code)};`,
    optional: true,
  };
}

/** A continuous aggregate becomes a plain view of its query, which gives what a refresh over the copied rows would. */
function aggregateDefinition(aggregate: ContinuousAggregate): DdlStatement {
  const sql = `CREATE OR REPLACE VIEW ${quoter.tableName(aggregate)} AS ${aggregate.query}`;
  return { phase: 'object', kind: 'QUERY OF THE CONTINUOUS AGGREGATE', name: aggregate.name, sql, optional: true };
}

/** pg_dump may list an aggregate before the tables that its query reads, so an empty view holds its place at first. */
function asEmptyView(view: DdlStatement, aggregates: ContinuousAggregate[]): DdlStatement {
  const aggregate = aggregates.find((each) => view.sql.startsWith(`CREATE VIEW ${quoter.tableName(each)} `));
  if (!aggregate) return view;
  return { ...view, sql: `CREATE VIEW ${quoter.tableName(aggregate)} AS SELECT ${aggregate.nulls} WHERE false;` };
}

function adapt(definition: DdlStatement, { aggregates }: TimescaleFacts): DdlStatement {
  const { kind, name, phase, sql } = definition;
  if (kind === 'EXTENSION' && name === 'timescaledb') return whereLoaded(definition);
  if (kind === 'VIEW') return asEmptyView(definition, aggregates);
  // A hypertable refuses ONLY. A foreign key is not inherited, so without the word it means the same.
  return phase === 'link' ? { ...definition, sql: sql.replace(/^ALTER TABLE ONLY /, 'ALTER TABLE ') } : definition;
}

/** Fits pg_dump's definitions, which show a hypertable as a plain table with heirs, to a source that has TimescaleDB. */
export function withHypertables(definitions: DdlStatement[], facts: TimescaleFacts): DdlStatement[] {
  const chunks = new Set(facts.chunks);
  const isTimescalesOwn = ({ kind, name, sql }: DdlStatement): boolean =>
    (kind === 'TRIGGER' && TIMESCALE_TRIGGERS.some((trigger) => name.endsWith(` ${trigger}`))) ||
    (sql.match(QUALIFIED_NAME) ?? []).some((qualified) => chunks.has(qualified));
  const own = definitions.filter((each) => !isTimescalesOwn(each)).map((each) => adapt(each, facts));
  const hypertables = [...facts.hypertables].map(([table, hypertable]) => hypertableDefinition(table, hypertable));
  const aggregates = facts.aggregates.filter((each) =>
    own.some(({ sql }) => sql.startsWith(`CREATE VIEW ${quoter.tableName(each)} `)),
  );
  const afterIndexes = own.findLastIndex(({ phase }) => ['setup', 'table', 'index'].includes(phase)) + 1;
  return [...own.toSpliced(afterIndexes, 0, ...hypertables), ...aggregates.map(aggregateDefinition)];
}
