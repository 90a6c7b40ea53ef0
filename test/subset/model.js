// Which rows a config takes, by brute force over rows in memory. Written from the rules, with no thought for speed.
import { ownerRule } from './model-owners.js';
import { applies, canBeNull, cutArray, holds, inKeyOrder, parentOf, parentsOf, rootsOf } from './model-rows.js';

const isAllParents = ({ child_rows = 'all_parents' }) => child_rows === 'all_parents';

/** `start` and whatever `next` leads to from there. */
export function closure(start, next) {
  const found = new Set(start);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

export function joinedTo(start, links) {
  const touching = (table) => links.filter(({ child, parent }) => child === table || parent === table);
  return closure(start, (table) => touching(table).flatMap(({ child, parent }) => [child, parent]));
}

/** The part that a config gives each table and link. */
export function rolesOf({ tables, links, config }) {
  const named = (names = []) => tables.filter(({ name }) => names.includes(name) || names.includes('*'));
  const targets = named(config.initial_targets.map(({ table }) => table));
  const excluded = named(config.excluded_tables);
  const breakOf = ({ child, parent }) =>
    config.dependency_breaks?.find((entry) => entry.fk_table === child.name && entry.target_table === parent.name);
  const isCut = (link) => excluded.includes(link.parent) || breakOf(link) !== undefined;
  const intact = links.filter((link) => !isCut(link) && !excluded.includes(link.child));

  const downward = intact.filter((link) => !link.array);
  const descending = downward.filter(({ child }) => !isAllParents(config) || !targets.includes(child));
  const below = (start) =>
    closure(start, (table) => descending.filter(({ parent }) => parent === table).map(({ child }) => child));
  const reached = below(targets);
  const isAttaching = ({ child, columns }) =>
    ['*', child.name, ...columns.map(({ name }) => `${child.name}.${name}`)].some((name) =>
      config.attached_tables.includes(name),
    );
  return {
    targets,
    excluded,
    passthrough: named(config.passthrough_tables),
    attaching: downward.filter(isAttaching),
    breakOf,
    isCut,
    intact,
    downward,
    below,
    reached,
    counting: descending.filter(({ parent }) => reached.has(parent)),
    isOnCycle: ({ child, parent }) => below([child]).has(parent),
  };
}

function passesFilters(config, table, row) {
  const concerns = (filter) => filter.table === table.name || table.columns.some(({ name }) => name === filter.column);
  return (config.upstream_filters ?? []).filter(concerns).every(({ condition }) => holds(condition, row));
}

function capped(config, table, rows) {
  const caps = config.max_rows_per_table;
  return inKeyOrder(table, rows).slice(0, typeof caps === 'number' ? caps : caps?.[table.name]);
}

function untilStable(taken, step) {
  for (let size = -1; size !== taken.size; step()) size = taken.size;
}

/** Takes the rows that qualify, from parents to children, and on a cycle until there are no more. */
function descend({ tables, config }, { below }, qualifies, taken) {
  // A parent has more tables below it than its child has, unless the two share a cycle.
  const parentsFirst = tables.toSorted((a, b) => below([b]).size - below([a]).size);
  for (const first of parentsFirst) {
    const cycle = [...below([first])].filter((table) => below([table]).has(first));
    untilStable(taken, () => {
      for (const table of cycle) {
        const rows = table.rows.filter((row) => qualifies(table, row) && passesFilters(config, table, row));
        for (const row of capped(config, table, rows)) taken.add(row);
      }
    });
  }
  return taken;
}

function rootsIn(table, config) {
  const entries = config.initial_targets.filter((entry) => entry.table === table.name);
  const roots = new Set(entries.flatMap((entry) => rootsOf(table, entry, config.seed)));
  const inTableOrder = table.rows.filter((row) => roots.has(row));
  return capped(config, table, inTableOrder);
}

const applying = (links, table, row) => links.filter((link) => link.child === table && applies(link, row));

/** Returns a function that tells whether one of a row's owners, with regard to a target, points at a taken row. */
function ownedTest(target, { config }, { downward }, taken) {
  const ownersAmong = ownerRule(target, downward, config.owners);
  return (table, row) =>
    table !== target && ownersAmong(applying(downward, table, row)).some((link) => taken.has(parentOf(link, row)));
}

function rootsAndChildren(scenario, roles) {
  const { config } = scenario;
  if (config.child_rows === 'owned') {
    const walks = roles.targets.flatMap((target) => {
      const taken = new Set(rootsIn(target, config));
      return [...descend(scenario, roles, ownedTest(target, scenario, roles, taken), taken)];
    });
    return new Set(walks);
  }
  const taken = new Set(roles.targets.flatMap((table) => rootsIn(table, config)));
  const qualifies = (table, row) => {
    const links = applying(roles.counting, table, row);
    const pointsAtTaken = (link) => taken.has(parentOf(link, row));
    const unopposed = !isAllParents(config) || links.every((link) => pointsAtTaken(link) || roles.isOnCycle(link));
    return links.some(pointsAtTaken) && unopposed;
  };
  return descend(scenario, roles, qualifies, taken);
}

function wholeRows({ tables, config }, roles) {
  const rows = roles.passthrough.flatMap((table) => capped(config, table, table.rows));
  if (!config.keep_disconnected_tables) return rows;
  const joined = joinedTo([...roles.targets, ...roles.passthrough], roles.intact);
  const disconnected = tables.filter((table) => !joined.has(table) && !roles.excluded.includes(table));
  return [...rows, ...disconnected.flatMap((table) => table.rows)];
}

/** The tables in which `any_parent` takes a row that is neither a root nor owned by a taken row. */
function strayTables(scenario, roles, walked) {
  const { tables, config } = scenario;
  if (config.child_rows !== 'any_parent') return [];
  const tests = roles.targets.map((target) => ownedTest(target, scenario, roles, walked));
  const belongs = (table, row) =>
    roles.targets.includes(table) ? rootsIn(table, config).includes(row) : tests.some((isOwned) => isOwned(table, row));
  const narrowed = tables.filter((table) => !roles.passthrough.includes(table));
  return narrowed.filter((table) => table.rows.some((row) => walked.has(row) && !belongs(table, row)));
}

/** Adds required parents and attached rows to `own`. It returns all rows, and the outside parents among them. */
function complete(own, { links, config }, roles) {
  const taken = new Set(own);
  const outside = new Set();
  const ascending = links.filter(
    (link) => !roles.excluded.includes(link.parent) && !(roles.isCut(link) && canBeNull(link)),
  );
  untilStable(taken, () => {
    for (const link of ascending) {
      for (const parent of link.child.rows.filter((row) => taken.has(row)).flatMap((row) => parentsOf(link, row))) {
        const isOutside = parent && roles.reached.has(link.parent) && !own.has(parent);
        if (!parent || (isOutside && sparesOutsideParents(link, config))) continue;
        taken.add(parent);
        if (isOutside) outside.add(parent);
      }
    }
    for (const link of roles.attaching) {
      const follows = (row) => taken.has(parentOf(link, row)) && passesFilters(config, link.child, row);
      for (const row of link.child.rows.filter(follows)) taken.add(row);
    }
  });
  return { taken, outside };
}

function sparesOutsideParents(link, { outside_parents }) {
  return canBeNull(link) && ['null', 'fail'].includes(outside_parents);
}

/** Returns a taken row as it is copied, and the columns that `outside_parents` changes in it. */
function copyOf(row, links, { roles, taken }) {
  const copy = { ...row };
  const nulled = [];
  for (const link of links) {
    const stays = (parent) =>
      roles.isCut(link)
        ? roles.breakOf(link)?.preserve_fk_opportunistically && taken.has(parent)
        : parent === undefined || taken.has(parent);
    for (const { name } of link.columns.filter(({ nullable }) => nullable)) {
      if (link.array) copy[name] = cutArray(link, row[name], stays);
      else if (!stays(parentOf(link, row))) copy[name] = null;
      if (!roles.isCut(link) && copy[name] !== row[name]) nulled.push(name);
    }
  }
  return { copy, nulled };
}

function errorOf({ links, config }, { roles, taken, outside }) {
  const isUsed = (link) => link.child.rows.some((row) => taken.has(row) && applies(link, row));
  if (links.some((link) => roles.excluded.includes(link.parent) && !canBeNull(link) && isUsed(link))) return /excluded/;
  return config.outside_parents === 'fail' && outside.size > 0 ? /outside_parents/ : undefined;
}

/**
 * What a run must give. `stops` is a pattern for its error, if it must stop. `strays` lists the tables that the warning
 * about `any_parent` must name. The others are by table name: `rows` as the destination must hold them, the number of
 * `outside` parents, and the `nulled` values by column.
 */
export function expectedOutcome(scenario) {
  const roles = rolesOf(scenario);
  const walked = rootsAndChildren(scenario, roles);
  const { taken, outside } = complete(new Set([...walked, ...wholeRows(scenario, roles)]), scenario, roles);
  const outcome = {
    stops: errorOf(scenario, { roles, taken, outside }),
    strays: strayTables(scenario, roles, walked).map(({ name }) => name),
    rows: {},
    outside: {},
    nulled: {},
  };
  for (const table of scenario.tables) {
    const rows = table.rows.filter((row) => taken.has(row));
    const copies = rows.map((row) => copyOf(row, applying(scenario.links, table, row), { roles, taken }));
    const counts = {};
    for (const name of copies.flatMap(({ nulled }) => nulled)) counts[name] = (counts[name] ?? 0) + 1;
    outcome.rows[table.name] = copies.map(({ copy }) => copy);
    outcome.outside[table.name] = rows.filter((row) => outside.has(row)).length;
    outcome.nulled[table.name] = counts;
  }
  return outcome;
}
