// What the model knows of single rows: their conditions, their parents and their order.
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

export const holds = (condition, row) => condition === undefined || CONDITIONS[condition](row);
export const applies = (link, row) => holds(link.where, row) && link.columns.every(({ name }) => row[name] !== null);
export const canBeNull = (link) => link.columns.some(({ nullable }) => nullable);

export function parentOf(link, row) {
  if (!applies(link, row)) return undefined;
  return link.parent.rows.find((parent) => link.columns.every(({ name, target }) => parent[target] === row[name]));
}

/** The parent that one element of an array points at. */
const listedParent = ({ columns: [{ target }], parent }, element) =>
  element === null ? undefined : parent.rows.find((row) => row[target] === element);

export function parentsOf(link, row) {
  if (!link.array || !applies(link, row)) return [parentOf(link, row)];
  return row[link.columns[0].name].map((element) => listedParent(link, element));
}

/** What is left of an array whose link is cut, where `stays` says which parents may still be listed. */
export function cutArray(link, list, stays) {
  const elements = list.filter((element) => element !== null);
  const kept = elements.filter((element) => stays(listedParent(link, element)));
  if (kept.length === elements.length) return list;
  return kept.length === 0 ? null : kept;
}

export function inKeyOrder(table, rows) {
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

export function rootsOf(table, { where, percent, order_by, limit }, seed = 0) {
  const matches = (row) => holds(where, row) && (percent === undefined || isSampled(table, row, seed, percent));
  const rows = inKeyOrder(table, table.rows.filter(matches));
  return (order_by ? rows.sort(ORDERS[order_by]) : rows).slice(0, limit);
}
