import type { Context } from '../../../model/context.js';
import type { DdlStatement } from '../../../model/ddl.js';
import type { Schema, Table } from '../../../model/schema.js';
import { hasExtension } from '../catalog.js';
import { markDistributedTables } from '../citus/distributed-tables.js';
import type { PostgresSession } from '../session.js';
import { estimateHypertables, readTimescaleFacts, type TimescaleFacts } from '../timescale/timescale-source.js';
import { withHypertables } from '../timescale/with-hypertables.js';

/** Citus and TimescaleDB store a table's rows elsewhere than in that table. This is what a source needs to know of them. */
export class StorageExtensions {
  private constructor(
    /** These are the sizes of the tables that the extensions store. */
    readonly bytes: Map<Table, number>,
    private readonly timescale: TimescaleFacts | undefined,
  ) {}

  /** Asks the extensions that the source has about their tables, and corrects the schema by the answers. */
  static async read(session: PostgresSession, schema: Schema): Promise<StorageExtensions> {
    const ofShards = hasExtension(schema, 'citus') ? await markDistributedTables(session, schema) : [];
    const timescale = hasExtension(schema, 'timescaledb')
      ? await readTimescaleFacts(session, schema.tables)
      : undefined;
    const ofChunks = timescale ? await estimateHypertables(session, timescale) : [];
    return new StorageExtensions(new Map([...ofShards, ...ofChunks]), timescale);
  }

  /** Returns the definitions as the copy needs them, and says what it does not get. */
  adapt(definitions: DdlStatement[], context: Context): DdlStatement[] {
    const { timescale } = this;
    if (!timescale) return definitions;
    const aggregates = timescale.aggregates.map(({ name }) => name);
    if (aggregates.length > 0)
      context.notice(`These continuous aggregates become plain views: ${aggregates.join(', ')}.`);
    if (timescale.jobs.length > 0) {
      context.notice(`TimescaleDB's jobs are not copied, as they could change the copy: ${timescale.jobs.join(', ')}.`);
    }
    return withHypertables(definitions, timescale);
  }
}
