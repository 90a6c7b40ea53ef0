import { textArray } from '../quoter.js';

/**
 * Returns a query for all that stands in the schemas, less what only a superuser might put back: extensions and their
 * parts, and another role's functions in a language such as C. The types with the oids `keptTypes` are left out too.
 */
export function contentsOf(namespaces: string[], keptTypes: string[] = []): string {
  return `SELECT d.classid, d.objid FROM pg_depend d JOIN pg_namespace n ON n.oid = d.refobjid
    WHERE d.refclassid = 'pg_namespace'::regclass AND d.deptype = 'n' AND n.nspname = ANY (${textArray(namespaces)})
      AND d.classid <> 'pg_extension'::regclass AND NOT EXISTS (SELECT FROM pg_depend e
        WHERE e.classid = d.classid AND e.objid = d.objid AND e.objsubid = 0 AND e.deptype IN ('e', 'i'))
      AND NOT (d.classid = 'pg_type'::regclass AND d.objid = ANY (${textArray(keptTypes)}::oid[]))
      AND (d.classid, d.objid) NOT IN (SELECT p.tableoid, p.oid FROM pg_proc p JOIN pg_language l ON l.oid = prolang
        WHERE p.oid >= 16384 AND prokind = 'f' AND NOT lanpltrusted AND NOT pg_has_role(proowner, 'USAGE'))`;
}
