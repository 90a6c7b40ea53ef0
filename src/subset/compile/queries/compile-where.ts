import { isArrayLink } from '../../../model/link.js';
import { type Comparator, type Condition, conditionsIn, type Hop, type Operand } from '../../../model/query.js';
import type { Column, Table } from '../../../model/schema.js';
import type { NameResolver } from '../../../reflect/name-resolver.js';
import { didYouMean } from '../../../util/did-you-mean.js';
import { matching } from '../../../util/matching.js';
import { compare } from '../compare.js';

const COMPARATORS = new Map<string, Comparator>([
  ['$eq', '='],
  ['$neq', '<>'],
  ['$gt', '>'],
  ['$gte', '>='],
  ['$lt', '<'],
  ['$lte', '<='],
  ['$like', 'like'],
  ['$in', 'in'],
  ['$nin', 'not in'],
  ['$is', 'is'],
]);

const OPERATORS = [...COMPARATORS.keys(), '$and', '$or', '$not'];

/** This is the config key that is being compiled, and the resolver that collects its mistakes. */
export interface SettingScope {
  setting: string;
  names: NameResolver;
}

interface WhereScope extends SettingScope {
  root: Table;
  /** These lead from the root to the other tables that the `where` may test. */
  paths: Map<Table, Hop[]>;
}

/** Finds a column by its own name, or else by the snake_case form of a camelCase or kebab-case name. */
export function findColumn(table: Table, name: string, { setting, names }: SettingScope): Column | undefined {
  const snake = name.replace(/([a-z\d])([A-Z])/g, '$1_$2').replaceAll('-', '_');
  const exists = (wanted: string): boolean => matching(table.columns, wanted, (column) => [column.name]).length > 0;
  return names.column(table, !exists(name) && exists(snake) ? snake : name, setting);
}

/** Compiles the `where` of a DBcut query. A part with a mistake gives no condition. */
export function compileWhere(where: unknown, scope: WhereScope): Condition[] {
  if (where === undefined) return [];
  const conditions = compileTerms(where, '=', scope);
  const testsOtherTables = conditionsIn(conditions).some((part) => part.kind === 'compare' && part.path !== undefined);
  return testsOtherTables ? [{ kind: 'joined', of: { kind: 'and', of: conditions } }] : conditions;
}

/** Compiles a map or a list. Lists and comparator blocks flatten into the connective that encloses them. */
function compileTerms(node: unknown, comparator: Comparator, scope: WhereScope): Condition[] {
  if (Array.isArray(node)) return node.flatMap((item) => compileTerms(item, comparator, scope));
  if (typeof node !== 'object' || node === null) {
    return mistake('expected a map such as {column: value}, not SQL.', scope);
  }
  return Object.entries(node).flatMap(([key, value]) => {
    const compileEntry = key.startsWith('$') ? compileOperator : compileComparison;
    return compileEntry({ key, value, comparator }, scope);
  });
}

/** This is one entry of a map, with the comparator of the block that it stands in. */
interface Entry {
  key: string;
  value: unknown;
  comparator: Comparator;
}

function compileOperator({ key, value, comparator }: Entry, scope: WhereScope): Condition[] {
  if (key === '$and') return [{ kind: 'and', of: compileTerms(value, comparator, scope) }];
  if (key === '$or') return [{ kind: 'or', of: compileTerms(value, comparator, scope) }];
  if (key === '$not') {
    const negated = compileTerms(value, comparator, scope);
    if (negated.length > 1) return mistake('$not takes one condition. Wrap several in $and or $or.', scope);
    return negated.map((of) => ({ kind: 'not', of }));
  }
  const inner = COMPARATORS.get(key);
  if (inner) return compileTerms(value, inner, scope);
  return mistake(`unknown operator "${key}".${didYouMean(key, OPERATORS)}`, scope);
}

function compileComparison({ key, value, comparator }: Entry, scope: WhereScope): Condition[] {
  const tested = resolveColumn(key, scope);
  if (!tested) return [];
  const takesList = comparator === 'in' || comparator === 'not in';
  const operands: unknown[] = takesList && Array.isArray(value) ? value : [value];
  if (!operands.every(isOperand)) {
    return mistake(`"${key}" needs a plain value. Operators go outside the column, as in $in: {id: [1, 2]}.`, scope);
  }
  if (comparator === 'is' && value !== null && typeof value !== 'boolean') {
    return mistake(`$is takes null, true or false for "${key}".`, scope);
  }
  if (value === null && !['=', '<>', 'is'].includes(comparator)) {
    return mistake(`"${key}" can be compared with null only by $eq, $neq or $is.`, scope);
  }
  const comparison = compare(tested.column, value === null ? 'is' : comparator, operands);
  if (typeof comparison === 'string') return mistake(comparison, scope);
  const condition = { ...comparison, path: tested.path };
  const isNotNull = value === null && comparator === '<>';
  return [isNotNull ? { kind: 'not', of: condition } : condition];
}

/** Resolves `column` or `table.column`. A column of the root whose own name has a dot in it wins. */
function resolveColumn(name: string, scope: WhereScope): { column: Column; path?: Hop[] } | undefined {
  const { root, paths, setting, names } = scope;
  const dot = root.columns.some((column) => column.name === name) ? -1 : name.lastIndexOf('.');
  const table = dot < 0 ? root : names.table(name.slice(0, dot), setting);
  if (!table) return undefined;
  const column = findColumn(table, name.slice(dot + 1), scope);
  if (!column) return undefined;
  if (table === root) return { column };
  const path = paths.get(table);
  if (path && !path.some(({ link }) => isArrayLink(link))) return { column, path };
  const reason = path
    ? 'a link from an array leads to. No condition can follow one'
    : 'is on no include path. Include it';
  mistake(`"${name}" tests ${table.id}, which ${reason}.`, scope);
  return undefined;
}

function isOperand(value: unknown): value is Operand {
  return value === null || value instanceof Buffer || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

function mistake(reason: string, { setting, names }: SettingScope): Condition[] {
  names.mistakes.push(`${setting}: ${reason}`);
  return [];
}
