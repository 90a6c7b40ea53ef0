import type { Alias, Document, Scalar, YAMLError, YAMLMap, YAMLSeq } from 'yaml';
import { ConfigError, messageOf } from '../model/errors.js';
import { narrow } from '../model/values.js';
import { exactNumber, SEEDING_KEYS } from './exact-number.js';
import { MAX_DEPTH, placeOf, tooDeep } from './parse-limits.js';

const MAX_ALIASES = 1000;
/** These keys' values are text, whatever they look like. */
const LOGIN_KEYS = ['user_name', 'password', 'db_name'];
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

type Anchored = Scalar | YAMLMap | YAMLSeq;

interface YamlFile {
  text: string;
  name: string;
  /** Every value stays text, whatever it looks like. */
  allText: boolean;
}

/** Returns what an unquoted YAML value means to the person who typed it. */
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

function syntaxError(error: YAMLError, { text, name }: YamlFile): ConfigError {
  if (error.code === 'RESOURCE_EXHAUSTION') return tooDeep(name);
  const reason = error.code === 'MULTIPLE_DOCS' ? 'a second document starts' : error.message.split(': ')[0];
  const noBreakSpace = text.indexOf('\u00a0');
  const hint = noBreakSpace < 0 ? '' : ` There is a no-break space at ${placeOf(text, noBreakSpace)}.`;
  return new ConfigError(`${name} is not valid YAML: ${reason} at ${placeOf(text, error.pos[0])}.${hint}`);
}

/** Refuses a key that a map has twice. The library's own check compares each key with all the others. */
async function checkKeys(document: Document, { text, name }: YamlFile): Promise<void> {
  const { isScalar, visit } = await import('yaml');
  visit(document, {
    Map(_, map) {
      const seen = new Set<unknown>();
      for (const { key } of map.items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) {
          const place = placeOf(text, key.range?.[0] ?? 0);
          throw new ConfigError(`${name} is not valid YAML: Map keys must be unique at ${place}.`);
        }
        seen.add(key.value);
      }
    },
  });
}

/** Tells an alias its anchor, for which the library would search the whole document. It still counts the expansions. */
function bindAlias(alias: Alias, anchored: Anchored): void {
  const resolve = alias.resolve.bind(alias);
  alias.resolve = (document, context) =>
    context ? resolve(document, { ...context, aliasResolveCache: [anchored] }) : anchored;
}

/** Gives each unquoted value the meaning that its writer intended, and refuses those that YAML would misread. */
async function interpretScalars(document: Document, { text, name, allText }: YamlFile): Promise<void> {
  const { isPair, visit } = await import('yaml');
  const misread = (offset: number | undefined, reason: string): ConfigError =>
    new ConfigError(`${name} cannot be read: at ${placeOf(text, offset ?? 0)}, ${reason}. Put the value in quotes.`);
  const anchors = new Map<string, Anchored>();
  visit(document, {
    Alias(_, node) {
      const anchored = anchors.get(node.source);
      // The library's message would show the name, which may be a password that starts with a star.
      if (!anchored) throw misread(node.range?.[0], '"*" names an anchor that is not set');
      bindAlias(node, anchored);
    },
    Collection(_, node) {
      if (node.anchor) anchors.set(node.anchor, node);
    },
    Scalar(position, node, ancestors) {
      if (node.anchor) anchors.set(node.anchor, node);
      if (position === 'key') return;
      if (!allText && hasStrayTag(node)) throw misread(node.range?.[0], '"!" starts a tag, which has no meaning here');
      if (node.type !== 'PLAIN' || node.source === undefined) return;
      const parent = ancestors.at(-1);
      if (allText) node.value = node.value === null && node.source === '' ? undefined : node.source;
      else node.value = plainValue(node.source, node.value, isPair(parent) ? parent.key : undefined);
    },
  });
}

function expandAliases(document: Document, name: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (cause) {
    const excessive = messageOf(cause).includes('Excessive alias');
    const reason = excessive ? `its aliases expand past the limit of ${MAX_ALIASES}` : messageOf(cause);
    throw new ConfigError(`${name} cannot be read: ${reason}.`);
  }
}

function checkDepth(value: unknown, name: string, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_DEPTH) throw tooDeep(name);
  for (const inner of Object.values(value)) checkDepth(inner, name, depth + 1);
}

/**
 * Parses YAML as DBcut does, with version 1.1's `yes`, `no`, `on` and `off`. Dates and times stay text, and with
 * `allText` every value does. Errors call the file by `name`.
 */
export async function parseYaml(text: string, name: string, { allText = false } = {}): Promise<unknown> {
  const { parseDocument } = await import('yaml');
  const file = { text, name, allText };
  // The parser recurses, so a flood of brackets is turned away before it gets there.
  if (/(?:[[{]\s*){200}|(?:- ){200}/.test(text)) throw tooDeep(name);
  const document = parseDocument(text, {
    intAsBigInt: true,
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  if (document.errors.length > 0) throw syntaxError(document.errors[0], file);
  await checkKeys(document, file);
  await interpretScalars(document, file);
  const value = expandAliases(document, name);
  checkDepth(value, name);
  return value;
}
