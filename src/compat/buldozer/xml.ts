import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { isRecord } from '../../config/mistakes.js';
import { readText } from '../../config/text.js';
import { ConfigError, messageOf, throwIfAny } from '../../model/errors.js';
import { didYouMean } from '../../util/did-you-mean.js';
import { matching } from '../../util/matching.js';

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

/** The elements that a file may have, each with its attributes. */
export type Vocabulary = Record<string, string[]>;

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: (name) => /^(xmlns(:|$)|xsi:(?!type$))/.test(name),
  attributeNamePrefix: '',
  parseTagValue: false,
  ignorePiTags: true,
  // Numeric references come with these, and .NET writes line breaks as such.
  htmlEntities: true,
});

function toElements(nodes: unknown, vocabulary: Vocabulary, mistakes: string[]): XmlElement[] {
  const known = (written: string, valid: string[], what: string): string | undefined => {
    const [name] = matching(valid, written, (one) => [one]);
    if (name === undefined) mistakes.push(`unknown ${what}.${didYouMean(written, valid)}`);
    return name;
  };
  return (Array.isArray(nodes) ? nodes : []).filter(isRecord).flatMap(({ ':@': given = {}, ...node }) => {
    const [[tag, inner]] = Object.entries(node);
    const name = tag === '#text' ? undefined : known(tag, Object.keys(vocabulary), `element <${tag}>`);
    if (name === undefined) return [];
    const attributes = Object.entries(isRecord(given) ? given : {}).map(([key, value]) => [
      known(key, vocabulary[name], `attribute ${key} in <${name}>`),
      String(value).trim() || undefined,
    ]);
    const text = (Array.isArray(inner) ? inner : []).map((part) => part['#text'] ?? '').join('');
    return [
      { name, attributes: Object.fromEntries(attributes), children: toElements(inner, vocabulary, mistakes), text },
    ];
  });
}

/**
 * Reads an XML file, with names in the vocabulary's letter case and blank attributes left out. `interpret` gets the
 * document, and a list for its own mistakes.
 */
export async function readXml<T>(
  path: string,
  vocabulary: Vocabulary,
  interpret: (document: XmlElement, mistakes: string[]) => T,
): Promise<T> {
  const text = (await readText(path)).trimStart();
  if (text === '') throw new ConfigError(`${path} is empty.`);
  if (/<!ENTITY/.test(text)) throw new ConfigError(`${path} declares entities, which are not supported.`);
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    throw new ConfigError(`${path} is not valid XML at line ${verdict.err.line}: ${verdict.err.msg}`);
  }
  let nodes: unknown;
  try {
    nodes = parser.parse(text);
  } catch (cause) {
    throw new ConfigError(`${path} cannot be read: ${messageOf(cause)}`, { cause });
  }
  const mistakes: string[] = [];
  const children = toElements(nodes, vocabulary, mistakes);
  const result = interpret({ name: '', attributes: {}, children, text: '' }, mistakes);
  throwIfAny(mistakes.map((mistake) => `${path}: ${mistake}`));
  return result;
}

/** The elements of one name at any depth, but not inside those named `outside`. */
export function descendants(element: XmlElement, name: string, outside?: string): XmlElement[] {
  return element.children.flatMap((child) => {
    if (child.name === outside) return [];
    return [...(child.name === name ? [child] : []), ...descendants(child, name, outside)];
  });
}
