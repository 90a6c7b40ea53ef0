import type { Node, ParseError } from 'jsonc-parser';
import type { Scalar } from 'yaml';
import { survivesAsDouble } from '../codec/json.js';
import { ConfigError, messageOf } from '../model/errors.js';
import { narrow } from '../model/values.js';

const MAX_DEPTH = 64;
const MAX_ALIASES = 1000;
/** Samples and masks depend on these keys' values, which are therefore a number's shortest spelling, rounded or not. */
const SEEDING_KEYS = ['seed', 'mask_secret'];
/** These keys' values are text, whatever they look like. */
const LOGIN_KEYS = ['user_name', 'password', 'db_name'];
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** A number stays text where a double would change it. Every key that takes a number takes it as text too. */
function exactNumber(digits: string, key: unknown): number | string {
  const number = Number(digits);
  if (!Number.isFinite(number)) return digits;
  if (SEEDING_KEYS.includes(String(key))) return number;
  // Any 15 digits fit a double, however they are spelled.
  return digits.length <= 15 || survivesAsDouble(digits) ? number : digits;
}

/** What an unquoted YAML value means to the person who typed it. */
function plainValue(source: string, parsed: unknown, key: unknown): unknown {
  if (parsed !== null && LOGIN_KEYS.includes(String(key))) return source;
  if (/^(yes|Yes|YES|on|On|ON)$/.test(source)) return true;
  if (/^(no|No|NO|off|Off|OFF)$/.test(source)) return false;
  // A code such as 007 is not the number 7, and a phone number needs its plus.
  if (/^0\d+$/.test(source)) return source;
  if (/^\+\d{7,}$/.test(source) && !SEEDING_KEYS.includes(String(key))) return source;
  if (typeof parsed === 'bigint') return narrow(parsed);
  return typeof parsed === 'number' && DECIMAL.test(source) ? exactNumber(source, key) : parsed;
}

/**
 * YAML drops a tag that it does not know, which would take the `!` off a condition, or make a secret of the name in
 * `!env NAME`. A tag before `${NAME}` does no harm, as that is filled in anyway.
 */
function hasStrayTag({ tag, source = '' }: Scalar): boolean {
  return tag?.startsWith('!') === true && !source.includes('${');
}

function tooDeep(name: string): ConfigError {
  return new ConfigError(`${name} is nested deeper than the limit of ${MAX_DEPTH} levels.`);
}

function placeOf(text: string, offset: number): string {
  const before = text.slice(0, offset).split('\n');
  return `line ${before.length}, column ${before[before.length - 1].length + 1}`;
}

/** JSON with comments and trailing commas. Errors never quote the text, which may hold a password. */
export async function parseJson(text: string, name: string): Promise<unknown> {
  const { parseTree, printParseErrorCode, visit } = await import('jsonc-parser');
  let depth = 0;
  const enter = (): void => {
    if (++depth > MAX_DEPTH) throw tooDeep(name);
  };
  const leave = (): void => void depth--;
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave });

  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (!tree || errors.length > 0) {
    const [{ error, offset }] = errors;
    const words = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
    const hint = /[“”‘’'\u00a0]/.test(text[offset] ?? '') ? ' JSON takes only plain double quotes and spaces.' : '';
    throw new ConfigError(`${name} is not valid JSON: ${words.toLowerCase()} at ${placeOf(text, offset)}.${hint}`);
  }
  const toValue = (node: Node, ownKey?: string): unknown => {
    const { children = [] } = node;
    if (node.type === 'array') return children.map((item) => toValue(item));
    if (node.type === 'number') {
      const digits = text.slice(node.offset, node.offset + node.length);
      return /^-?\d+$/.test(digits) ? narrow(BigInt(digits)) : exactNumber(digits, ownKey);
    }
    if (node.type !== 'object') return node.value;
    const entries = new Map<string, unknown>();
    for (const { children: [key, value] = [] } of children) {
      if (entries.has(key.value)) {
        throw new ConfigError(`${name} has the key "${key.value}" twice, at ${placeOf(text, key.offset)}. Keep one.`);
      }
      entries.set(key.value, toValue(value, key.value));
    }
    return Object.fromEntries(entries);
  };
  return toValue(tree);
}

/** YAML with 1.1's `yes`, `no`, `on` and `off`, as DBcut reads it. Dates and times stay text; with `allText`, all does. */
export async function parseYaml(text: string, name: string, { allText = false } = {}): Promise<unknown> {
  const { isPair, parseDocument, visit } = await import('yaml');
  // The parser recurses, so a flood of brackets is turned away before it gets there.
  if (/(?:[[{]\s*){200}|(?:- ){200}/.test(text)) throw tooDeep(name);
  const document = parseDocument(text, { intAsBigInt: true, merge: true, prettyErrors: false, logLevel: 'error' });
  const [error] = document.errors;
  if (error?.code === 'RESOURCE_EXHAUSTION') throw tooDeep(name);
  if (error) {
    const reason = error.code === 'MULTIPLE_DOCS' ? 'a second document starts' : error.message.split(': ')[0];
    const odd = text.indexOf('\u00a0');
    const hint = odd < 0 ? '' : ` There is a no-break space at ${placeOf(text, odd)}.`;
    throw new ConfigError(`${name} is not valid YAML: ${reason} at ${placeOf(text, error.pos[0])}.${hint}`);
  }
  const misread = (offset: number | undefined, reason: string): ConfigError =>
    new ConfigError(`${name} cannot be read: at ${placeOf(text, offset ?? 0)}, ${reason}. Put the value in quotes.`);
  const anchors = new Set<string>();
  visit(document, {
    Alias(_, node) {
      if (anchors.has(node.source)) return;
      // The library's message would show the name, which may be a password that starts with a star.
      throw misread(node.range?.[0], '"*" names an anchor that is not set');
    },
    Collection(_, node) {
      if (node.anchor) anchors.add(node.anchor);
    },
    Scalar(position, node, ancestors) {
      if (node.anchor) anchors.add(node.anchor);
      if (position === 'key') return;
      if (!allText && hasStrayTag(node)) throw misread(node.range?.[0], '"!" starts a tag, which has no meaning here');
      if (node.type !== 'PLAIN' || node.source === undefined) return;
      const parent = ancestors.at(-1);
      if (allText) node.value = node.value === null && node.source === '' ? undefined : node.source;
      else node.value = plainValue(node.source, node.value, isPair(parent) ? parent.key : undefined);
    },
  });
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (cause) {
    const excessive = messageOf(cause).includes('Excessive alias');
    const reason = excessive ? `its aliases expand past the limit of ${MAX_ALIASES}` : messageOf(cause);
    throw new ConfigError(`${name} cannot be read: ${reason}.`);
  }
  const checkDepth = (item: unknown, depth: number): void => {
    if (typeof item !== 'object' || item === null) return;
    if (depth > MAX_DEPTH) throw tooDeep(name);
    for (const inner of Object.values(item)) checkDepth(inner, depth + 1);
  };
  checkDepth(value, 1);
  return value;
}
