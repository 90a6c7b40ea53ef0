import test from 'ava';
import { columnDemands } from '../../dist/translate/column-demands.js';
import { NamePool, placeTables } from '../../dist/translate/names.js';
import { readCheck } from '../../dist/translate/read-check.js';
import { readDefault } from '../../dist/translate/read-default.js';
import { column, decimal, integer, mysql, postgres, table, timestamp } from './support.js';

test('a default translates if it is a plain value, the current time or a new UUID', (t) => {
  const read = (sql, type, engine = 'postgres') => readDefault(column(type, { default: sql }), engine);
  t.deepEqual(read("'it''s'::character varying", 'text'), { value: "it's" });
  t.deepEqual(read('((-1.5))', 'decimal'), { value: '-1.5' });
  t.deepEqual(read('NULL::text', 'text'), { value: null });
  t.deepEqual(read("'\\x00ff'::bytea", 'bytes'), { value: Buffer.from([0, 255]) });
  t.deepEqual(read("b'1'", { kind: 'bits', length: 4 }, 'mysql'), { value: '0001' });
  t.deepEqual(read("(datetime('now'))", timestamp(0), 'sqlite'), [{ kind: 'now', of: 'timestamp' }]);
  t.deepEqual(read('gen_random_uuid()', 'uuid'), [{ kind: 'uuid' }]);
  t.is(read('now()', 'text'), undefined);
  t.is(read('1 + 1', integer(32)), undefined);
});

/** Returns a translated check as text, or undefined if it does not translate. */
function check(sql, engine = postgres) {
  const columns = [
    column(integer(32), { name: 'n' }),
    column('text', { name: 's' }),
    column('text', { name: 'caseless', exact: false }),
  ];
  const expression = readCheck(sql, { table: table('t', columns), engine, nameOf: ({ name }) => name });
  return expression?.map((part) => part.text ?? part.value ?? part.kind).join(' ');
}

test('a check translates if it means the same on every engine', (t) => {
  t.is(check('n BETWEEN 1 AND 5 OR s IS NOT NULL'), 'n BETWEEN 1 AND 5 OR s IS NOT NULL');
  t.is(check("s <> ALL (ARRAY['a'::text, 'b'::text])"), 's NOT IN ( a , b )');
  t.is(check("n * 2 > '-1'::integer"), 'n * 2 > -1');
  t.is(check('length(s) < 9'), 'length ( s ) < 9');
});

test('any other check is left behind', (t) => {
  const unportable = ["s < 'a'", "caseless = 'a'", 'n = s', 'n / 2 > 1', 'n IS TRUE', '(s)::integer > 0', 'abs(n) > 0'];
  for (const sql of unportable) t.is(check(sql), undefined, sql);
  t.is(check('length(s) < 9', mysql), undefined, "MySQL's LENGTH counts bytes");
});

test('names are cut, numbered and cleaned for their engine', (t) => {
  const short = new NamePool({ nameLength: 5 });
  t.deepEqual(
    ['orders', 'ORDERS', 'ééé'].map((name) => short.take(name)),
    ['order', 'ORD_2', 'éé'],
  );
  t.is(new NamePool(mysql).take('a😀'), 'a_');
});

test("the default schema's tables have the first pick of names", (t) => {
  const tables = [table('orders', [], { schema: 'sales' }), table('sales_orders', [])];
  const places = placeTables({ engine: 'postgres', defaultSchema: 'public', tables }, mysql);
  t.deepEqual(
    tables.map((each) => places.get(each).name),
    ['sales_orders_2', 'sales_orders'],
  );
});

test('both ends of a link get a type that holds the values of either', (t) => {
  const shared = (parentType, childType) => {
    const parent = column(parentType);
    const child = column(childType);
    const demandOf = columnDemands([], [{ columns: [child], parentColumns: [parent] }], new Map());
    t.is(demandOf(parent), demandOf(child));
    return demandOf(child).type;
  };
  t.like(shared(integer(32, true), integer(16)), { kind: 'integer', bits: 64, unsigned: undefined });
  t.deepEqual(shared(decimal(5, 0), decimal(4, 2)), decimal(7, 2));
  t.is(shared({ kind: 'text', length: 5 }, 'text').length, undefined);
  t.deepEqual(shared('any', 'uuid'), { kind: 'uuid' });
});
