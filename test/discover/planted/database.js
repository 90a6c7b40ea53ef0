import { HARMLESS_SORTS } from './harmless.js';
import { PLACES, SORTS, UNHELPFUL_NAMES } from './personal.js';
import { Values } from './values.js';

const PEOPLE_TABLES = ['users', 'kunden', 'adherents', 'clientes', 'dipendenti', 'app_member', 'ugyfelek'];
const OTHER_TABLES = ['orders', 'events', 'vorgaenge', 'dossiers', 'tbl_import', 'registros', 'products', 't_017'];

const TYPES = {
  postgres: { text: 'text', json: 'jsonb', bytes: 'bytea', array: 'text[]', vector: 'tsvector' },
  mysql: { text: 'text', json: 'json', bytes: 'varbinary(300)' },
  sqlite: { text: 'text', json: 'json', bytes: 'blob' },
};
const MEMBER_X = {
  postgres: (column) => `"${column}" ->> 'x'`,
  mysql: (column) => `json_unquote(json_extract("${column}", '$.x'))`,
  sqlite: (column) => `"${column}" ->> '$.x'`,
};

function literal(value, type, engine) {
  if (value === null) return 'NULL';
  const text = `'${String(value).replaceAll("'", "''")}'`;
  if (type === 'vector') return `to_tsvector('simple', ${text})`;
  if (type !== 'bytes') return text;
  return engine === 'postgres' ? `convert_to(${text}, 'UTF8')` : `x'${Buffer.from(value).toString('hex')}'`;
}

function tableSql({ name, columns, rows }, engine) {
  const typeOf = ({ type = 'text' }) => ({ integer: 'bigint', date: 'date', ...TYPES[engine] })[type];
  const definitions = columns.flatMap((column) => [
    `"${column.name}" ${typeOf(column)}`,
    ...(column.generated
      ? [`"${column.generated}" text GENERATED ALWAYS AS (${MEMBER_X[engine](column.name)}) STORED`]
      : []),
  ]);
  const tuples = Array.from({ length: rows }, (_, at) => {
    return `(${at + 1}, ${columns.map(({ cells, type }) => literal(cells[at], type, engine))})`;
  });
  return `CREATE TABLE "${name}" (id integer PRIMARY KEY, ${definitions});
    INSERT INTO "${name}" (id, ${columns.map((column) => `"${column.name}"`)}) VALUES ${tuples.join(',\n')};`;
}

/** Draws one table. Each column has its `cells`, and a personal one also the `planted` value in each. */
class TableDraw {
  columns = [];

  constructor(values, { name, rows, engine }) {
    Object.assign(this, { values, name, rows, engine });
    this.people = Array.from({ length: rows }, () => values.person());
  }

  unhelpfulName() {
    return `${this.values.pick(UNHELPFUL_NAMES)}${this.values.between(1, 99)}`;
  }

  /** Returns a name that the table does not have yet. */
  free(name) {
    const taken = this.columns.flatMap((column) => [column.name, column.generated]);
    return taken.includes(name) ? this.free(`${name}2`) : name;
  }

  addPersonal(place) {
    const { values } = this;
    const sort = values.pick(SORTS.filter(place.takes));
    const isUnhelpful = sort.known ? values.chance(0.5) : PEOPLE_TABLES.includes(this.name) && values.chance(0.2);
    const label = isUnhelpful ? this.unhelpfulName() : values.pick(sort.names);
    const style = values.between(0, 839);
    const planted = this.people.map((person, at) =>
      at === 0 || values.chance(place.share ?? 0.9) ? sort.make(values, { style, person }) : null,
    );
    const cells = planted.map((value) =>
      value === null ? (place.filler?.(values) ?? null) : place.wrap(value, label, values),
    );
    const column = {
      sort: sort.sort,
      place: place.place,
      known: sort.known,
      common: sort.common,
      label,
      planted,
      cells,
    };
    if (place.keyValue) return this.addKeysAndValues(column);
    const name = this.free(place.keyed || place.generated ? this.unhelpfulName() : label);
    const generated = place.generated ? this.free(`g_${label}`) : undefined;
    this.columns.push({ ...column, name, generated, type: place.type ?? (place.keyed ? 'text' : sort.type) });
  }

  addKeysAndValues(column) {
    const { values } = this;
    const keys = column.cells.map((_, at) => (at % 3 === 0 ? column.label : values.pick(['theme', 'page_size'])));
    const isPlanted = (at) => at % 3 === 0;
    const [keyName, name] = values.pick([
      ['meta_key', 'meta_value'],
      ['name', 'value'],
      ['schluessel', 'wert'],
    ]);
    this.columns.push(
      { name: keyName, sort: 'key', cells: keys },
      {
        ...column,
        name,
        planted: column.planted.map((value, at) => (isPlanted(at) ? value : null)),
        cells: column.cells.map((cell, at) => (isPlanted(at) ? cell : values.word())),
      },
    );
  }

  addHarmless() {
    const { values } = this;
    const { sort, names, make, type } = values.pick(HARMLESS_SORTS);
    const name = this.free(values.chance(0.25) ? this.unhelpfulName() : values.pick(names));
    const style = values.between(0, 839);
    this.columns.push({ name, sort, type, cells: this.people.map((_, at) => make(values, { style, id: at + 1 })) });
  }
}

/**
 * Draws a database with personal values planted beside harmless look-alikes, and returns its `tables` and its `sql`.
 * With `largeRows`, one table has that many rows, so that `init` sees only a part of it.
 */
export function plantedDatabase(seed, engine, { tableCount, rows, largeRows = rows }) {
  const values = new Values(seed);
  const places = PLACES.filter((place) => (place.engine ?? engine) === engine && !place.keyValue);
  const weighted = places.flatMap((place) => Array(place.weight ?? 1).fill(place));
  const names = [...values.some(PEOPLE_TABLES, tableCount / 2), ...values.some(OTHER_TABLES, tableCount / 2)];
  const large = values.pick(names);
  const tables = names.flatMap((name) => {
    const table = new TableDraw(values, { name, engine, rows: name === large ? largeRows : rows });
    for (let count = 0; count < 7; count++) {
      table.addPersonal(values.pick(weighted));
      table.addHarmless();
    }
    const pairs = new TableDraw(values, { name: `${name}_meta`, engine, rows });
    pairs.addPersonal(PLACES.find((place) => place.keyValue));
    return [table, pairs];
  });
  return { tables, sql: tables.map((table) => tableSql(table, engine)).join('\n') };
}
