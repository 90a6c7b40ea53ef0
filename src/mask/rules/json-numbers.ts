import { type Node, parseTree } from 'jsonc-parser';

/** This is one number in a JSON text, with what can tell it from others that read as the same double. */
export interface JsonNumber {
  text: string;
  offset: number;
  /** It reads as this double, which is printed so as to keep -0 apart from 0. */
  double: string;
  /** The slot is its key, or in an array its place among the numbers of the same double. */
  slot: string;
  /** The path leads to the object or array that holds it. An index counts only in an array of the same length. */
  path: string;
  holder?: Node;
}

export function doubleOf(text: string): string {
  const number = Number(text);
  return Object.is(number, -0) ? '-0' : String(number);
}

/** Returns the numbers of a valid JSON text, in the order in which they stand. */
export function numbersIn(json: string): JsonNumber[] {
  const numbers: JsonNumber[] = [];
  const note = (node: Node, place: Pick<JsonNumber, 'slot' | 'path' | 'holder'>): JsonNumber => {
    const text = json.slice(node.offset, node.offset + node.length);
    const number = { ...place, text, offset: node.offset, double: doubleOf(text) };
    numbers.push(number);
    return number;
  };
  const visitObject = (holder: Node, path: string): void => {
    for (const { children: [key, value] = [] } of holder.children ?? []) {
      const slot = JSON.stringify(key.value);
      if (value.type === 'number') note(value, { slot, path, holder });
      else visit(value, `${path}.${slot}`);
    }
  };
  const visitArray = (holder: Node, path: string): void => {
    const { children = [] } = holder;
    const own: JsonNumber[] = [];
    const counts = new Map<string, number>();
    for (const [index, item] of children.entries()) {
      if (item.type === 'number') own.push(note(item, { slot: '', path }));
      else visit(item, `${path}[${index}/${children.length}]`);
    }
    for (const number of own) {
      const place = (counts.get(number.double) ?? 0) + 1;
      counts.set(number.double, place);
      number.slot = String(place);
    }
    for (const number of own) number.slot += `/${counts.get(number.double)}`;
  };
  const visit = (node: Node | undefined, path: string): void => {
    if (node?.type === 'object') visitObject(node, path);
    else if (node?.type === 'array') visitArray(node, path);
    else if (node?.type === 'number') note(node, { slot: '', path });
  };
  visit(parseTree(json), '');
  return numbers;
}
