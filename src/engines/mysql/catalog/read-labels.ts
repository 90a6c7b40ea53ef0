import { unlessRefused } from '../connection/unless-refused.js';
import type { RawRow } from '../packets.js';
import { quote } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/** This is an ENUM or SET column with a "?" in some labels, which is how the catalog prints an emoji too. */
export interface LabelledColumn {
  id: string;
  relation: string;
  column: string;
  charset: string;
  isSet: boolean;
  /** These are the labels as the catalog prints them. */
  shown: string[];
}

/** A probe is one way to read labels. For each value that it finds, it returns a row of the number and the text. */
type Probe = (session: MysqlSession, column: LabelledColumn, numbers: bigint[]) => Promise<RawRow[]>;

const WORK_TABLE = '_subset_labels';

function numberAndText(value: string, { charset }: LabelledColumn): string {
  return `CAST(${value} AS UNSIGNED), CONVERT(${value} USING ${charset === 'binary' ? 'binary' : 'utf8mb4'})`;
}

/**
 * A recursive query stores its later rows in the types of its first, and a number that is stored in an ENUM picks a
 * label. This writes nothing. MySQL 8 makes the column plain text, and so gives only the numbers back.
 */
const fromRecursion: Probe = (session, column, numbers) => {
  const wanted = numbers.map((number) => `SELECT ${number} AS n`).join(' UNION ALL ');
  return session.queryBytes(
    `WITH RECURSIVE labels (label, depth) AS (
       SELECT t.${quote(column.column)}, 0 FROM (SELECT 1) one LEFT JOIN ${column.relation} t ON FALSE
       UNION ALL SELECT wanted.n, 1 FROM labels, (${wanted}) wanted WHERE depth = 0
     ) SELECT ${numberAndText('label', column)} FROM labels WHERE depth = 1`,
  );
};

const fromTemporaryTable: Probe = async (session, column, numbers) => {
  if (session.side === 'source') return [];
  const { relation } = column;
  // Some servers allow no table without a primary key.
  await session.execute(
    `CREATE TEMPORARY TABLE ${WORK_TABLE} (id int AUTO_INCREMENT PRIMARY KEY)
     SELECT ${quote(column.column)} AS label FROM ${relation} LIMIT 0`,
  );
  try {
    await session.execute(`INSERT INTO ${WORK_TABLE} (label) VALUES (${numbers.join('), (')})`);
    return await session.queryBytes(`SELECT ${numberAndText('label', column)} FROM ${WORK_TABLE}`);
  } finally {
    await session.execute(`DROP TEMPORARY TABLE ${WORK_TABLE}`);
  }
};

const fromDefault: Probe = (session, column) => {
  const fields = numberAndText(`DEFAULT(t.${quote(column.column)})`, column);
  return session.queryBytes(
    `(SELECT ${fields} FROM (SELECT 1) one LEFT JOIN ${column.relation} t ON FALSE)
     UNION ALL (SELECT ${fields} FROM ${column.relation} t LIMIT 1)`,
  );
};

const fromRows: Probe = (session, column, numbers) => {
  const name = quote(column.column);
  const selects = numbers.map((number) => {
    const holdsIt = `${name} ${column.isSet ? '&' : '='} ${number}`;
    return `(SELECT ${numberAndText(name, column)} FROM ${column.relation} WHERE ${holdsIt} LIMIT 1)`;
  });
  return session.queryBytes(selects.join(' UNION ALL '));
};

/** Returns the labels that a value is made of, each with its position in the type. */
function labelsIn([digits, text]: RawRow, { isSet, shown }: LabelledColumn): [number, Buffer][] {
  if (digits === null || text === null) return [];
  const number = BigInt(digits.toString());
  if (!isSet) return [[Number(number) - 1, text]];
  const members = text.toString('latin1').split(',');
  const positions = [...shown.keys()].filter((at) => (number >> BigInt(at)) & 1n);
  return positions.map((at, index) => [at, Buffer.from(members[index] ?? '', 'latin1')]);
}

function isShownAs(label: Buffer, shown: string | undefined): boolean {
  const ascii = (text: string): string => text.replace(/[^ -~]|\?/g, '');
  return shown !== undefined && label.length > 0 && ascii(label.toString('latin1')) === ascii(shown);
}

/** A label that cannot be read stays as it is shown, with its number added where it would be there twice. */
function standInFor(at: number, { shown }: LabelledColumn): Buffer {
  const isRepeated = shown.indexOf(shown[at]) !== shown.lastIndexOf(shown[at]);
  return Buffer.from(isRepeated ? `${shown[at]}${at + 1}` : shown[at]);
}

/** Returns the bytes of each label that is shown with a "?", by the label's position. */
export async function readLabels(session: MysqlSession, column: LabelledColumn): Promise<Map<number, Buffer>> {
  const { shown } = column;
  const labels = new Map<number, Buffer>();
  const unknown = new Set([...shown.keys()].filter((at) => shown[at].includes('?')));
  for (const probe of [fromRecursion, fromTemporaryTable, fromDefault, fromRows]) {
    const numbers = [...unknown].map((at) => (column.isSet ? 1n << BigInt(at) : BigInt(at + 1)));
    const rows = (await unlessRefused(probe(session, column, numbers))) ?? [];
    for (const [at, label] of rows.flatMap((row) => labelsIn(row, column))) {
      if (isShownAs(label, shown[at]) && unknown.delete(at)) labels.set(at, label);
    }
    if (unknown.size === 0) return labels;
  }
  for (const at of unknown) labels.set(at, standInFor(at, column));
  if (session.side === 'source') {
    const list = [...unknown].map((at) => `'${labels.get(at)}'`).join(', ');
    session.context.warn(
      `${column.id}.${column.column} has labels that no row shows, and that the copy gets as ${list}. ` +
        'This server prints "?" for a character such as an emoji. If they hold one, alter the column in post_subset_sql.',
    );
  }
  return labels;
}
