import type { Tree } from '../../../model/walk.js';

/** Draws a query's tree as lines of text. `─1─` is a hop to one parent, and `─n─` a hop to many children. */
export function drawTree(tree: Tree, indent = ''): string[] {
  const lines = tree.branches.flatMap(({ edge, tree: inner }, index) => {
    const last = index === tree.branches.length - 1;
    const mark = edge.direction === 'parents' ? '1' : 'n';
    const line = `${indent}${last ? '└' : '├'}─${mark}─ ${inner.node.table.id} (${edge.link.key.columns.join(', ')})`;
    return [line, ...drawTree(inner, `${indent}${last ? ' ' : '│'}    `)];
  });
  return indent === '' ? [tree.node.table.id, ...lines] : lines;
}
