import { parse } from 'jsonc-parser';
import { getOrCreate } from '../../../util/get-or-create.js';
import { SAMPLED_VALUE_LENGTH } from '../../samples.js';
import type { Field } from '../finding.js';
import { printableKey } from './printable-key.js';

/** A holder stands for all the objects that lie under one key, at any depth, or for those at the top. */
export interface Holder {
  path: string;
  /** This is the key, which is empty at the top. */
  name: string;
  /** These are the objects' members that hold strings or numbers, or lists of them. */
  fields: Map<string, Field>;
}

export interface JsonMembers {
  holders: Holder[];
  /** These strings and numbers lie in no object. */
  bare: string[];
  /** These keys look like data, such as an id or an address of mail. */
  dataKeys: string[];
}

/** An audit log keeps a column's values in such an object. */
const CHANGE_KEYS = new Set(['old', 'new', 'from', 'to', 'before', 'after', 'old_value', 'new_value']);
const DEEPEST = 32;

/** Returns the object or array that a text holds, or as much of it as the sample has. A lone string comes in an array. */
export function parseDocument(text: string): object | undefined {
  if (!/^(\{\s*["}]|["[])/.test(text)) return undefined;
  try {
    return text[0] === '"' ? [JSON.parse(text)] : JSON.parse(text);
  } catch {
    const mayBeCut = Buffer.byteLength(text) >= SAMPLED_VALUE_LENGTH - 64 && /^[[\s]{0,32}\{\s*"/.test(text);
    return mayBeCut ? parse(text) : undefined;
  }
}

export function pathTo(holderPath: string, key: string): string {
  if (key === '*' || /^[A-Za-z_]\w*$/.test(key)) return `${holderPath}.${key}`;
  return `${holderPath.endsWith('.') ? `${holderPath}.` : holderPath}[${JSON.stringify(key)}]`;
}

/** Returns the path to every member with this key, at any depth. */
export const anywhere = (key: string): string => pathTo('$.', key);

/** This is where a value lies: the path and name that an object there has, and the list that a scalar there joins. */
interface Position {
  path: string;
  name: string;
  texts: string[];
  depth: number;
}

function isChange(value: object): boolean {
  const entries = Object.entries(value);
  return entries.length > 1 && entries.every(([key, side]) => CHANGE_KEYS.has(key) && !(side instanceof Object));
}

/** Sorts the strings and numbers of some documents by the keys that they have, and by the key above that. */
export function membersOf(documents: object[]): JsonMembers {
  const holders = new Map<string, Holder>();
  const [bare, dataKeys]: string[][] = [[], []];
  const visitObject = (object: object, { path, name, depth }: Position): void => {
    const { fields } = getOrCreate(holders, path, (): Holder => ({ path, name, fields: new Map() }));
    for (const [written, value] of Object.entries(object)) {
      const isData = printableKey(written) !== written || /^\d*$/.test(written);
      if (isData) dataKeys.push(written);
      const key = isData ? '*' : written;
      const { texts } = getOrCreate(fields, key, (): Field => ({ name: isData ? name : key, texts: [] }));
      const below = isData ? { path: pathTo(path, key), name } : { path: anywhere(key), name: key };
      visit(value, { ...below, texts, depth: depth + 1 });
    }
  };
  const visit = (value: unknown, position: Position): void => {
    if (typeof value === 'string' || typeof value === 'number') {
      if (value !== '') position.texts.push(String(value));
    } else if (!(value instanceof Object) || position.depth > DEEPEST) {
      return;
    } else if (Array.isArray(value) || (position.depth > 0 && isChange(value))) {
      const inside = { ...position, path: `${position.path}[*]`, depth: position.depth + 1 };
      for (const item of Object.values(value)) visit(item, inside);
    } else {
      visitObject(value, position);
    }
  };
  for (const document of documents) visit(document, { path: '$', name: '', texts: bare, depth: 0 });
  return { holders: [...holders.values()], bare, dataKeys };
}
