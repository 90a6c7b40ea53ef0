import type { Token } from '../../../codec/sql-lexer.js';
import { is } from '../../../codec/sql-tokens.js';

const wordList = (words: string): string[] => words.split(/\s+/);

/** The name of a table or routine follows each of these words, and a comma then leads to another. */
const OPENS_TABLES =
  wordList(`FROM JOIN STRAIGHT_JOIN USING INSERT REPLACE UPDATE DELETE TABLE TABLES VIEW TRUNCATE CALL
  REFERENCES HANDLER DESCRIBE EXPLAIN TRIGGER PROCEDURE FUNCTION EVENT SEQUENCE PACKAGE RENAME`);
/** After one of these words, a comma leads to another expression. */
const OPENS_EXPRESSIONS = wordList('SELECT SET WHERE HAVING BY VALUES VALUE LIMIT RETURNING WINDOW DO RETURN ;');
/** These may stand between a word that opens a list of tables and its first name. */
const MODIFIERS = wordList('INTO IGNORE LOW_PRIORITY HIGH_PRIORITY DELAYED QUICK EXISTS TO BODY , (');

const FUNCTIONS_WITH_FROM = ['EXTRACT', 'TRIM', 'SUBSTRING', 'SUBSTR', 'MID'];
const SEQUENCE_FUNCTIONS = ['NEXTVAL', 'LASTVAL', 'SETVAL'];

function opensTables(tokens: Token[], at: number, enclosingFunction: Token | undefined): boolean {
  const before = tokens[at - 1];
  const token = tokens[at];
  const after = tokens[at + 1];
  if (is(token, 'FROM')) return !is(enclosingFunction, ...FUNCTIONS_WITH_FROM);
  if (is(token, 'UPDATE') && is(before, 'KEY', 'FOR', 'ON')) return false;
  if (is(token, 'INSERT', 'REPLACE', 'TRUNCATE', 'USING') && is(after, '(')) return false;
  if (is(token, 'STRAIGHT_JOIN') && is(before, 'SELECT', 'DISTINCT')) return false;
  if (is(token, 'HANDLER') && is(after, 'FOR')) return false;
  // These two are not reserved, and are common names of columns.
  if (is(token, 'EVENT', 'SEQUENCE')) return is(before, 'CREATE', 'ALTER', 'DROP', 'REPLACE');
  return is(token, ...OPENS_TABLES);
}

/** Tells whether the words before a name show by themselves that it is a table's or a sequence's. */
function followsTablePhrase(tokens: Token[], at: number): boolean {
  const before = (count: number, ...words: string[]): boolean => is(tokens[at - count], ...words);
  if (before(1, 'ON')) return before(2, 'INSERT', 'UPDATE', 'DELETE') || before(3, 'INDEX');
  if (before(1, '(')) return before(2, ...SEQUENCE_FUNCTIONS);
  if (before(1, 'LIKE')) return [2, 3, 4, 5, 6].some((count) => before(count, 'TABLE', 'EXISTS'));
  return (before(1, 'FOR') && before(2, 'VALUE')) || (before(1, 'OF') && before(3, 'ROW'));
}

/** Returns the positions at which the grammar wants the name of a table or routine, and not an expression. */
export function tablePositions(tokens: Token[]): Set<number> {
  const positions = new Set<number>();
  const outer: { inTables: boolean; opener?: Token }[] = [];
  let level: (typeof outer)[number] = { inTables: false };
  let wantsTable = false;
  for (const [at, token] of tokens.entries()) {
    if (wantsTable || followsTablePhrase(tokens, at)) positions.add(at);
    if (is(token, '(')) {
      outer.push(level);
      level = { inTables: wantsTable, opener: tokens[at - 1] };
    } else if (is(token, ')')) {
      level = outer.pop() ?? level;
    }
    const isKeyword = !is(tokens[at - 1], '.') && !is(tokens[at + 1], '.');
    if (isKeyword && opensTables(tokens, at, level.opener)) {
      level.inTables = true;
      wantsTable = true;
      continue;
    }
    if ((isKeyword && is(token, ...OPENS_EXPRESSIONS)) || is(token, 'DUPLICATE')) level.inTables = false;
    wantsTable = level.inTables && (is(token, ',', 'TO') || (wantsTable && is(token, ...MODIFIERS)));
  }
  return positions;
}
