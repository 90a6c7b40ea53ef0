import { didYouMean } from '../../util/did-you-mean.js';
import type { BuildStrategy, ExtractStrategy, PackageTable, TablePattern } from './package-types.js';
import { descendants, type XmlElement } from './read-xml.js';

export const EXTRACT_ATTRIBUTES = ['xsi:type', 'ProcessChildren', 'ProcessParents', 'Where'];
export const BUILD_ATTRIBUTES = [
  'ThrowExecptionIfNotExists',
  'ThrowExceptionIfNotExists',
  'NoInserts',
  'AsIsInserts',
  'IdentityInsert',
  'DeleteExistingRecords',
  'FieldsToExclude',
];

export const BOTH_WAYS: ExtractStrategy = { children: true, parents: true, blocked: [] };
const DIRECTIONS = new Map<string, Pick<ExtractStrategy, 'children' | 'parents'>>([
  ['FKDependencyExtractStrategy', BOTH_WAYS],
  ['OnlyParentExtractStrategy', { children: false, parents: true }],
  ['OnlyChildrenExtractStrategy', { children: true, parents: false }],
  ['OnlyOneTableExtractStrategy', { children: false, parents: false }],
]);

export function flagOf({ name, attributes }: XmlElement, key: string, mistakes: string[]): boolean | undefined {
  const text = attributes[key];
  if (text === undefined) return undefined;
  if (!/^(true|false|1|0)$/i.test(text)) mistakes.push(`${key} in <${name}> must be true or false, not "${text}".`);
  return /^(true|1)$/i.test(text);
}

/** Splits a list of names at spaces and commas. A name that has spaces stands in brackets. */
function listOf(text = ''): string[] {
  const names = [...text.matchAll(/\[([^\]]+)\]|[^\s,]+/g)].map(([whole, bracketed]) => bracketed ?? whole);
  return [...new Set(names)];
}

export function withoutBrackets(name: string): string {
  return name.replace(/\[([^\]]+)\]/g, '$1');
}

/** Returns the texts in a list such as `<FieldsToExclude><string>…`. */
export function stringsIn(element: XmlElement, list: string): string[] {
  const items = descendants(element, list).flatMap((found) => [found, ...found.children]);
  return items.map(({ text }) => text).filter(Boolean);
}

function toPattern(text: string, mistakes: string[]): TablePattern {
  const [, ignoreCase, source] = /^RegExp:(\(\?i\))?(.*)$/is.exec(text) ?? [];
  // SQL Server's brackets and default schema mean nothing to other engines.
  if (source === undefined) return withoutBrackets(text).replace(/^dbo\./i, '');
  try {
    return new RegExp(source, ignoreCase ? 'i' : '');
  } catch {
    mistakes.push(`"${text}" is not a valid regular expression.`);
    return text;
  }
}

export function patternOf({ name, attributes }: XmlElement, mistakes: string[]): TablePattern {
  if (attributes.TableName === undefined) mistakes.push(`<${name}> has no TableName.`);
  const pattern = toPattern(attributes.TableName ?? '', mistakes);
  if (attributes.Schema === undefined) return pattern;
  if (typeof pattern === 'string') return toPattern(`${attributes.Schema}.${pattern}`, mistakes);
  mistakes.push(`Schema in <${name}> cannot go with RegExp. Put the schema in the pattern.`);
  return pattern;
}

export function toExtractStrategy(element: XmlElement | undefined, mistakes: string[]): ExtractStrategy | undefined {
  if (!element) return undefined;
  const type = element.attributes['xsi:type'];
  const directions = type === undefined ? BOTH_WAYS : DIRECTIONS.get(type);
  if (!directions) mistakes.push(`the strategy "${type}" is unknown.${didYouMean(type ?? '', DIRECTIONS.keys())}`);
  return {
    children: flagOf(element, 'ProcessChildren', mistakes) ?? directions?.children ?? false,
    parents: flagOf(element, 'ProcessParents', mistakes) ?? directions?.parents ?? false,
    where: element.attributes.Where,
    blocked: stringsIn(element, 'DependencyToExclude').map((text) => toPattern(text, mistakes)),
  };
}

export function toBuildStrategy(element: XmlElement | undefined, mistakes: string[]): BuildStrategy | undefined {
  if (!element) return undefined;
  const anySet = (...keys: string[]): boolean => keys.map((key) => flagOf(element, key, mistakes)).includes(true);
  const strategy = {
    throwIfMissing: anySet('ThrowExecptionIfNotExists', 'ThrowExceptionIfNotExists'),
    noInserts: anySet('NoInserts'),
    keepsIds: anySet('IdentityInsert', 'AsIsInserts'),
    deletesFirst: anySet('DeleteExistingRecords'),
    excludedFields: [
      ...listOf(element.attributes.FieldsToExclude),
      ...stringsIn(element, 'FieldsToExclude').map(withoutBrackets),
    ],
  };
  if (strategy.deletesFirst && (strategy.noInserts || strategy.throwIfMissing)) {
    mistakes.push('DeleteExistingRecords cannot go with NoInserts or ThrowExecptionIfNotExists, which forbid inserts.');
  }
  return strategy;
}

export function toTable(element: XmlElement, mistakes: string[]): PackageTable {
  return {
    pattern: patternOf(element, mistakes),
    uniqueColumns: listOf(element.attributes.UniqueColumns),
    extract: toExtractStrategy(descendants(element, 'ExtractStrategy')[0], mistakes),
    build: toBuildStrategy(descendants(element, 'SqlBuildStrategy')[0], mistakes),
  };
}
