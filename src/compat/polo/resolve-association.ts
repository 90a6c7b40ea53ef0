import type { Graph } from '../../model/graph.js';
import type { Link } from '../../model/link.js';
import { endsOf, type Hop } from '../../model/query.js';
import { keyOf, type Table } from '../../model/schema.js';
import { didYouMean } from '../../util/did-you-mean.js';
import { stemOf, wordsOf } from '../../util/english.js';

const stem = (name: string): string => stemOf(wordsOf(name));
/** Returns the same text for `chef_id`, `chefId` and `chef`. */
const roleStem = (name: string): string =>
  stemOf(wordsOf(name).filter((word, at, all) => word !== 'id' || at === 0 || at < all.length - 1));

const isTable = (table: Table, name: string): boolean => [table.name, table.id].some((own) => stem(own) === stem(name));
const isRole = (link: Link, name: string): boolean =>
  link.columns.some((column) => roleStem(column.name) === roleStem(name));

/** Of several links between the same tables, this prefers one that is named after its parent, as ActiveRecord does. */
function conventional(paths: Hop[][]): Hop[][] {
  const plain = paths.filter((hops) => hops.every(({ link }) => isRole(link, link.parent.name)));
  return plain.length > 0 ? plain : paths;
}

/** Prefers a junction table, which exists for its links alone, to a table that merely has two links. */
function viaJunctions(paths: Hop[][]): Hop[][] {
  const junctions = paths.filter((hops) => {
    const table = hops[0].link.child;
    const linked = hops.flatMap(({ link }) => link.columns);
    const key = keyOf(table);
    return (
      table.columns.every((column) => linked.includes(column) || key.includes(column)) ||
      linked.every((column) => key.includes(column))
    );
  });
  return junctions.length > 0 ? junctions : paths;
}

/** Returns the association, as a user would write it, that stands for just this path. */
function unambiguousName([first, second]: Hop[]): string {
  const column = ({ link }: Hop): string => link.columns[link.columns.length - 1].name;
  if (first.direction === 'parents') return `"${column(first)}"`;
  const down = `"${first.link.child.id}.${column(first)}"`;
  return second ? `{${down}: "${column(second)}"}` : down;
}

/** Applications often keep their associations in models alone, with no foreign key in the database. */
function adviceOnLinks(table: Table, name: string, graph: Graph): string {
  const namesTable = graph.schema.tables.some((other) => isTable(other, name));
  const namesColumn = table.columns.some((column) => roleStem(column.name) === roleStem(name));
  const isUnlinked = !graph.links.some(({ child, parent }) => child === table || parent === table);
  if (!namesTable && !namesColumn && !isUnlinked && !name.includes('.')) return '';
  return ' If no foreign key declares it, set infer_foreign_keys to true, or supply the link in fk_augmentation.';
}

/** Returns the one or two hops that an association's name stands for, or else the reason why it stands for none. */
export function resolveAssociation(table: Table, name: string, graph: Graph): Hop[] | string {
  const upFrom = (child: Table): Hop[] =>
    graph.toParents.filter((link) => link.child === child).map((link) => ({ link, direction: 'parents' }));
  const up = upFrom(table);
  const down = graph.toChildren
    .filter((link) => link.parent === table)
    .map((link): Hop => ({ link, direction: 'children' }));
  const through = down.flatMap((first) =>
    upFrom(first.link.child)
      .filter(({ link }) => link !== first.link)
      .map((second) => [first, second]),
  );
  const alone = (hops: Hop[], test: (link: Link) => boolean): Hop[][] =>
    hops.filter(({ link }) => test(link)).map((hop) => [hop]);
  const [, owner, column] = /^(.+)\.([^.]+)$/.exec(name) ?? [];

  // The first meaning that fits wins. docs/other-tools.md lists them.
  const meanings = [
    alone(down, (link) => owner !== undefined && isTable(link.child, owner) && isRole(link, column)),
    conventional(alone(up, (link) => isRole(link, name))),
    conventional(alone(down, (link) => isTable(link.child, name))),
    conventional(alone(up, (link) => isTable(link.parent, name))),
    conventional(viaJunctions(through.filter(([, { link }]) => isTable(link.parent, name) || isRole(link, name)))),
    alone(down, (link) => isRole(link, name)),
  ];
  const found = meanings.find((paths) => paths.length > 0) ?? [];
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    return `"${name}" of ${table.id} could be ${found.map(unambiguousName).join(' or ')}. Write one of these.`;
  }
  const near = [...up, ...down, ...through.map(([, second]) => second)].map((hop) => endsOf(hop).table.id);
  return `${table.id} has no association "${name}".${didYouMean(name, near)}${adviceOnLinks(table, name, graph)}`;
}
