import test from 'ava';
import { tokenize } from '../../dist/codec/sql-lexer.js';
import { userSqlMistakes } from '../../dist/load/user-sql.js';

const MARKS = { string: (value) => `<${value}>`, name: (value) => `[${value}]` };

/** The tokens on one line, with strings in angle brackets and quoted names in square ones. */
function read(sql, engine, options) {
  return tokenize(sql, engine, options)
    .map(({ kind, value }) => MARKS[kind]?.(value) ?? value)
    .join(' ');
}

const CASES = {
  mysql: [
    ["a # it's\nb", 'A B'],
    ["a -- it's\nb --\tc\nd --", 'A B D'],
    ['1--1', '1 - - 1'],
    ['a /* x /* y */ b', 'A B'],
    ["a /*!50003 b 'c*/' */ d /*M!100100 e*/ /*! f */ 2*/*x*/3", 'A B <c*/> D E F 2 * 3'],
    ["/*M!999999\\- it's never run */ a /*+ hint */", 'A'],
    [String.raw`'a\'b''c\n\%\q' "d\"e"`, `<a'b'c\n\\%q> <d"e>`],
    ['`a``b\\` c', '[a`b\\] C'],
    [String.raw`"a""b\" 'c\''`, `[a"b\\] <c'>`, { sqlMode: 'PIPES_AS_CONCAT,ANSI_QUOTES' }],
    ['"a"', '[a]', { sqlMode: 'ANSI' }],
    [String.raw`'a\' "b\" c`, '<a\\> <b\\> C', { sqlMode: 'NO_BACKSLASH_ESCAPES' }],
    ['[a b].c', '[a b] . C', { sqlMode: 'ANSI_QUOTES,MSSQL' }],
    ['db.1e3 2fa.t $a 1é .5 1.e3', 'DB . 1E3 2FA . T $A 1É .5 1.e3'],
    ['a\u00a0b', 'A\u00a0B'],
  ],
  postgres: [
    ["a /* x /* it's */ y */ b", 'A B'],
    ['a --x\rb # c', 'A B # C'],
    [String.raw`'a\' b`, '<a\\> B'],
    [String.raw`'a\'b' c`, "<a'b> C", { standardStrings: false }],
    [String.raw`e'a\'\n\101\xc3\xa9\u00e9\U0001F600\f\z' date'\'`, "<a'\nAéé😀\fz> DATE <\\>"],
    ["E'a' -- more\n '\\'' 'c'", "<a'> <c>"],
    [String.raw`U&'d\0061\\\+01F600' u&"!0061\" UESCAPE '!' x`, '<da\\😀> [a\\] X'],
    ["$é1$ it's $$ $é1$ a$b$ $1 $$x$$", "< it's $$ > A$B$ $ 1 <x>"],
    ['/*! a */ b::c', 'B :: C'],
  ],
  sqlite: [
    [String.raw`[a b] "c""d" 'e\' --f`, '[a b] [c"d] <e\\>'],
    ['a /* x /* y */ b /* open', 'A B'],
  ],
};

for (const [engine, cases] of Object.entries(CASES)) {
  test(`${engine}: the lexer knows its quotes and comments`, (t) => {
    for (const [sql, expected, options] of cases) t.is(read(sql, engine, options), expected, sql);
  });
}

test('the tokens of SQL that is cut short stay within it, and in order', (t) => {
  for (const [engine, cases] of Object.entries(CASES)) {
    const starts = cases.flatMap(([sql]) => [...Array(sql.length).keys()].map((end) => sql.slice(0, end)));
    const wrong = starts.filter((sql) =>
      tokenize(sql, engine, { keepComments: true }).some(
        ({ start, end }, at, tokens) => start >= end || end > sql.length || start < (tokens[at - 1]?.end ?? 0),
      ),
    );
    t.deepEqual(wrong, []);
  }
});

test("the user's SQL cannot hide the end of a transaction, and is not accused of one", (t) => {
  const isRefused = ([engine, sql]) =>
    userSqlMistakes({ preConstraintSql: [], postSubsetSql: [sql] }, engine).length > 0;
  const ending = [
    ['mysql', "do 1; # don't\ncommit"],
    ['mysql', 'do 1--1; commit'],
    ['mysql', '/*!50000 commit */'],
    ['mysql', String.raw`update t set a = 'c:\'; commit`],
    ['mysql', 'create procedure p() begin do 1; end; use other'],
    ['postgres', "/* a /* b */ it's */ commit"],
    ['postgres', "prepare transaction 'x'"],
  ];
  const harmless = [
    ['mysql', 'do 1 # then; commit'],
    ['mysql', String.raw`update t set a = 'it\'s; use Ann\'s'`],
    ['postgres', 'select 1 /* a /* b */ ; commit */'],
    ['postgres', 'select $é$; commit $é$'],
    ['postgres', 'savepoint a; rollback work to a'],
  ];
  t.deepEqual([...ending, ...harmless].filter(isRefused), ending);
});
