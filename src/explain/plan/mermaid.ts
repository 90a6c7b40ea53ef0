import { groupBy } from '../../util/group-by.js';
import { type Arrow, type Diagram, FLOWS, ROLES } from './diagram.js';

/** Mermaid reads HTML and Markdown in a label. An underscore inside a word means nothing to either. */
function escaped(text: string): string {
  return text.replace(
    /[^\p{L}\p{N} ,._]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu,
    (character) => `#${character.codePointAt(0)};`,
  );
}

const label = (lines: string[]): string => lines.map(escaped).join('<br>');

function edge({ from, to, flow, lines }: Arrow): string {
  if (flow === 'idle') return `${from} -.- ${to}`;
  return `${from} ${FLOWS[flow].dashed ? '-.->' : '-->'}|"${label(lines)}"| ${to}`;
}

/** Writes a diagram as a Mermaid flowchart. Mermaid styles an arrow by its position among all the arrows. */
export function toMermaid({ title, boxes, arrows }: Diagram): string {
  const styles = groupBy(
    arrows.keys(),
    (at) => `stroke:${FLOWS[arrows[at].flow].ink},stroke-width:${arrows[at].width}px`,
  );
  const statements = [
    `%% ${title}`,
    ...boxes.map(({ id, role, title, lines }) => `${id}("<b>${escaped(title)}</b><br>${label(lines)}"):::${role}`),
    ...arrows.map(edge),
    ...Object.entries(ROLES).map(([role, { fill, ink }]) => `classDef ${role} fill:${fill},stroke:${ink},color:#000`),
    ...[...styles].map(([style, positions]) => `linkStyle ${positions.join(',')} ${style}`),
  ];
  return `flowchart TD\n${statements.map((statement) => `  ${statement}\n`).join('')}`;
}
