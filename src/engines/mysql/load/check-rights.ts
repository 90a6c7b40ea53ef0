import type { DdlStatement } from '../../../model/ddl.js';
import { codeOf, messageOf, SubsetError } from '../../../model/errors.js';
import { WORK_PREFIX } from '../catalog/work-prefix.js';
import type { MysqlSession } from '../session.js';

const PROBE = `${WORK_PREFIX}probe`;

/** Tries on a throwaway table all that a load will do, so that a missing right stops it before it starts. */
export async function checkRights(session: MysqlSession, definitions: DdlStatement[]): Promise<void> {
  const kinds = new Set(definitions.map(({ kind }) => kind));
  const routine = kinds.has('FUNCTION') || kinds.has('PROCEDURE');
  const probes = [
    `CREATE TABLE ${PROBE} (id int PRIMARY KEY)`,
    `INSERT INTO ${PROBE} SELECT 1 FROM ${PROBE}`,
    `RENAME TABLE ${PROBE} TO ${PROBE}_2`,
    ...(kinds.has('TRIGGER') ? [`CREATE TRIGGER ${PROBE} BEFORE INSERT ON ${PROBE}_2 FOR EACH ROW DO 1`] : []),
    ...(kinds.has('VIEW') ? [`CREATE VIEW ${PROBE} AS SELECT 1 AS one`, `DROP VIEW ${PROBE}`] : []),
    ...(routine
      ? [`DROP PROCEDURE IF EXISTS ${PROBE}`, `CREATE PROCEDURE ${PROBE}() DO 1`, `DROP PROCEDURE ${PROBE}`]
      : []),
    `DROP TABLE ${PROBE}_2`,
  ];
  try {
    for (const sql of probes) await session.execute(sql);
  } catch (error) {
    if (!/DENIED|NEED_SUPER/.test(codeOf(error) ?? '')) throw error;
    const remedy = /NEED_SUPER/.test(codeOf(error) ?? '')
      ? 'Set log_bin_trust_function_creators on the server'
      : 'Grant it ALL on the database';
    throw new SubsetError(
      `The destination's user lacks a right that the load needs. ${messageOf(error)}. ` +
        `${remedy}, or set "schema" to "portable" or "existing".`,
    );
  }
}
