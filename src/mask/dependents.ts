import type { Context } from '../model/context.js';
import type { Graph } from '../model/graph.js';
import { describeLink } from '../model/link.js';
import { type Column, keyOf, type Table } from '../model/schema.js';
import { columnsIn, withInputs } from '../reflect/column-inputs.js';
import { isGlob } from '../util/glob.js';
import type { RuleChoice } from './choose-rules.js';

/** This is what is known once each column has its rule. */
export interface MaskedColumns {
  graph: Graph;
  choices: Map<Column, RuleChoice>;
  masked: Set<Column>;
  /** Mistakes in the config are added to this list. */
  mistakes: string[];
}

const listed = (columns: Column[]): string => columns.map(({ name }) => name).join(', ');

function maskedInputs(columns: Column[], table: Table, { graph, masked }: MaskedColumns): Column[] {
  return withInputs(columns, table, graph.schema).filter((input) => masked.has(input) && !input.generated);
}

/** Returns the generated columns to leave out, because the source computed them from real values. */
export function leakingColumns(table: Table, known: MaskedColumns, context: Context): Column[] {
  const { graph, choices, masked, mistakes } = known;
  return table.columns.filter((column) => {
    if (column.generated === undefined || graph.unread.has(column)) return false;
    const name = `${table.id}.${column.name}`;
    const inputs = maskedInputs([column], table, known);
    if (inputs.length === 0 && !masked.has(column)) return false;
    const isLinked = graph.links.some((link) => link.columns.includes(column) || link.parentColumns.includes(column));
    if (isLinked || keyOf(table).includes(column)) {
      mistakes.push(
        `mask: ${name} is generated and part of a key or a link, which would break when the destination computes ` +
          'it anew. Take the rule off it and off the columns it is computed from.',
      );
    } else if (inputs.length === 0) {
      context.warn(`${name} is generated, so a copy of the schema computes its real value anew. Mask its inputs too.`);
    }
    const choice = choices.get(column);
    if (masked.has(column) || (choice && !isGlob(choice.pattern))) return false;
    context.notice(`${name} is computed from the masked ${listed(inputs)}, so its values are left out.`);
    return true;
  });
}

/** Warns of partition keys and link conditions that read a masked column. Only the destination can evaluate them. */
export function warnOfConditions(table: Table, known: MaskedColumns, context: Context): void {
  const { graph } = known;
  const warn = (sql: string, subject: string, risk: string): void => {
    const inputs = maskedInputs(columnsIn(sql, table, graph.schema), table, known);
    if (inputs.length > 0) context.warn(`${table.id}: ${subject} reads the masked ${listed(inputs)}. ${risk}`);
  };
  const partitionKey = table.partitioning?.expression;
  if (partitionKey && !/^\s*(LINEAR )?(HASH|KEY)\b/i.test(partitionKey)) {
    const key = partitionKey.slice(partitionKey.indexOf('('));
    warn(key, 'the partition key', 'Rows may change partition, and loading fails if one fits none.');
  }
  for (const link of graph.links) {
    if (link.child !== table || link.key.where === undefined) continue;
    warn(link.key.where, `the condition of ${describeLink(link)}`, 'It may pick other rows in the result.');
  }
}
