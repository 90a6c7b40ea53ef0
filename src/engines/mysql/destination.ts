import type { Context } from '../../model/context.js';
import type { CreatePlan } from '../../model/ddl.js';
import type { Destination, Load, LoadPlan, Written } from '../../model/destination.js';
import type { ConnectOptions, Identity, ServerEndpoint } from '../../model/endpoint.js';
import { messageOf } from '../../model/errors.js';
import { type Column, emptySchema, type Schema, type Table } from '../../model/schema.js';
import { MissingDatabase } from '../sql/connecting.js';
import { countUpTo } from '../sql/count.js';
import { type Prepared, prepareCreatePlan } from './adapt/prepare-create-plan.js';
import { readCatalog } from './catalog.js';
import { connect } from './connect.js';
import { identify } from './identify.js';
import { checkRights } from './load/check-rights.js';
import { LoadResources } from './load/load-resources.js';
import { nameRuleOf } from './load/same-name.js';
import { stagedTables } from './load/staged-tables.js';
import { quote, quoter, quoteText } from './quoter.js';
import { Rights } from './rights.js';
import { MysqlLoad } from './write.js';

class MysqlDestination implements Destination {
  schema: Schema;
  private readonly rights: Rights;
  private load?: MysqlLoad;
  private prepared?: Prepared;
  /** The trials that prepare a load make work tables, which a failure must not leave behind. */
  private preparing = false;

  constructor(
    private readonly resources: LoadResources,
    readonly identity: Identity,
  ) {
    this.schema = emptySchema('mysql', resources.database);
    this.rights = new Rights(resources.session, resources.database);
  }

  async claim(): Promise<void> {
    const { resources } = this;
    const { session, database } = resources;
    await resources.lock();
    const exists = await session.number(
      `SELECT count(*) FROM information_schema.schemata WHERE schema_name = ${quoteText(database)}`,
    );
    if (!exists) {
      resources.willCreateDatabase(database);
      resources.isNew = true;
      await session.execute(`CREATE DATABASE ${quote(database)} CHARACTER SET utf8mb4`);
    }
    await session.execute(`USE ${quote(database)}`);
    await resources.dropWorkTables();
    await this.inspect();
  }

  async inspect(): Promise<void> {
    this.schema = (await readCatalog(this.resources.session, this.resources.database)).schema;
  }

  countRows(table: Table, atMost?: number): Promise<number> {
    return this.resources.session.number(countUpTo(quoter.tableName(table), atMost));
  }

  async rehearse(createPlan: CreatePlan): Promise<Column[]> {
    return (await this.prepare(createPlan)).plainColumns;
  }

  async begin(plan: LoadPlan, written: Written[]): Promise<Load> {
    const { createPlan, collation, obstacles } = await this.prepare(plan.create);
    const staged = await stagedTables(this.resources.session, plan, written);
    await checkRights(this.rights, {
      plan,
      written,
      staged,
      obstacles,
      before: this.schema,
      staging: this.resources.staging.name,
    });
    const sameName = nameRuleOf(this.resources.session);
    this.load = new MysqlLoad(
      this.resources,
      { ...plan, create: createPlan },
      { before: this.schema, collation, sameName },
    );
    await this.load.start(staged);
    return this.load;
  }

  async close(): Promise<void> {
    const { resources, load } = this;
    const failed = load ? !load.finished : resources.undo.length > 0 || this.preparing;
    await resources.close(failed).catch((error: unknown) => {
      resources.session.context.warn(
        `Work tables may be left in the destination; the next run drops them. ${messageOf(error)}`,
      );
    });
  }

  private async prepare(createPlan: CreatePlan): Promise<Prepared> {
    this.preparing = true;
    this.prepared ??= await prepareCreatePlan(this.rights, createPlan);
    return this.prepared;
  }
}

export async function openDestination(
  endpoint: ServerEndpoint,
  options: ConnectOptions,
  context: Context,
): Promise<Destination> {
  const session = await connect(endpoint, { ...options, side: 'destination' }, context).catch((error: unknown) => {
    if (!(error instanceof MissingDatabase)) throw error;
    return connect(endpoint, { ...options, side: 'destination', database: null }, context);
  });
  try {
    return new MysqlDestination(
      new LoadResources(session, endpoint, options),
      await identify(session, [endpoint.database]),
    );
  } catch (error) {
    await session.close();
    throw error;
  }
}
