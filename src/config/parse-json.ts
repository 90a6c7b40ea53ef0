import type { Node, ParseError } from 'jsonc-parser';
import { ConfigError } from '../model/errors.js';
import { narrow } from '../model/values.js';
import { exactNumber } from './exact-number.js';
import { MAX_DEPTH, placeOf, tooDeep } from './parse-limits.js';

interface JsonFile {
  text: string;
  name: string;
}

/** The parser recurses, so the depth is checked before a tree is built. */
async function checkDepth({ text, name }: JsonFile): Promise<void> {
  const { visit } = await import('jsonc-parser');
  let depth = 0;
  const enter = (): void => {
    depth++;
    if (depth > MAX_DEPTH) throw tooDeep(name);
  };
  const leave = (): void => {
    depth--;
  };
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave });
}

function toObject(properties: Node[], file: JsonFile): Record<string, unknown> {
  const entries = new Map<string, unknown>();
  for (const property of properties) {
    const [key, value] = property.children ?? [];
    if (entries.has(key.value)) {
      const place = placeOf(file.text, key.offset);
      throw new ConfigError(`${file.name} has the key "${key.value}" twice, at ${place}. Keep one.`);
    }
    entries.set(key.value, toValue(value, file, key.value));
  }
  return Object.fromEntries(entries);
}

function toValue(node: Node, file: JsonFile, key?: string): unknown {
  const { children = [] } = node;
  if (node.type === 'array') return children.map((item) => toValue(item, file));
  if (node.type === 'object') return toObject(children, file);
  if (node.type !== 'number') return node.value;
  const digits = file.text.slice(node.offset, node.offset + node.length);
  return /^-?\d+$/.test(digits) ? narrow(BigInt(digits)) : exactNumber(digits, key);
}

/** Parses JSON, which may have comments and trailing commas. Errors call the file by `name`. */
export async function parseJson(text: string, name: string): Promise<unknown> {
  const { parseTree, printParseErrorCode } = await import('jsonc-parser');
  await checkDepth({ text, name });
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (!tree || errors.length > 0) {
    const [{ error, offset }] = errors;
    const words = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
    const hint = /[“”‘’'\u00a0]/.test(text[offset] ?? '') ? ' JSON takes only plain double quotes and spaces.' : '';
    throw new ConfigError(`${name} is not valid JSON: ${words.toLowerCase()} at ${placeOf(text, offset)}.${hint}`);
  }
  return toValue(tree, { text, name });
}
