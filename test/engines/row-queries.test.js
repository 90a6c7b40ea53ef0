import test from 'ava';
import Database from 'better-sqlite3';
import { selectStatement } from '../../dist/engines/sql/select.js';
import { dialect } from '../../dist/engines/sqlite/dialect.js';

// kysely would split these names, if it were given them as strings.
const id = { name: 'a.b as "c"', type: { kind: 'integer', bits: 64 }, declared: 'INTEGER', nullable: false };
const table = { name: 'x.y as z', columns: [id], primaryKey: [id.name], indexes: [], pseudoKey: [] };
const hasKey = (keys) => ({ kind: 'keys', columns: [id], from: [id], comparedAs: [id], keys });
const statementFor = (query) => selectStatement({ table, columns: [id], where: [], ...query }, dialect);

test('names with dots, quotes and " as " stay whole', (t) => {
  const database = new Database(':memory:');
  t.teardown(() => database.close());
  database.exec('CREATE TABLE "x.y as z" ("a.b as ""c""" INTEGER); INSERT INTO "x.y as z" VALUES (1), (2), (3), (4)');
  const { text, parameters } = statementFor({
    where: [hasKey([1, 2, 3]), { kind: 'compare', column: id, comparator: '>', operands: [1] }],
    order: [{ kind: 'column', column: id, descending: true }],
  });
  t.deepEqual(database.prepare(text).pluck().all(parameters), [3, 2]);
});

test('a statement says whether it holds user SQL and a limit', (t) => {
  t.like(statementFor({ where: [hasKey([1])], offset: 1 }), { hasUserSql: false, hasLimit: true });
  t.like(statementFor({ where: [{ kind: 'sql', sql: '1 = 1' }] }), { hasUserSql: true, hasLimit: false });
});

test('keys take no parameters', (t) => {
  t.deepEqual(statementFor({ where: [hasKey([...Array(1000).keys()])] }).parameters, []);
});

test('a very long OR does not overflow the stack', (t) => {
  const of = Array(20_000).fill({ kind: 'compare', column: id, comparator: '=', operands: [1] });
  t.is(statementFor({ where: [{ kind: 'or', of }] }).parameters.length, of.length);
});
