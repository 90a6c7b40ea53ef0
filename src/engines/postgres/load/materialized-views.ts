import type { Table } from '../../../model/schema.js';
import { doBlock, textArray } from '../quoter.js';
import { oidsOf } from './table-sql.js';

const SKIP_REFUSED = `
      WHEN insufficient_privilege OR undefined_table OR undefined_function OR undefined_object OR invalid_schema_name
        THEN RAISE WARNING 'Left out the refresh of the materialized view %: %', view, SQLERRM;`;

/**
 * Returns a statement that fills new materialized views. One may read another through a function, which no catalog
 * records, so those that meet an empty view are tried again after the others. A `lenient` statement skips each view
 * for which a right or an object is lacking, with a warning.
 */
export function populateViews(views: readonly string[], { lenient = false } = {}): string {
  const cause = lenient ? 'is so too' : 'is so in the source';
  const code = `DECLARE pending text[] := ${textArray(views)}; waiting text[]; view text;
BEGIN
  LOOP
    waiting := '{}';
    FOREACH view IN ARRAY pending LOOP
      BEGIN
        EXECUTE 'REFRESH MATERIALIZED VIEW ' || view;
      EXCEPTION WHEN object_not_in_prerequisite_state THEN waiting := waiting || view;${lenient ? SKIP_REFUSED : ''}
      END;
    END LOOP;
    EXIT WHEN cardinality(waiting) IN (0, cardinality(pending));
    pending := waiting;
  END LOOP;
  FOREACH view IN ARRAY waiting LOOP
    RAISE WARNING 'The materialized view % is left unpopulated, as it reads one that ${cause}.', view::regclass;
  END LOOP;
END`;
  return `${doBlock(code)};`;
}

/**
 * Returns a query for the `oid` and `depth` of each populated materialized view that reads some tables, directly or
 * through other views. `oids` is SQL for an array of the tables' oids.
 */
export function viewsReading(oids: string): string {
  return `WITH RECURSIVE readers (oid, depth) AS (
  SELECT unnest(${oids})::oid, 0
  UNION SELECT ev_class, depth + 1 FROM readers
    JOIN pg_depend ON refobjid = readers.oid AND classid = 'pg_rewrite'::regclass
    JOIN pg_rewrite r ON r.oid = objid AND ev_class <> readers.oid AND ev_type = '1'
  WHERE depth < 100)
SELECT c.oid, max(depth) AS depth FROM readers JOIN pg_class c ON c.oid = readers.oid
WHERE relkind = 'm' AND relispopulated GROUP BY c.oid`;
}

/** Returns a query that gives a REFRESH for each view that reads these tables, after those that the view reads. */
export function refreshesFor(tables: readonly Table[]): string {
  return `SELECT format('REFRESH MATERIALIZED VIEW %s', oid::regclass) FROM (${viewsReading(oidsOf(tables))}) stale
ORDER BY depth, oid`;
}
