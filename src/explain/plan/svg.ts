import { type Arrow, type Box, type Diagram, FLOWS, ROLES } from './diagram.js';

const INK = '#1f2328';

/** Graphviz reads `\N` and the like as placeholders, even in an HTML label. */
function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`).replaceAll('\\', '\\\\');
}

const table = (rows: string[], spacing = 0): string =>
  `<table border="0" cellspacing="${spacing}" cellpadding="1">${rows.map((row) => `<tr>${row}</tr>`).join('')}</table>`;

const small = (text: string): string => `<td><font point-size="9">${escaped(text)}</font></td>`;

function node({ id, role, title, lines }: Box): string {
  const { fill, ink } = ROLES[role];
  const label = table([`<td><b>${escaped(title)}</b></td>`, ...lines.map(small)]);
  const colours = `fillcolor="${fill}" color="${ink}" fontcolor="${role === 'empty' ? ink : INK}"`;
  return `${id} [label=<${label}> ${colours} penwidth=${role === 'roots' ? 2.5 : 1}]`;
}

function edge({ from, to, flow, lines, width }: Arrow): string {
  const { ink, dashed } = FLOWS[flow];
  const label = lines.length > 0 ? ` label=<${table(lines.map((line) => small(` ${line} `)))}>` : '';
  const style = dashed ? 'style=dashed weight=1' : 'weight=8';
  const head = flow === 'idle' ? ' dir=none' : '';
  return `${from} -> ${to} [color="${ink}" fontcolor="${ink}" penwidth=${width} ${style}${head}${label}]`;
}

function heading({ title, boxes }: Diagram): string {
  const key = Object.entries(ROLES)
    .filter(([role]) => boxes.some((box) => box.role === role))
    .map(([, { meaning, fill, ink }]) =>
      small(meaning).replace('<td>', `<td bgcolor="${fill}" color="${ink}" border="1" cellpadding="4">`),
    );
  return table([
    `<td><font point-size="14"><b>${escaped(title)}</b></font></td>`,
    ...(key.length > 0 ? [`<td>${table([key.join('')], 6)}</td>`] : []),
    small('Arrows follow the walk, and count the rows that each link brings. Dashed links bring none.'),
    small(' '),
  ]);
}

/** Draws a diagram with Graphviz, which is loaded only now. */
export async function toSvg(diagram: Diagram): Promise<string> {
  const dot = [
    'digraph subset {',
    `graph [fontname=Verdana fontcolor="${INK}" pad=0.25 nodesep=0.35 ranksep=0.25 labelloc=t]`,
    `label=<${heading(diagram)}>`,
    'node [fontname=Verdana fontsize=12 shape=box style="rounded,filled" margin="0.16,0.05"]',
    'edge [fontname=Verdana arrowsize=0.7]',
    ...diagram.boxes.map(node),
    ...diagram.arrows.map(edge),
    '}',
  ];
  const { instance } = await import('@viz-js/viz');
  const svg = (await instance()).renderString(dot.join('\n'), { format: 'svg' });
  // Graphviz has placed the text by Verdana's widths, which DejaVu Sans shares.
  return svg.replaceAll('font-family="Verdana"', 'font-family="Verdana, DejaVu Sans, sans-serif"');
}
