import fc from 'fast-check';
import { tangle } from '../support/tangle.js';
import { drawConfig } from './draw-config.js';
import { drawDatabase } from './draw-database.js';
import { rolesOf } from './model.js';

/** Draws through fast-check, so that a failure shrinks: towards small numbers, first choices and "no". */
function diceFrom(draw) {
  const between = (min, max) => draw(fc.integer, { min, max });
  return {
    between,
    pick: (choices) => choices[between(0, choices.length - 1)],
    percent: (chance) => between(0, 99) >= 100 - chance,
    distinctNumbers(count, min, max) {
      const pool = Array.from({ length: max - min + 1 }, (_, index) => min + index);
      return Array.from({ length: count }, () => pool.splice(between(0, pool.length - 1), 1)[0]);
    },
  };
}

/** Whether cutting a link clears the rest of a half-NULL reference is left open, so none is half NULL. */
function clearHalfNullReferences(scenario) {
  for (const { child, columns } of scenario.links.filter(rolesOf(scenario).isCut)) {
    for (const row of child.rows.filter((candidate) => columns.some(({ name }) => candidate[name] === null))) {
      for (const { name, nullable } of columns) if (nullable) row[name] = null;
    }
  }
}

/** A drawn value as the engine prints it. An array is JSON on the engines that have no arrays. */
export function printed(engine, value) {
  if (!Array.isArray(value)) return value;
  if (engine === 'postgres') return `{${value.map((element) => element ?? 'NULL')}}`;
  return `[${value.map((element) => JSON.stringify(element)).join(', ')}]`;
}

function sqlFor(engine, { tables, links }) {
  const literal = (value) =>
    value === null || typeof value === 'number' ? String(value) : `'${printed(engine, value)}'`;
  const typeOf = ({ type, array }) => {
    if (!array) return type;
    return engine === 'postgres' ? `${type}[]` : 'JSON';
  };
  const reference = ({ columns, parent }) =>
    `(${columns.map(({ name }) => name)}) REFERENCES ${parent.name} (${columns.map(({ target }) => target)})`;
  const describe = (table) => {
    const columns = table.columns.map(
      (column) => `${column.name} ${typeOf(column)}${column.nullable ? '' : ' NOT NULL'}`,
    );
    const keys = table.key ? `PRIMARY KEY (${table.key}), UNIQUE (code)` : 'UNIQUE (code)';
    const rows = table.rows.map((row) => `(${table.columns.map(({ name }) => literal(row[name]))})`);
    const declared = links.filter((link) => link.declared && link.child === table);
    return [[...columns, keys].join(', '), rows.join(', '), ...declared.map(reference)];
  };
  return tangle(Object.fromEntries(tables.map((table) => [table.name, describe(table)])))(engine);
}

/** `{tables, links, config, sql}`. A failing one prints as the SQL and config that reproduce it. */
export function scenarios(engine, rules = [undefined, 'all_parents', 'any_parent', 'owned']) {
  return fc.gen().map((draw) => {
    const dice = diceFrom(draw);
    const database = drawDatabase(dice);
    const scenario = { ...database, config: drawConfig(dice, database, rules) };
    clearHalfNullReferences(scenario);
    const sql = sqlFor(engine, scenario);
    return { ...scenario, sql, [fc.toStringMethod]: () => `\n${sql}\n${JSON.stringify(scenario.config)}\n` };
  });
}
