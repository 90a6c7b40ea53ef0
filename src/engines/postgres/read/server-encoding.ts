import { isAscii, isUtf8 } from 'node:buffer';
import { rowsOf } from '../../../codec/copy-text.js';
import type { Repertoire } from '../../../model/constraint.js';
import { codeOf } from '../../../model/errors.js';
import type { Column } from '../../../model/schema.js';
import { type Batch, type CopyText, RawText } from '../../../model/values.js';
import { doBlock, textArray } from '../quoter.js';
import type { PostgresSession } from '../session.js';

/** Turns COPY's text from the server's encoding into a batch in which a value that does not convert is RawText. */
export type Decoder = (batch: CopyText, columns: readonly Column[]) => Batch;

/** In this text each character stands for one byte. */
type Bytes = string;

/** These are the forms of an encoding's characters beyond ASCII: a fixed start in hex, and how many bytes follow it. */
type ByteForms = { start: string; bytes: 1 | 2 }[];

const ONE_BYTE = { pattern: /[\x80-\xff]/g, forms: [{ start: '', bytes: 1 }] satisfies ByteForms };
const TWO_BYTES = { pattern: /[\x80-\xff]{2}/g, forms: [{ start: '', bytes: 2 }] satisfies ByteForms };
const JAPANESE = {
  pattern: /\x8f?[\x80-\xff]{2}/g,
  forms: [...TWO_BYTES.forms, { start: '8e', bytes: 1 }, { start: '8f', bytes: 2 }] satisfies ByteForms,
};
const TAIWANESE = {
  pattern: /(?:\x8e[\x80-\xff])?[\x80-\xff]{2}/g,
  forms: [...TWO_BYTES.forms, ...[1, 2, 3, 4, 5, 6, 7].map((plane) => ({ start: `8ea${plane}`, bytes: 2 as const }))],
};
const MULTIBYTE: Record<string, { pattern: RegExp; forms: ByteForms }> = {
  EUC_CN: TWO_BYTES,
  EUC_KR: TWO_BYTES,
  EUC_JP: JAPANESE,
  EUC_JIS_2004: JAPANESE,
  EUC_TW: TAIWANESE,
};

const CONVERTED = "encode(convert(decode(code, 'hex'), getdatabaseencoding(), 'UTF8'), 'hex')";

const fromHex = (hex: string): Bytes => Buffer.from(hex, 'hex').toString('latin1');

/** Without PL/pgSQL one refusal fails the whole query, so the codes are halved until each refused one stands alone. */
async function convertByHalves(session: PostgresSession, codes: string[]): Promise<[Bytes, Bytes][]> {
  try {
    const rows = await session.attempt(`SELECT code, ${CONVERTED} FROM unnest(${textArray(codes)}) code`);
    return rows.map(([own, utf8]) => [fromHex(String(own)), fromHex(String(utf8))]);
  } catch (error) {
    if (!codeOf(error)?.startsWith('22')) throw error;
    if (codes.length === 1) return [];
    const half = Math.ceil(codes.length / 2);
    const first = await convertByHalves(session, codes.slice(0, half));
    return [...first, ...(await convertByHalves(session, codes.slice(half)))];
  }
}

/** Asks the server for the UTF-8 of each character that has one, so that values convert just as it would convert them. */
async function readCharacters(session: PostgresSession, forms: ByteForms): Promise<Map<Bytes, Bytes>> {
  const candidates = forms.map(({ start, bytes }) =>
    bytes === 1
      ? `SELECT '${start}' || to_hex(a) FROM generate_series(128, 255) a`
      : `SELECT '${start}' || to_hex(a) || to_hex(b) FROM generate_series(161, 254) a, generate_series(161, 254) b`,
  );
  const usable = await session.query(
    "SELECT FROM pg_language WHERE lanname = 'plpgsql' AND has_language_privilege(oid, 'USAGE')",
  );
  if (usable.length === 0) {
    const codes = await session.query(candidates.join(' UNION ALL '));
    return new Map(await convertByHalves(session, codes.flat().map(String)));
  }
  await session.execute(
    doBlock(`DECLARE code text; pairs text[];
BEGIN
  FOR code IN ${candidates.join(' UNION ALL ')} LOOP
    BEGIN
      pairs := array_append(pairs, code || ':' || ${CONVERTED});
    EXCEPTION WHEN data_exception THEN NULL;
    END;
  END LOOP;
  PERFORM set_config('subset.characters', array_to_string(pairs, ' '), true);
END`),
  );
  const [[list]] = await session.query("SELECT current_setting('subset.characters')");
  const pairs = String(list)
    .split(' ')
    .map((pair) => pair.split(':'));
  return new Map(pairs.map(([own, utf8]) => [fromHex(own), fromHex(utf8)]));
}

/** Builds a decoder. `convert` must return UTF-8, with invalid bytes in place of whatever does not convert. */
function decoderWith(convert: (text: Buffer) => Buffer): Decoder {
  return (batch, columns) => {
    if (isAscii(batch.text)) return batch;
    const text = convert(batch.text);
    if (isUtf8(text)) return { text, length: batch.length };
    const bytewise = { text: Buffer.from(text.toString('latin1')), length: batch.length };
    return rowsOf(bytewise, columns).map((row) =>
      row.map((value) => {
        if (typeof value !== 'string') return value;
        const bytes = Buffer.from(value, 'latin1');
        return isUtf8(bytes) ? bytes.toString() : new RawText(bytes);
      }),
    );
  };
}

/**
 * The server refuses a whole query over one value that does not convert, and does not say which. So a database that
 * can hold such values is read in its own encoding, and converted here. Any other needs no decoder.
 */
export async function decoderFor(session: PostgresSession, encoding: string): Promise<Decoder | undefined> {
  if (encoding === 'UTF8') return undefined;
  if (encoding === 'SQL_ASCII') return decoderWith((text) => text);
  const { pattern, forms } = MULTIBYTE[encoding] ?? ONE_BYTE;
  const characters = await readCharacters(session, forms);
  if (forms === ONE_BYTE.forms && characters.size === 128) return undefined;
  // UTF-8 has no use for the byte FF.
  const toUtf8 = (character: Bytes): Bytes => characters.get(character) ?? '\xff';
  return decoderWith((text) => Buffer.from(text.toString('latin1').replace(pattern, toUtf8), 'latin1'));
}

/** Tells whether a column can hold text beyond ASCII. */
export function holdsText({ type }: Column): boolean {
  return ['text', 'json', 'array', 'other'].includes(type.kind);
}

/** Returns the characters of a database's encoding, or undefined if it takes them all. */
export async function repertoireFor(session: PostgresSession, encoding: string): Promise<Repertoire | undefined> {
  if (encoding === 'UTF8' || encoding === 'SQL_ASCII') return undefined;
  const characters = await readCharacters(session, (MULTIBYTE[encoding] ?? ONE_BYTE).forms);
  const known = new Set([...characters.values()].map((utf8) => Buffer.from(utf8, 'latin1').toString()));
  return (character) => character < '\x80' || known.has(character);
}
