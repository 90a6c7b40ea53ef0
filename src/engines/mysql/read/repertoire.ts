import type { Repertoire } from '../../../model/constraint.js';
import { quote, quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';

const HOLDS_ALL = /^(utf8mb4|utf16|utf16le|utf32|gb18030|binary)$/;
const FIRST_AFTER_ASCII = 0x80;
const PLANE = 0x10000;

/**
 * Asks the server which characters a character set has, or returns undefined if it has them all. No other set has
 * any beyond Unicode's first plane, and the server turns those that a set lacks into question marks.
 */
export async function readRepertoire(session: MysqlSession, charset: string): Promise<Repertoire | undefined> {
  if (HOLDS_ALL.test(charset)) return undefined;
  const codes = Array.from({ length: PLANE - FIRST_AFTER_ASCII }, (_, at) => FIRST_AFTER_ASCII + at);
  const all = codes.map((code) => String.fromCharCode(code)).filter((character) => !/\p{Cs}/u.test(character));
  const converted = `CONVERT(CONVERT(${quoteText(all.join(''))} USING ${quote(charset)}) USING utf8mb4)`;
  const [[kept]] = await session.query(`SELECT ${converted}`);
  const known = new Set(String(kept));
  return (character) => character < '\x80' || known.has(character);
}
