import type { Token } from '../../../codec/sql-lexer.js';
import { is, listAt, nameIn, textIn } from '../../../codec/sql-tokens.js';
import { type Rule, rewrite } from './rewrite.js';
import type { Target } from './server.js';

/** This pairs MySQL's code with MariaDB's name for each language that has rules of its own on both servers. */
const LANGUAGES = new Map([
  ['cs', 'czech'],
  ['da', 'danish'],
  ['de_pb', 'german2'],
  ['eo', 'esperanto'],
  ['es', 'spanish'],
  ['es_trad', 'spanish2'],
  ['et', 'estonian'],
  ['hr', 'croatian'],
  ['hu', 'hungarian'],
  ['is', 'icelandic'],
  ['la', 'roman'],
  ['lt', 'lithuanian'],
  ['lv', 'latvian'],
  ['nb', 'danish'],
  ['nn', 'danish'],
  ['pl', 'polish'],
  ['ro', 'romanian'],
  ['sk', 'slovak'],
  ['sl', 'slovenian'],
  ['sv', 'swedish'],
  ['tr', 'turkish'],
  ['vi', 'vietnamese'],
]);

const charsetOf = (collation: string): string => collation.split('_')[0];

/** Lists the substitutes for one of MySQL's `0900` collations, all of which tell trailing spaces apart. */
function mariadbCandidates(name: string): string[] {
  const [, code, strength] = /^utf8mb4_(?:(\w+)_)?0900_(a[is]_c[is])/.exec(name) ?? [];
  if (!strength) return [];
  const candidates = [`utf8mb4_uca1400_nopad_${strength}`];
  if (LANGUAGES.has(code)) candidates.unshift(`utf8mb4_uca1400_${LANGUAGES.get(code)}_nopad_${strength}`);
  if (strength === 'ai_ci' && !code) candidates.push('utf8mb4_unicode_520_nopad_ci');
  return candidates;
}

/**
 * Lists the substitutes for one of MariaDB's `uca1400` collations. MySQL has NO PAD and accent-sensitive collations only
 * in utf8mb4.
 */
function mysqlCandidates(name: string): string[] {
  const [, language, nopad, strength] = /_uca1400_(?:(?!nopad)([a-z\d]+)_)?(nopad_)?(a[is]_c[is])$/.exec(name) ?? [];
  if (!strength) return [];
  const charset = charsetOf(name);
  const padded: string[] = [];
  if (!nopad && strength === 'ai_ci') padded.push(`${charset}_${language ?? 'unicode_520'}_ci`);
  if (!nopad && charset !== 'utf8mb4') return [...padded, `${charset}_bin`];
  const code = [...LANGUAGES].find(([, known]) => known === language)?.[0];
  if (language) return [`utf8mb4_${code}_0900_${strength}`, ...padded, `utf8mb4_${code}_0900_as_cs`];
  return [`utf8mb4_0900_${strength}`, ...padded, 'utf8mb4_0900_as_cs'];
}

/**
 * Lists a collation's substitutes, the best first. Where no collation has the same rules, one that tells more values
 * apart keeps keys unique.
 */
function candidatesFor(name: string): string[] {
  const candidates = [...mariadbCandidates(name), ...mysqlCandidates(name)];
  if (/_unicode(_520)?_nopad_ci$/.test(name)) candidates.push('utf8mb4_0900_ai_ci');
  else if (/_nopad_ci$/.test(name)) candidates.push('utf8mb4_0900_as_ci');
  else if (name === 'gb18030_unicode_520_ci') candidates.push('utf8mb4_unicode_520_ci');
  if (!/nopad|_0900_/.test(name)) candidates.push(`${charsetOf(name)}_bin`, 'utf8mb4_bin');
  return [...candidates, 'utf8mb4_0900_bin', 'utf8mb4_nopad_bin'];
}

/** Returns the collation itself where the server has it, else the one that compares most like it. */
export function nearestCollation(name: string, { server, report }: Target): string {
  const wanted = name.toLowerCase();
  // Other words may follow COLLATE in a body, such as DEFAULT.
  if (!wanted.includes('_') || server.hasCollation(wanted)) return name;
  const nearest = candidatesFor(wanted).find(server.hasCollation) ?? name;
  report(`the collation ${name} is ${nearest}`);
  return nearest;
}

/** Returns the position of the value of a clause such as `COLLATE x` or `CHARSET=x`, whose keyword is at `at`. */
const valueAfter = (tokens: Token[], at: number): number => (is(tokens[at + 1], '=') ? at + 2 : at + 1);

/**
 * Gives a collation to each conversion to utf8mb4 that names none. The two flavours have different defaults for it,
 * and so the other one may find that a view compares text of two collations.
 */
export function withCollatedConversions(sql: string, collation: string): string {
  return rewrite(sql, (tokens, at) => {
    if (!is(tokens[at], 'CAST', 'CONVERT') || !is(tokens[at + 1], '(')) return undefined;
    const { close } = listAt(tokens, at);
    if (!is(tokens[close - 1], 'UTF8MB4') || is(tokens[close + 1], 'COLLATE')) return undefined;
    return { first: at, last: close, text: `(${textIn(sql, tokens.slice(at, close + 1))} collate ${collation})` };
  });
}

/** Replaces each collation that the server lacks, and with it the character set where that has to change too. */
export function adaptCollations(sql: string, target: Target, sqlMode?: string): string {
  if (!/COLLATE/i.test(sql)) return sql;
  const rule: Rule = (tokens, at) => {
    const last = valueAfter(tokens, at);
    if (!is(tokens[at], 'COLLATE') || !tokens[last]) return undefined;
    const name = nameIn(sql, tokens[last]);
    const nearest = nearestCollation(name, target);
    if (nearest === name) return undefined;
    const followsCharset = at > 0 && tokens[at - 1].kind === 'word' && nameIn(sql, tokens[at - 1]) === charsetOf(name);
    if (!followsCharset) return { first: last, last, text: nearest };
    const keyword = sql.slice(tokens[at - 1].end, tokens[last].start);
    return { first: at - 1, last, text: charsetOf(nearest) + keyword + nearest };
  };
  return rewrite(sql, rule, sqlMode);
}
