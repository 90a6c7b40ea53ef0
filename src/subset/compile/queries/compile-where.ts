import type { Comparator, Condition, Hop, Operand } from '../../../model/query.js';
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

/** A column by its own name, else by the snake_case form of a camelCase or kebab-case one. */
export function findColumn(table: Table, name: string, setting: string, names: NameResolver): Column | undefined {
  const snake = name.replace(/([a-z\d])([A-Z])/g, '$1_$2').replaceAll('-', '_');
  const exists = (spelling: string): boolean => matching(table.columns, spelling, (column) => [column.name]).length > 0;
  return names.column(table, !exists(name) && exists(snake) ? snake : name, setting);
}

function isOperand(value: unknown): value is Operand {
  return value === null || value instanceof Buffer || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

/** Compiles DBcut's `where`. `paths` leads to the other tables that it may test. */
export function compileWhere(
  where: unknown,
  root: Table,
  paths: Map<Table, Hop[]>,
  setting: string,
  names: NameResolver,
): Condition[] {
  let joins = false;
  const mistake = (reason: string): Condition[] => {
    names.mistakes.push(`${setting}: ${reason}`);
    return [];
  };

  const comparison = (name: string, comparator: Comparator, value: unknown): Condition[] => {
    const dot = root.columns.some((column) => column.name === name) ? -1 : name.lastIndexOf('.');
    const table = dot < 0 ? root : names.table(name.slice(0, dot), setting);
    const column = table && findColumn(table, name.slice(dot + 1), setting, names);
    if (!table || !column) return [];
    const path = table === root ? undefined : paths.get(table);
    if (table !== root && !path) {
      return mistake(`"${name}" tests ${table.id}, which is on no include path. Include it.`);
    }
    joins ||= path !== undefined;

    const operands: unknown[] = comparator.endsWith('in') && Array.isArray(value) ? value : [value];
    if (!operands.every(isOperand)) {
      return mistake(`"${name}" needs a plain value. Operators go outside the column, as in $in: {id: [1, 2]}.`);
    }
    if (comparator === 'is' && value !== null && typeof value !== 'boolean') {
      return mistake(`$is takes null, true or false for "${name}".`);
    }
    if (value === null && !['=', '<>', 'is'].includes(comparator)) {
      return mistake(`"${name}" can be compared with null only by $eq, $neq or $is.`);
    }
    const condition = compare(column, value === null ? 'is' : comparator, operands, path);
    if (typeof condition === 'string') return mistake(condition);
    return [value === null && comparator === '<>' ? { kind: 'not', of: condition } : condition];
  };

  // Lists and comparator blocks flatten into the connective that encloses them.
  const terms = (node: unknown, comparator: Comparator): Condition[] => {
    if (Array.isArray(node)) return node.flatMap((item) => terms(item, comparator));
    if (typeof node !== 'object' || node === null) return mistake('expected a map such as {column: value}, not SQL.');
    return Object.entries(node).flatMap(([key, value]): Condition[] => {
      if (!key.startsWith('$')) return comparison(key, comparator, value);
      if (key === '$and' || key === '$or') {
        return [{ kind: key === '$or' ? 'or' : 'and', of: terms(value, comparator) }];
      }
      if (key === '$not') {
        const inner = terms(value, comparator);
        if (inner.length > 1) return mistake('$not takes one condition. Wrap several in $and or $or.');
        return inner.map((of) => ({ kind: 'not', of }));
      }
      const inner = COMPARATORS.get(key);
      if (inner) return terms(value, inner);
      return mistake(`unknown operator "${key}".${didYouMean(key, [...COMPARATORS.keys(), '$and', '$or', '$not'])}`);
    });
  };

  const conditions = where === undefined ? [] : terms(where, '=');
  return joins ? [{ kind: 'joined', of: { kind: 'and', of: conditions } }] : conditions;
}
