import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import { is } from '../../../codec/sql-tokens.js';
import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { DATABASE_KIND } from '../native/database-facts.js';
import { EXTENSION_ROWS_KIND } from '../native/extension-rows.js';
import { doBlock, quoteText } from '../quoter.js';
import type { HostFacts } from './host-facts.js';

/** These stand in no schema, though their SQL may name one. */
const DATABASE_WIDE = /^(CAST|EVENT TRIGGER|PUBLICATION|EXTENSION|ACCESS METHOD|PROCEDURAL LANGUAGE|TRANSFORM)\b/;

/** A user may add these to a host's table. Each entry is a catalog, and its columns for the name and the table. */
const ADDITIONS: Record<string, string[] | undefined> = {
  TRIGGER: ['pg_trigger', 'tgname', 'tgrelid'],
  POLICY: ['pg_policy', 'polname', 'polrelid'],
};

/** Returns the first name that has a schema, which in a definition is that of its object or of the object's table. */
function subjectOf(tokens: Token[]): { schema: string; name: string } | undefined {
  const at = tokens.findIndex((token, index) => token.kind === 'name' && is(tokens[index + 1], '.'));
  return at < 0 ? undefined : { schema: tokens[at].value, name: tokens[at + 2].value };
}

/** Returns the definition as it is to be run beside the host's own, or nothing if it is the host's to make. */
function besideHost(definition: DdlStatement, host: HostFacts): DdlStatement[] {
  const { kind, name, sql } = definition;
  if (kind === DATABASE_KIND || kind === EXTENSION_ROWS_KIND) return [definition];
  // A comment's name starts with the kind of object that it is on.
  const objectKind = kind === 'COMMENT' ? name : kind;
  const tokens = tokenize(sql, 'postgres');
  const ownName = tokens.find((token) => token.kind === 'name')?.value ?? name;
  if (objectKind.startsWith('SCHEMA')) return host.schemas.includes(ownName) ? [] : [definition];
  if (objectKind.startsWith('EVENT TRIGGER') && host.eventTriggers.includes(ownName)) return [];
  if (DATABASE_WIDE.test(objectKind)) return [definition];

  const subject = subjectOf(tokens);
  if (!subject || !host.schemas.includes(subject.schema)) return [definition];
  const addition = ADDITIONS[kind];
  if (!addition) return [];
  // The server checks the user's rights before it looks for a namesake, and would refuse the host's own.
  const [catalog, nameColumn, tableColumn] = addition;
  const present = `SELECT FROM ${catalog} JOIN pg_class c ON c.oid = ${tableColumn}
    JOIN pg_namespace n ON n.oid = relnamespace WHERE ${nameColumn} = ${quoteText(ownName)}
    AND nspname = ${quoteText(subject.schema)} AND relname = ${quoteText(subject.name)}`;
  const unlessPresent = doBlock(`BEGIN IF NOT EXISTS (${present}) THEN EXECUTE ${quoteText(sql)}; END IF; END`);
  return [{ ...definition, sql: `${unlessPresent};`, optional: true }];
}

/** Takes what the host defines out of a plan. The triggers and policies that the host's tables lack stay in it. */
export function withoutHostDefinitions(create: CreatePlan, host: HostFacts): CreatePlan {
  if (host.schemas.length === 0) return create;
  return {
    ...create,
    namespaces: create.namespaces.filter((name) => !host.schemas.includes(name)),
    definitions: create.definitions.flatMap((definition) => besideHost(definition, host)),
  };
}
