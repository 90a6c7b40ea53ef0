import { ConfigError } from '../../model/errors.js';
import type { PackageScript } from './package-types.js';
import { descendants, readXml, type Vocabulary, type XmlElement } from './read-xml.js';
import { BUILD_ATTRIBUTES, EXTRACT_ATTRIBUTES, patternOf, toTable } from './strategies.js';

const VOCABULARY: Vocabulary = {
  Package: [],
  Scripts: [],
  SourceForScript: ['Order', 'ScriptName', 'Comments'],
  RootRecords: [],
  RecordsToExtract: ['Schema', 'TableName', 'Where', 'ProcessingOrder'],
  TablesToProcess: [],
  TableToExtract: ['Schema', 'TableName', 'UniqueColumns'],
  ExtractStrategy: EXTRACT_ATTRIBUTES,
  DependencyToExclude: [],
  SqlBuildStrategy: BUILD_ATTRIBUTES,
  FieldsToExclude: [],
  string: [],
};

function numberOf({ name, attributes }: XmlElement, key: string, mistakes: string[]): number {
  const text = attributes[key] ?? '0';
  if (!/^\d{1,9}$/.test(text)) mistakes.push(`${key} in <${name}> must be a whole number, not "${text}".`);
  return Number(text);
}

function toScript(element: XmlElement, shared: XmlElement[], mistakes: string[]): PackageScript {
  const { ScriptName: name = '', Comments: comments } = element.attributes;
  if (name === '') mistakes.push('<SourceForScript> has no ScriptName.');
  if (/[/\\:\p{Cc}]/u.test(name)) mistakes.push(`the ScriptName "${name}" names a file, so it cannot hold /, \\ or :.`);
  const roots = descendants(element, 'RecordsToExtract').map((root) => ({
    pattern: patternOf(root, mistakes),
    where: root.attributes.Where,
    order: numberOf(root, 'ProcessingOrder', mistakes),
  }));
  if (roots.length === 0) mistakes.push(`the script "${name}" has no <RecordsToExtract>.`);
  return {
    name,
    fileName: `${String(numberOf(element, 'Order', mistakes)).padStart(3, '0')}_p_${name}.sql`,
    comments,
    roots: roots.sort((a, b) => a.order - b.order),
    tables: [...descendants(element, 'TableToExtract'), ...shared].map((table) => toTable(table, mistakes)),
  };
}

/** Reads a Buldozer package. Elements are found at any depth, as its tutorial nests them in another way. */
export function readPackage(path: string): Promise<PackageScript[]> {
  if (/\.bc$/i.test(path)) throw new ConfigError(`${path}: the .bc syntax is not supported. Use the XML form.`);
  return readXml(path, VOCABULARY, (document, mistakes) => {
    const shared = descendants(document, 'TableToExtract', 'SourceForScript');
    const scripts = descendants(document, 'SourceForScript').map((script) => toScript(script, shared, mistakes));
    if (scripts.length === 0) mistakes.push('there is no <SourceForScript>.');
    const files = scripts.map(({ fileName }) => fileName.toLowerCase());
    const repeated = scripts.find((_, at) => files.indexOf(files[at]) < at);
    if (repeated) mistakes.push(`two scripts would be written to ${repeated.fileName}.`);
    return scripts;
  });
}
