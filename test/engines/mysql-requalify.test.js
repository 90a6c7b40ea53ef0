import test from 'ava';
import { requalify } from '../../dist/engines/mysql/native/requalify.js';
import { withoutSourceReferences } from '../../dist/engines/mysql/native/source-references.js';

/** In these, «…» marks what must go. */
const BODIES = [
  "begin # don't\n insert into «shop.»item values (1); end",
  'call «`shop` /* c */ .»Unlisted(«shop.»f(1--1), @shop.x)',
  'update /*!50000 «shop.»item */ set «shop.»item.a = other.shop.b',
  "insert into log values ('shop.item', 'ann@shop.example') -- shop.item",
  'select shop.id, shop.item from item shop, «shop.»item b where shop.a in (select shop.b from «shop.»c) order by 1, shop.d',
  'update «shop.»shop join («shop.»a, «shop.»b) on shop.id = 1, «shop.»c set shop.x = 1, shop.y = «shop.»shop.z',
  'select extract(day from shop.at), replace(shop.a, shop.b, shop.c), nextval(«shop.»s) from shop',
  'insert ignore into «shop.»shop select 1 on duplicate key update shop.a = 1, shop.b = 2',
  'create trigger «shop.»t before update on «shop.»shop for each row delete from shop where shop.id = 1',
  "begin set @s = concat('delete from «shop.»', t, ' where m = ''a@shop.example'''); prepare s from @s; end",
  "begin do 'https://shop.example.test'; execute immediate 'truncate «`shop`.»`item`'; end",
  ['update «"shop".»"item" set "a" = \'"shop".x\'', 'ANSI_QUOTES'],
  ["begin do 'c:\\'; delete from «shop.»item; do ''; end", 'NO_BACKSLASH_ESCAPES'],
].map((body) => [body].flat());

const given = (marked) => marked.replace(/[«»]/g, '');
const wanted = (marked) => marked.replace(/«.*?»/g, '');

test("a body loses its database's name where that qualifies another, and nowhere else", (t) => {
  for (const [marked, sqlMode] of BODIES) t.is(requalify(given(marked), { database: 'shop', sqlMode }), wanted(marked));
  t.is(requalify('delete from`shop`.item', { database: 'shop' }), 'delete from item');
  t.is(requalify('delete from shop.order', { database: 'shop' }), 'delete from `order`');
  t.is(requalify('delete from SHOP.item', { database: 'shop' }), 'delete from SHOP.item');
  t.is(requalify('delete from SHOP.item', { database: 'shop', ignoreCase: true }), 'delete from item');
  t.is(requalify('delete from shop.item', { database: 'shop', to: 'a`b' }), 'delete from `a``b`.item');
});

const SOURCE = {
  defaultSchema: 'shop',
  tables: [
    { schema: 'shop', name: 'item', columns: [{ name: 'item' }] },
    { schema: 'crm', name: 'person', columns: [] },
  ],
  objects: [],
};

/** The body as it would be installed, or the warning that takes its place. */
function guarded(sql, { sqlMode = '', kind = 'PROCEDURE', destination } = {}) {
  const definition = { phase: 'object', kind, name: 'p', sql, options: `SET sql_mode = '${sqlMode}'` };
  const warnings = [];
  const createPlan = { source: SOURCE, definitions: [definition] };
  const { definitions } = withoutSourceReferences(createPlan, (text) => warnings.push(text), destination);
  return [...definitions.map((kept) => kept.sql), ...warnings].join();
}

test('the guard mends a body from an older cache entry, and lets a harmless one through', (t) => {
  for (const [marked, sqlMode] of BODIES) t.is(guarded(given(marked), { sqlMode }), wanted(marked));
  t.is(guarded('select * from crm.person', { kind: 'VIEW' }), 'select * from crm.person');
  t.is(guarded('delete from SHOP.item', { destination: 'shop' }), 'delete from SHOP.item');
});

test('the guard leaves out a body that still names a database of the source', (t) => {
  const bodies = [
    'delete from SHOP /* c */ . item',
    'delete from Shop.unlisted where id in (select shop.id from item shop)',
    'delete from crm.person',
    'drop database if exists shop',
    "begin set @s = concat('delete from ', 'shop', '.item'); prepare s from @s; end",
    "begin set @t = 'shop.item'; execute immediate concat('truncate ', @t); end",
  ];
  for (const sql of bodies) t.regex(guarded(sql), /^Left out the procedure p\. It names the database (shop|crm),/, sql);
});
