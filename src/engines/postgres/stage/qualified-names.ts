import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is, splice } from '../../../codec/sql-tokens.js';
import { quoter, quoteText } from '../quoter.js';

export interface QualifiedName {
  schema: string;
  name: string;
}

/** A mention is one place where a statement names an object with its schema. */
export interface Mention extends QualifiedName {
  /** This keyword stands right before the name. It is empty if there is none. */
  after: string;
}

/** Gives the schema that is to take the place of a name's own, or nothing to leave the name as it is. */
export type Relocate = (name: QualifiedName) => string | undefined;

/** A constant of such a type is the name of an object, as in `nextval('"public"."ids"'::"regclass")`. */
const NAME_TYPE = /^reg(class|type|proc|procedure|config|dictionary|collation)$/;

export const keyOfName = (name: QualifiedName): string => quoter.tableName(name);

function nameAt(tokens: Token[], at: number): QualifiedName | undefined {
  const isQualified = tokens[at].kind === 'name' && is(tokens[at + 1], '.') && tokens[at + 2]?.kind === 'name';
  // The second part of `schema.table.column` is no schema.
  return isQualified && !is(tokens[at - 1], '.') ? { schema: tokens[at].value, name: tokens[at + 2].value } : undefined;
}

function holdsName(tokens: Token[], at: number): boolean {
  return tokens[at].kind === 'string' && is(tokens[at + 1], '::') && NAME_TYPE.test(tokens[at + 2]?.value ?? '');
}

/** Lists the qualified names in DDL that quotes every name, as pg_dump's and the portable DDL do. */
export function mentionsIn(sql: string): Mention[] {
  const tokens = tokenize(sql, 'postgres');
  return tokens.flatMap((token, at) => {
    if (holdsName(tokens, at)) return mentionsIn(token.value);
    const name = nameAt(tokens, at);
    return name ? [{ ...name, after: tokens[at - 1]?.kind === 'word' ? tokens[at - 1].value : '' }] : [];
  });
}

/** Returns such DDL with its names in other schemas. Other strings, such as a function's body, stay as they are. */
export function relocated(sql: string, relocate: Relocate): string {
  const tokens = tokenize(sql, 'postgres');
  const edits = tokens.flatMap((token, at) => {
    if (holdsName(tokens, at)) return [{ ...token, text: quoteText(relocated(token.value, relocate)) }];
    const name = nameAt(tokens, at);
    const schema = name && relocate(name);
    return schema === undefined ? [] : [{ ...token, text: quoter.quote(schema) }];
  });
  return splice(sql, edits);
}
