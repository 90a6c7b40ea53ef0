// Whom a row belongs to under `child_rows: "owned"`, by trying every chain of links.
import { canBeNull } from './model-rows.js';

/** Every chain of links that starts with `link` and ends at the target. A best one passes no link twice. */
function chainsFrom(link, target, links) {
  if (link.parent === target) return [[link]];
  const rest = links.filter((other) => other !== link);
  const next = rest.filter(({ child }) => child === link.parent);
  return next.flatMap((other) => chainsFrom(other, target, rest)).map((chain) => [link, ...chain]);
}

/** One number for "fewest nullable links, then fewest links". It is Infinity for a link without a distance. */
function distanceOf(link, target, links) {
  const measure = (chain) => 1000 * chain.filter(canBeNull).length + chain.length;
  return chainsFrom(link, target, links).reduce((best, chain) => Math.min(best, measure(chain)), Infinity);
}

/** Returns a function that picks a row's owners from the links that apply to it. `links` may bring children. */
export function ownerRule(target, links, owners = {}) {
  const distances = new Map(links.map((link) => [link, distanceOf(link, target, links)]));
  const firstColumn = ({ child, columns }) => child.columns.indexOf(columns[0]);
  return (applying) => {
    const measured = applying.filter((link) => distances.has(link) && distances.get(link) < Infinity);
    if (measured.length === 0) return [];
    const onColumn = (name) => measured.filter(({ columns }) => columns.some((column) => column.name === name));
    const ahead = (owners[measured[0].child.name] ?? []).map(onColumn).find((found) => found.length > 0) ?? measured;
    const least = Math.min(...ahead.map((link) => distances.get(link)));
    const nearest = ahead.filter((link) => distances.get(link) === least);
    const [owner] = nearest.toSorted((a, b) => firstColumn(a) - firstColumn(b));
    return nearest.filter(({ parent }) => parent === owner.parent);
  };
}
