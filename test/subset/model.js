// Which rows a config takes, by brute force over rows in memory. Written from the rules, with no thought for speed.
import { createHash } from 'node:crypto';

/** The SQL conditions that a drawn config may hold, and their meaning. Unknown counts as false. */
export const CONDITIONS = {
  'weight < 2': (row) => row.weight < 2,
  'weight <> 1': (row) => row.weight !== 1,
  "kind = 'a'": (row) => row.kind === 'a',
  "kind <> 'a'": (row) => row.kind === 'b',
  'kind IS NULL OR weight = 3': (row) => row.kind === null || row.weight === 3,
  'weight > 9': () => false,
};

export const ORDERS = {
  weight: (a, b) => a.weight - b.weight,
  'weight DESC': (a, b) => b.weight - a.weight,
};

const holds = (condition, row) => condition === undefined || CONDITIONS[condition](row);
const applies = (link, row) => holds(link.where, row) && link.columns.every(({ name }) => row[name] !== null);
const canBeNull = (link) => link.columns.some(({ nullable }) => nullable);

function parentOf(link, row) {
  if (!applies(link, row)) return undefined;
  return link.parent.rows.find((parent) => link.columns.every(({ name, target }) => parent[target] === row[name]));
}

/** The parent that one element of an array points at. */
const listedParent = ({ columns: [{ target }], parent }, element) =>
  element === null ? undefined : parent.rows.find((row) => row[target] === element);

function parentsOf(link, row) {
  if (!link.array || !applies(link, row)) return [parentOf(link, row)];
  return row[link.columns[0].name].map((element) => listedParent(link, element));
}

/** What is left of an array whose link is cut, where `stays` says which parents may still be listed. */
function cutArray(link, list, stays) {
  const elements = list.filter((element) => element !== null);
  const kept = elements.filter((element) => stays(listedParent(link, element)));
  if (kept.length === elements.length) return list;
  return kept.length === 0 ? null : kept;
}

function inKeyOrder(table, rows) {
  const columns = table.key ?? table.columns.map(({ name }) => name);
  return rows.toSorted((a, b) => {
    const column = columns.find((name) => a[name] !== b[name]);
    if (!column) return 0;
    return a[column] === null || (b[column] !== null && a[column] < b[column]) ? -1 : 1;
  });
}

function isSampled(table, row, seed, percent) {
  const text = [seed, ...table.key.map((name) => row[name])].join(':');
  return (createHash('md5').update(text).digest().readUInt32BE() / 2 ** 32) * 100 < percent;
}

function rootsOf(table, { where, percent, order_by, limit }, seed = 0) {
  const matches = (row) => holds(where, row) && (percent === undefined || isSampled(table, row, seed, percent));
  const rows = inKeyOrder(table, table.rows.filter(matches));
  return (order_by ? rows.sort(ORDERS[order_by]) : rows).slice(0, limit);
}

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
  const descending = downward.filter(({ child }) => config.child_rows === 'any_parent' || !targets.includes(child));
  const below = (start) =>
    closure(start, (table) => descending.filter(({ parent }) => parent === table).map(({ child }) => child));
  const reached = below(targets);
  return {
    targets,
    excluded,
    passthrough: named(config.passthrough_tables),
    attached: named(config.attached_tables),
    breakOf,
    isCut,
    intact,
    downward,
    below,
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

function takeChildren({ tables, config }, { counting, isOnCycle, below }, take, taken) {
  const qualifies = (table, row) => {
    const links = counting.filter((link) => link.child === table && applies(link, row));
    const pointsAtTaken = (link) => taken.has(parentOf(link, row));
    const unopposed =
      config.child_rows === 'any_parent' || links.every((link) => pointsAtTaken(link) || isOnCycle(link));
    return links.some(pointsAtTaken) && unopposed && passesFilters(config, table, row);
  };
  // A parent has more tables below it than its child has, unless the two share a cycle.
  const parentsFirst = tables.toSorted((a, b) => below([b]).size - below([a]).size);
  for (const first of parentsFirst) {
    const cycle = [...below([first])].filter((table) => below([table]).has(first));
    untilStable(taken, () => {
      for (const table of cycle) {
        const rows = table.rows.filter((row) => qualifies(table, row));
        take(capped(config, table, rows));
      }
    });
  }
}

function chooseRows(scenario, roles) {
  const { tables, links, config } = scenario;
  const taken = new Set();
  const take = (rows) => {
    for (const row of rows) if (row) taken.add(row);
  };

  for (const table of roles.targets) {
    const entries = config.initial_targets.filter((entry) => entry.table === table.name);
    const roots = new Set(entries.flatMap((entry) => rootsOf(table, entry, config.seed)));
    const inTableOrder = table.rows.filter((row) => roots.has(row));
    take(capped(config, table, inTableOrder));
  }
  takeChildren(scenario, roles, take, taken);

  for (const table of roles.passthrough) take(capped(config, table, table.rows));
  if (config.keep_disconnected_tables) {
    const joined = joinedTo([...roles.targets, ...roles.passthrough], roles.intact);
    for (const table of tables) if (!joined.has(table) && !roles.excluded.includes(table)) take(table.rows);
  }

  const ascending = links.filter(
    (link) => !roles.excluded.includes(link.parent) && !(roles.isCut(link) && canBeNull(link)),
  );
  const attaching = roles.downward.filter(({ child }) => roles.attached.includes(child));
  untilStable(taken, () => {
    for (const link of ascending) {
      take(link.child.rows.filter((row) => taken.has(row)).flatMap((row) => parentsOf(link, row)));
    }
    for (const link of attaching) {
      take(link.child.rows.filter((row) => taken.has(parentOf(link, row)) && passesFilters(config, link.child, row)));
    }
  });
  return taken;
}

/** `{table: rows}` as the destination must hold them, or undefined where the run must stop. */
export function expectedRows(scenario) {
  const roles = rolesOf(scenario);
  const taken = chooseRows(scenario, roles);
  const copies = new Map([...taken].map((row) => [row, { ...row }]));

  for (const link of scenario.links.filter(roles.isCut)) {
    for (const row of link.child.rows.filter((candidate) => taken.has(candidate) && applies(link, candidate))) {
      if (!canBeNull(link) && roles.excluded.includes(link.parent)) return undefined;
      const stays = (parent) => roles.breakOf(link)?.preserve_fk_opportunistically && taken.has(parent);
      for (const { name } of link.columns.filter(({ nullable }) => nullable)) {
        if (link.array) copies.get(row)[name] = cutArray(link, row[name], stays);
        else if (!stays(parentOf(link, row))) copies.get(row)[name] = null;
      }
    }
  }
  return Object.fromEntries(
    scenario.tables.map(({ name, rows }) => [name, rows.flatMap((row) => copies.get(row) ?? [])]),
  );
}
