import type { Repertoire } from '../model/constraint.js';
import type { NamedRule, SingleRule } from '../model/job.js';
import { coversAllRows } from '../model/mask-rule.js';
import type { Column } from '../model/schema.js';
import { tablesReached, type Walk } from '../model/walk.js';
import { describeCharset, isWithin } from './fit/repertoires.js';
import type { LinkedColumns } from './linked-columns.js';
import { maxLengthOf, scalarType } from './rules/column-limits.js';
import { constantFor } from './rules/constant.js';
import { KEYED_RULES, type KeyedRuleName } from './rules/keyed-rules.js';
import { parseTemplate } from './rules/template.js';

export interface ColumnUse {
  column: Column;
  /** The column is part of a unique key. */
  unique: boolean;
  /** The column, or one that links join to it, is part of a unique key. */
  groupUnique: boolean;
  /** The column is part of a unique key that is NULLS NOT DISTINCT. */
  nullsEqual?: boolean;
  repertoire?: Repertoire;
}

function mustStayUnique(rule: string): string {
  return `must stay unique, which ${rule} cannot promise. Use hash or scramble`;
}

function mayHoldJson(column: Column): boolean {
  return ['json', 'text', 'bytes', 'any'].includes(scalarType(column).kind);
}

function rulesSuiting(column: Column): string[] {
  const suited = Object.entries(KEYED_RULES).filter(([, rule]) => rule.suits(column));
  const names = suited.map(([name]) => name);
  if (mayHoldJson(column)) names.push('json');
  names.push('constant');
  if (column.nullable) names.push('null');
  return names;
}

function unsuited(rule: string, column: Column): string {
  return `is ${column.declared}, which ${rule} does not suit. Use ${rulesSuiting(column).join(', ')} or a function`;
}

function charsetRefusal(text: string, { column, repertoire }: ColumnUse): string | undefined {
  if (!repertoire || isWithin(repertoire, text)) return undefined;
  return `cannot hold this text, as ${describeCharset(column)} lacks one of its characters`;
}

function constantRefusal({ value }: NamedRule, use: ColumnUse): string | undefined {
  if (value === undefined) return undefined;
  const { column } = use;
  const constant = constantFor(value, column, '');
  if (constant === undefined) return `is ${column.declared}, which the constant does not fit`;
  return typeof constant === 'string' ? charsetRefusal(constant, use) : undefined;
}

function templateRefusal(template: string, use: ColumnUse): string | undefined {
  const { column, unique } = use;
  if (['json', 'array', 'geometry'].includes(column.type.kind)) return unsuited('template', column);
  const parts = parseTemplate(template);
  const literals = parts.filter((part) => typeof part === 'string');
  if (unique && literals.length === parts.length) return mustStayUnique('a template without a column');
  const fits = [...literals.join('')].length <= maxLengthOf(column);
  return fits
    ? charsetRefusal(literals.join(''), use)
    : `is ${column.declared}, too narrow for the text of the template`;
}

function keyedRuleRefusal(name: KeyedRuleName, { column, unique, groupUnique }: ColumnUse): string | undefined {
  const { suits, merges, minLength } = KEYED_RULES[name];
  if (!suits(column)) return unsuited(name, column);
  if (merges && unique) return mustStayUnique(name);
  const needed = minLength?.(groupUnique) ?? 0;
  if (maxLengthOf(column) >= needed) return undefined;
  const purpose = groupUnique ? ' to keep values unique' : '';
  return `is ${column.declared}, too narrow: ${name} needs ${needed} characters${purpose}. Use hash or scramble`;
}

/** Returns why a column cannot take a rule, as the rest of a sentence about the column, or undefined if it can. */
export function refusalOf(rule: SingleRule, use: ColumnUse): string | undefined {
  const { column } = use;
  switch (rule.rule) {
    case 'function':
    case 'keep':
      return undefined;
    case 'null':
      if (use.nullsEqual && rule.where === undefined) return `has NULLS NOT DISTINCT and ${mustStayUnique('null')}`;
      return column.nullable ? undefined : 'is NOT NULL, so it cannot take null';
    case 'constant':
      return use.unique ? mustStayUnique(rule.rule) : constantRefusal(rule, use);
    case 'json':
      return mayHoldJson(column) ? undefined : unsuited(rule.rule, column);
    case 'template':
      return templateRefusal(String(rule.value), use);
    default:
      return keyedRuleRefusal(rule.rule, use);
  }
}

/** Lists the columns that lack a rule, for `mask_strict`. A generated column holds nothing that the others do not. */
export function maskStrictMistakes(walk: Walk, groups: Map<Column, LinkedColumns>): string[] {
  const { schema, links, unread } = walk.graph;
  const copied = tablesReached(walk);
  const linked = new Set(links.flatMap((link) => link.columns.concat(link.parentColumns)));
  const mistakes: string[] = [];
  for (const table of schema.tables.filter((table) => copied.has(table))) {
    const isIntegerKey = (column: Column): boolean =>
      column.type.kind === 'integer' && (linked.has(column) || table.primaryKey.includes(column.name));
    const withoutRule = table.columns
      .filter((column) => !unread.has(column) && column.generated === undefined)
      .filter((column) => !groups.get(column)?.choice && !isIntegerKey(column))
      .map(({ name }) => `${table.id}.${name}`);
    if (withoutRule.length > 0) {
      mistakes.push(`mask_strict: no rule for ${withoutRule.join(', ')}. Give "keep" to what may be copied as it is.`);
    }
    for (const column of table.columns) {
      const rule = groups.get(column)?.choice?.rule;
      if (!rule || unread.has(column) || coversAllRows(rule)) continue;
      mistakes.push(
        `mask_strict: no rule for the rows of ${table.id}.${column.name} that no "where" fits. Make it a list that ` +
          'ends in a rule without "where", such as "keep".',
      );
    }
  }
  return mistakes;
}
