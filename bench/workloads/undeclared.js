import { link, scaled, scatter } from './build-script.js';
import { shop } from './shop.js';

/** The same workload after its foreign keys were dropped. Their indexes stay. */
function undeclared({ name, tables }) {
  const withoutConstraints = ([table, { links = [], ...rest }]) => [
    table,
    { ...rest, links: links.map((each) => ({ ...each, declared: false })) },
  ];
  return {
    name: `${name}_undeclared`,
    tables: (sql, scale) => Object.fromEntries(Object.entries(tables(sql, scale)).map(withoutConstraints)),
  };
}

const AREAS = 'sales billing stock support fleet audit market legal travel design'.split(' ');
const STAGES = 'draft open closed planned shared local urgent annual manual secret'.split(' ');
const THINGS = 'order ticket report batch asset route quote claim shift event'.split(' ');
const NAMES = AREAS.flatMap((area) => STAGES.flatMap((stage) => THINGS.map((thing) => `${area}_${stage}_${thing}`)));
const ROWS = 500;

/** Each table points at two earlier ones, and its name shares every word with a hundred others. */
function namedTable({ concat, hex }, index) {
  const parents = index === 0 ? [] : [...new Set([2, 3].map((divisor) => NAMES[Math.floor(index / divisor)]))];
  return {
    rows: ROWS,
    columns: {
      id: ['int not null', 'n'],
      ...Object.fromEntries(parents.map((parent) => [`${parent}_id`, ['int not null', scatter('n', ROWS)]])),
      title: ['varchar(60) not null', concat("'title '", 'n')],
      note: ['text', hex('n')],
      quantity: ['int not null', 'n % 9'],
    },
    links: parents.map((parent) => link(`${parent}_id`, `${parent}s`, { indexed: false })),
  };
}

export const undeclaredShop = undeclared(shop);

export const undeclaredTables = undeclared({
  name: 'named',
  tables: (sql, scale) =>
    Object.fromEntries(NAMES.slice(0, scaled(1000, scale)).map((name, index) => [`${name}s`, namedTable(sql, index)])),
});
