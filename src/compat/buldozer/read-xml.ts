import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { isRecord } from '../../config/mistakes.js';
import { readText } from '../../config/read-text.js';
import { ConfigError, messageOf, throwIfAny } from '../../model/errors.js';
import { didYouMean } from '../../util/did-you-mean.js';
import { matching } from '../../util/matching.js';

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

/** Lists the elements that a file may have, each with its attributes. */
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

/** Turns the parser's nodes into elements, and adds a mistake for each name that the vocabulary lacks. */
class ElementReader {
  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly mistakes: string[],
  ) {}

  /** The parser gives each node as `{ [tag]: children, ':@': attributes }`, and text as `{ '#text': text }`. */
  elements(nodes: unknown): XmlElement[] {
    const elements: XmlElement[] = [];
    for (const { ':@': attributes, ...node } of recordsIn(nodes)) {
      const [[tag, content]] = Object.entries(node);
      if (tag === '#text') continue;
      const name = this.knownName(tag, Object.keys(this.vocabulary), `element <${tag}>`);
      if (name === undefined) continue;
      const texts = recordsIn(content).map((part) => part['#text'] ?? '');
      elements.push({
        name,
        attributes: this.attributes(name, attributes),
        children: this.elements(content),
        text: texts.join(''),
      });
    }
    return elements;
  }

  private attributes(element: string, written: unknown): XmlElement['attributes'] {
    const attributes: XmlElement['attributes'] = {};
    for (const [key, value] of Object.entries(isRecord(written) ? written : {})) {
      const name = this.knownName(key, this.vocabulary[element], `attribute ${key} in <${element}>`);
      if (name !== undefined) attributes[name] = String(value).trim() || undefined;
    }
    return attributes;
  }

  private knownName(written: string, valid: string[], description: string): string | undefined {
    const [name] = matching(valid, written, (one) => [one]);
    if (name === undefined) this.mistakes.push(`unknown ${description}.${didYouMean(written, valid)}`);
    return name;
  }
}

function recordsIn(nodes: unknown): Record<string, unknown>[] {
  return Array.isArray(nodes) ? nodes.filter(isRecord) : [];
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
  const validation = XMLValidator.validate(text);
  if (validation !== true) {
    throw new ConfigError(`${path} is not valid XML at line ${validation.err.line}: ${validation.err.msg}`);
  }
  let nodes: unknown;
  try {
    nodes = parser.parse(text);
  } catch (cause) {
    throw new ConfigError(`${path} cannot be read: ${messageOf(cause)}`, { cause });
  }
  const mistakes: string[] = [];
  const children = new ElementReader(vocabulary, mistakes).elements(nodes);
  const result = interpret({ name: '', attributes: {}, children, text: '' }, mistakes);
  throwIfAny(mistakes.map((mistake) => `${path}: ${mistake}`));
  return result;
}

/** Returns the elements of one name at any depth, but not inside those named `outside`. */
export function descendants(element: XmlElement, name: string, outside?: string): XmlElement[] {
  const found: XmlElement[] = [];
  for (const child of element.children) {
    if (child.name === outside) continue;
    if (child.name === name) found.push(child);
    found.push(...descendants(child, name, outside));
  }
  return found;
}
