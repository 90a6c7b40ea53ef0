import type { Token } from '../codec/sql-lexer.js';
import { syntaxOf } from '../codec/sql-syntax.js';
import { is, listAt, nameIn } from '../codec/sql-tokens.js';
import type { PortableExpression } from '../model/ddl.js';
import type { Engine } from '../model/engine.js';
import type { Column, Table } from '../model/schema.js';
import { matching } from '../util/matching.js';
import { isNumeric } from './fitters/fitter.js';
import { withoutCasts } from './without-casts.js';

const COMPARISONS = ['=', '<>', '!=', '<', '<=', '>', '>=', 'IN', 'BETWEEN'];
const ARITHMETIC = ['+', '-', '*'];
const CONNECTIVES = ['AND', 'OR', 'NOT', 'IS', 'NULL', '(', ')', ','];
/** A cast of a column can round or parse it, so only those that change nothing may be dropped. */
const CHANGING_CAST = /\)::(?!text|numeric\b(?!\()|double|bpchar|character varying(?!\())/;

type OperandKind = 'number' | 'text' | 'date' | 'timestamp' | 'unportable';

/** These operators mean the same on every engine. Text has no order that all of them share. */
const PORTABLE_OPERATORS: Record<OperandKind, string[]> = {
  number: [...COMPARISONS, ...ARITHMETIC],
  text: ['=', '<>', '!=', 'IN'],
  date: COMPARISONS,
  timestamp: COMPARISONS,
  unportable: [],
};

export interface CheckContext {
  table: Table;
  /** The check is written in this engine's SQL. */
  engine: Engine;
  /** Returns the name that a column has in the copy. */
  nameOf(column: Column): string;
}

/** Turns `= ANY (ARRAY[…])`, as PostgreSQL prints a list, back into `IN (…)`, and `<> ALL` into `NOT IN`. */
function withInLists(tokens: Token[]): Token[] {
  const at = tokens.findIndex(
    (token, index) => is(token, 'ANY', 'ALL') && is(tokens[index - 1], is(token, 'ANY') ? '=' : '<>'),
  );
  if (at < 0) return tokens;
  const { close } = listAt(tokens, at);
  const inner = tokens.slice(at + 2, close);
  if (!inner.some((token) => is(token, 'ARRAY'))) return tokens;
  const words = is(tokens[at], 'ALL') ? ['NOT', 'IN'] : ['IN'];
  const operator = words.map((value): Token => ({ ...tokens[at], value }));
  const items = inner.filter((token) => !is(token, '(', ')', '[', ']', 'ARRAY'));
  return withInLists([...tokens.slice(0, at - 1), ...operator, tokens[at + 1], ...items, ...tokens.slice(close)]);
}

function operandKindOf({ type, exact }: Column): OperandKind {
  if (isNumeric(type)) return 'number';
  // Under a collation that ignores case, a comparison of text would mean something else in the copy.
  if (type.kind === 'text' || type.kind === 'enum') return exact ? 'text' : 'unportable';
  return type.kind === 'date' || type.kind === 'timestamp' ? type.kind : 'unportable';
}

/** Reads one check token by token. A predicate is the stretch between one AND or OR and the next. */
class CheckReader {
  private readonly tokens: Token[];
  private readonly expression: PortableExpression = [];
  /** These two describe the predicate that is being read. */
  private operands = new Set<OperandKind>();
  private operators: string[] = [];
  /** The next column is the argument of a length function. */
  private inLength = false;

  constructor(
    private readonly sql: string,
    private readonly context: CheckContext,
  ) {
    this.tokens = withInLists(withoutCasts(sql, context.engine.name));
  }

  read(): PortableExpression | undefined {
    const isPortable = this.tokens.every((token, at) => this.readToken(token, at)) && this.endPredicate();
    return isPortable ? this.expression : undefined;
  }

  /** Returns false if the token makes the check unportable. */
  private readToken(token: Token, at: number): boolean {
    const next = this.tokens[at + 1];
    const isCall = is(next, '(');
    const column = isCall ? undefined : this.columnNamed(token);
    if (isCall && this.countsCharacters(token)) {
      this.expression.push({ kind: 'length' });
      this.inLength = true;
    } else if (column) {
      this.readColumn(column, next);
    } else if (token.kind === 'number' || token.kind === 'string') {
      this.readLiteral(token);
    } else {
      return this.readOperator(token, at);
    }
    return true;
  }

  private columnNamed(token: Token): Column | undefined {
    if (!/word|name/.test(token.kind)) return undefined;
    return matching(this.context.table.columns, nameIn(this.sql, token), ({ name }) => [name])[0];
  }

  private countsCharacters(token: Token): boolean {
    return is(token, ...syntaxOf(this.context.engine.name).characterLengthFunctions);
  }

  private readColumn(column: Column, next: Token | undefined): void {
    this.expression.push({ kind: 'column', text: this.context.nameOf(column) });
    if (this.inLength) {
      const { type } = column;
      this.operands.add(type.kind === 'text' && !type.padded ? 'number' : 'unportable');
    } else if (!is(next, 'IS')) {
      this.operands.add(operandKindOf(column));
    }
    this.inLength = false;
  }

  private readLiteral({ kind, value, end }: Token): void {
    // PostgreSQL prints a negative number as a string with a cast.
    const isNegative = /^-[\d.]+$/.test(value) && /^::(int|num|big|small|double)/.test(this.sql.slice(end));
    const isNumber = kind === 'number' || isNegative;
    this.expression.push(isNumber ? { kind: 'sql', text: value } : { kind: 'value', value });
    this.operands.add(isNumber ? 'number' : 'text');
  }

  private readOperator(token: Token, at: number): boolean {
    if (!is(token, ...CONNECTIVES, ...ARITHMETIC, ...COMPARISONS)) return false;
    this.expression.push({ kind: 'sql', text: token.value });
    if (is(token, 'IS')) {
      const tested = this.tokens[at + (is(this.tokens[at + 1], 'NOT') ? 2 : 1)];
      return is(tested, 'NULL');
    }
    if (is(token, ...ARITHMETIC, ...COMPARISONS)) this.operators.push(token.value);
    if (!is(token, 'AND', 'OR')) return true;
    if (this.operators.at(-1) !== 'BETWEEN') return this.endPredicate();
    // This AND belongs to the BETWEEN, and gives its upper bound.
    if (is(token, 'AND')) this.operators.push('<=');
    return true;
  }

  /** Starts the next predicate, and tells whether the one before was a NULL test or a comparison within one kind. */
  private endPredicate(): boolean {
    const { operands, operators } = this;
    this.operands = new Set();
    this.operators = [];
    if (operands.size === 0) return true;
    const [kind] = operands;
    const compares = operators.some((operator) => COMPARISONS.includes(operator));
    return operands.size === 1 && compares && operators.every((each) => PORTABLE_OPERATORS[kind].includes(each));
  }
}

/**
 * Reads a check that means the same on every engine: comparisons among columns and plain values of one kind, NULL tests,
 * sums, products and lengths, joined by AND, OR and NOT. Returns undefined for any other check.
 */
export function readCheck(sql: string, context: CheckContext): PortableExpression | undefined {
  return CHANGING_CAST.test(sql) ? undefined : new CheckReader(sql, context).read();
}
