import { Postgres } from '../engines/postgres.js';
import { execute, pipe } from '../processes.js';
import { shop } from './shop.js';

export const CITUS_VARIABLE = 'SUBSET_BENCH_CITUS_URL';

/** The large tables, each by its parent's key. The others are reference tables. */
const DISTRIBUTION_COLUMNS = {
  customers: 'id',
  addresses: 'customer_id',
  orders: 'customer_id',
  reviews: 'customer_id',
  events: 'customer_id',
  order_items: 'order_id',
  payments: 'order_id',
  shipments: 'order_id',
};

/** Citus wants the distribution column in every key, and allows no foreign key between tables that it shards differently. */
function tableStatements(name, { columns, key = 'id', links = [] }) {
  const column = DISTRIBUTION_COLUMNS[name];
  const definitions = Object.entries(columns).map(([each, [type]]) => `${each} ${type.replace(' unique', '')}`);
  const keyColumns = new Set([...key.split(', '), column ?? 'id']);
  const indexed = links.filter(({ indexed = true }) => indexed);
  return {
    create: `drop table if exists ${name}; create table ${name} (${definitions.join(', ')});
      select ${column ? `create_distributed_table('${name}', '${column}')` : `create_reference_table('${name}')`};`,
    index: `alter table ${name} add primary key (${[...keyColumns].join(', ')});
      ${indexed.map((link) => `create index on ${name} (${link.columns});`).join(' ')}`,
  };
}

/**
 * The shop on the Citus cluster that the environment names, copied from the benchmark's PostgreSQL unless it is there
 * already. Gives its URL, and its links as config.
 */
export async function openCitusShop(session) {
  const url = process.env[CITUS_VARIABLE];
  if (!url) throw new Error(`${CITUS_VARIABLE} must name an empty database on a Citus coordinator`);
  const citus = new Postgres(url);
  const database = citus.homeDatabase;
  const store = await session.store('postgres');
  const source = await store.source({ workload: shop }, session.options.scale);
  const tables = Object.entries(shop.tables(citus.sql, session.options.scale));

  const [built] = await citus.query(database, "select obj_description(to_regclass('events'));");
  if (built !== source) {
    for (const [name, table] of tables) {
      const { create, index } = tableStatements(name, table);
      await citus.query(database, create);
      const reader = store.engine.client(source, '-c', `copy ${name} to stdout`);
      await execute(pipe(reader, citus.client(database, '-c', `copy ${name} from stdin`)));
      await citus.query(database, index);
    }
    await citus.query(database, `vacuum (freeze, analyze); comment on table events is '${source}';`);
  }
  const links = tables.flatMap(([name, { links = [] }]) =>
    links.map(({ columns, parent }) => ({
      fk_table: name,
      fk_columns: [columns],
      target_table: parent,
      target_columns: ['id'],
    })),
  );
  return { url, config: { fk_augmentation: links } };
}
