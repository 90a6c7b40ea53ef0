import type { Table } from '../../../model/schema.js';
import { doBlock, quoteText } from '../quoter.js';
import { oidsOf } from './table-sql.js';

/**
 * This says where a sequence is to stand. Its next value is `value` itself, unless that has been `called` for already.
 */
export interface SequencePosition {
  /** This is an SQL expression for the sequence's name. */
  sequence: string;
  value: string;
  called: boolean;
}

const OWNED = "pg_has_role(relowner, 'USAGE')";

/**
 * No rollback undoes nextval() or setval(). But an ALTER SEQUENCE that sets the increment, even to what it is, gives
 * the transaction a private copy of the sequence, which a rollback discards with all that was done to it.
 */
const MAKE_PRIVATE = "EXECUTE format('ALTER SEQUENCE %s INCREMENT BY %s', due.sequence, due.seqincrement)";

/** This PL/pgSQL reads the value that the sequence `due` gives out next. RESTART shows only in the sequence itself. */
const READ_UPCOMING = `IF has_sequence_privilege(due.sequence, 'SELECT') THEN
      EXECUTE format('SELECT last_value::numeric + is_called::int * $1 FROM %s', due.sequence)
        INTO upcoming USING due.seqincrement;
    ELSE
      upcoming := coalesce(pg_sequence_last_value(due.sequence)::numeric + due.seqincrement, due.seqstart);
    END IF;`;
const IS_BEHIND = '(target + due.called::int * due.seqincrement - upcoming) * sign(due.seqincrement::numeric) > 0';

/**
 * Returns a statement that moves sequences forward, and never back. `due` is a query for the columns of pg_sequence,
 * with `sequence`, `owned` and `called`. `findTarget` is PL/pgSQL that sets `target` for the record `due`.
 */
function moveForward(due: string, findTarget: string): string {
  return doBlock(`DECLARE due record; target numeric; upcoming numeric;
BEGIN
  FOR due IN ${due}
  LOOP
    ${findTarget}
    CONTINUE WHEN target IS NULL;
    ${READ_UPCOMING}
    CONTINUE WHEN NOT ${IS_BEHIND};
    IF due.owned THEN ${MAKE_PRIVATE}; END IF;
    -- The lock may have been waited for, while others drew more values.
    ${READ_UPCOMING}
    IF ${IS_BEHIND} THEN
      PERFORM setval(due.sequence, least(greatest(target, due.seqmin), due.seqmax)::bigint,
        due.called OR target NOT BETWEEN due.seqmin AND due.seqmax);
    END IF;
  END LOOP;
END`);
}

/** Merely looking a name up fails in a schema that the user may not use. */
const NAME_IF_USABLE = `CASE WHEN has_schema_privilege(to_regnamespace(quote_ident((parse_ident(wanted.name))[1])), 'USAGE')
      THEN wanted.name END`;

/**
 * Returns a statement that moves the user's own sequences to these positions, unless they are there or beyond. A
 * `lenient` statement passes over the schemas that the user may not use.
 */
export function restoreSequences(positions: SequencePosition[], { lenient = false } = {}): string {
  const name = lenient ? NAME_IF_USABLE : 'wanted.name';
  const rows = positions.map(({ sequence, value, called }) => `(${sequence}, ${quoteText(value)}::numeric, ${called})`);
  const due = `SELECT s.*, seqrelid::regclass AS sequence, true AS owned, wanted.called, wanted.value
    FROM (VALUES ${rows.join(',\n      ')}) wanted (name, value, called)
    JOIN pg_sequence s ON seqrelid = to_regclass(${name}) JOIN pg_class c ON c.oid = seqrelid WHERE ${OWNED}`;
  return `${moveForward(due, 'target := due.value;')};`;
}

/** Returns a query for each sequence that a column of these tables uses, whether or not the column owns it. */
function sequencesOf(tables: readonly Table[]): string {
  return sequenceUses(oidsOf(tables));
}

