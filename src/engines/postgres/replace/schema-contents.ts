import { textArray } from '../quoter.js';

/**
 * Returns a query for all that stands in the schemas, less extensions and their parts, which only a superuser might put
 * back.
 */
export function contentsOf(namespaces: string[]): string {
  return `SELECT d.classid, d.objid FROM pg_depend d JOIN pg_namespace n ON n.oid = d.refobjid
    WHERE d.refclassid = 'pg_namespace'::regclass AND d.deptype = 'n' AND n.nspname = ANY (${textArray(namespaces)})
      AND d.classid <> 'pg_extension'::regclass AND NOT EXISTS (SELECT FROM pg_depend e
        WHERE e.classid = d.classid AND e.objid = d.objid AND e.objsubid = 0 AND e.deptype IN ('e', 'i'))`;
}