/** Does what `sequencesOf` does, given SQL for an array of the tables' oids. */
export function sequenceUses(oids: string): string {
  return `SELECT s.*, seqrelid::regclass AS sequence, ${OWNED} AS owned, true AS called,
      a.attrelid::regclass AS owner, a.attname
    FROM (SELECT refobjid AS sequence, adrelid AS owner, adnum AS number
        FROM pg_attrdef JOIN pg_depend ON classid = 'pg_attrdef'::regclass AND objid = pg_attrdef.oid
        WHERE refclassid = 'pg_class'::regclass
      UNION SELECT objid, refobjid, refobjsubid FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_class'::regclass) uses
    JOIN pg_sequence s ON s.seqrelid = uses.sequence JOIN pg_class c ON c.oid = seqrelid
    JOIN pg_attribute a ON a.attrelid = uses.owner AND a.attnum = uses.number
    JOIN pg_type t ON t.oid = a.atttypid
    WHERE a.attrelid = ANY (${oids})`;
}

const FURTHEST_VALUE = `EXECUTE format('SELECT %s(%I) FROM %s', CASE WHEN due.seqincrement > 0 THEN 'max' ELSE 'min' END,
      due.attname, due.owner) INTO target;`;

/** Returns a statement that moves the sequence of each number column of these tables past the column's values. */
export function advanceSequences(tables: readonly Table[]): string {
  return moveForward(`${sequencesOf(tables)} AND t.typcategory = 'N'`, FURTHEST_VALUE);
}

/** Does what `advanceSequences` does, but only for the sequences that the user owns. A rollback undoes all of it. */
export function advanceOwnSequences(tables: readonly Table[]): string {
  return moveForward(`${sequencesOf(tables)} AND t.typcategory = 'N' AND ${OWNED}`, FURTHEST_VALUE);
}

const MAY_UPDATE = "has_sequence_privilege(seqrelid, 'UPDATE')";

/** Returns a statement that moves nothing, and is refused if a sequence that the user may not move has to be moved. */
export function tryForbiddenSequences(tables: readonly Table[]): string {
  return moveForward(`${sequencesOf(tables)} AND t.typcategory = 'N' AND NOT ${MAY_UPDATE}`, FURTHEST_VALUE);
}

/** Returns a statement after which a rollback also takes back the values drawn from the user's own sequences. */
export function makeSequencesTransactional(tables: readonly Table[]): string {
  const own = `SELECT DISTINCT sequence, seqincrement FROM (${sequencesOf(tables)} AND ${OWNED}) own ORDER BY 1`;
  return doBlock(`DECLARE due record; BEGIN FOR due IN ${own} LOOP ${MAKE_PRIVATE}; END LOOP; END`);
}

export interface BorrowedSequence {
  name: string;
  readable: boolean;
  /** This statement would let the user move the sequence. It is null if the user may already. */
  grant: string | null;
}

/** Returns a query that gives a `BorrowedSequence` for each sequence of these tables that another role owns. */
export function sequencesOwnedByOthers(tables: readonly Table[]): string {
  return `SELECT DISTINCT sequence::text AS name, has_sequence_privilege(sequence, 'SELECT') AS readable,
      CASE WHEN NOT ${MAY_UPDATE} THEN format('GRANT UPDATE ON SEQUENCE %s TO %I;', sequence, current_user) END AS grant
    FROM (${sequencesOf(tables)} AND t.typcategory = 'N' AND NOT ${OWNED}) found ORDER BY 1`;
}

/** Returns a query that gives a `NamedPosition` for each named sequence. */
export function positionsOf(names: readonly string[]): string {
  // Thousands of UNIONs would overflow the server's stack, and a list does not.
  const rows = names.map(
    (name) => `(${quoteText(name)}, (SELECT ARRAY[last_value::text, is_called::text] FROM ${name}))`,
  );
  return `SELECT name, state[1] AS value, state[2]::boolean AS called FROM (VALUES ${rows.join(', ')}) found (name, state)`;
}

export interface NamedPosition {
  name: string;
  value: string;
  called: boolean;
}
