import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import type { Link } from '../../../model/link.js';
import type { Table } from '../../../model/schema.js';
import { groupBy } from '../../../util/group-by.js';
import { doBlock, quoter, quoteText } from '../quoter.js';

const NAME = '"(?:[^"]|"")*"';
const TABLE = `${NAME}\\.${NAME}`;
const ADD_LINK = new RegExp(
  `^ALTER TABLE (?:ONLY )?(${TABLE})\\s+(ADD CONSTRAINT (${NAME}) FOREIGN KEY \\((?:${NAME}|[^")])*\\) REFERENCES (${TABLE}).*?);?\\s*$`,
  's',
);
const COMMENT_ON_CONSTRAINT = new RegExp(`^COMMENT ON CONSTRAINT (${NAME}) ON (${TABLE}) IS`);

/** These are the parts of an ALTER TABLE that adds a foreign key. Every name is quoted SQL. */
interface AddLink {
  table: string;
  clause: string;
  name: string;
  parent: string;
}

/** This says what becomes of a foreign key. It is `outside` if its parent is an extension's table. */
type Treatment = 'create' | 'skip' | 'unvalidated' | 'outside';

function parse({ phase, sql }: DdlStatement): AddLink | undefined {
  const match = phase === 'link' ? ADD_LINK.exec(sql) : null;
  return match ? { table: match[1], clause: match[2], name: match[3], parent: match[4] } : undefined;
}

function namesOf(table: Table): string[] {
  return [table, ...(table.partitioning?.partitions ?? [])].map((part) => quoter.tableName(part));
}

/** Adds a link as NOT VALID. Before version 18 a partitioned table cannot have one, so each partition gets its own. */
function unvalidated({ table, clause }: AddLink): string {
  const notValid = `${clause.replace(/ NOT VALID$/, '')} NOT VALID`;
  const code = `DECLARE part regclass := ${quoteText(table)};
BEGIN
  FOR part IN SELECT relid FROM pg_partition_tree(part) WHERE isleaf AND current_setting('server_version_num')::int < 180000
  LOOP EXECUTE format('ALTER TABLE %s %s', part, ${quoteText(notValid)}); END LOOP;
  IF NOT FOUND THEN EXECUTE ${quoteText(`ALTER TABLE ${table} ${notValid}`)}; END IF;
END`;
  return `${doBlock(code)};`;
}

/**
 * Adds a link to an extension's table, or warns that it cannot. The walk brings no rows of such a table, and the
 * extension itself may have been left out.
 */
function toExtensionTable(link: AddLink, { sql, name }: DdlStatement): string {
  const code = `BEGIN
  EXECUTE ${quoteText(sql)};
EXCEPTION WHEN foreign_key_violation THEN
  EXECUTE ${quoteText(unvalidated(link))};
  RAISE WARNING 'The link % is NOT VALID in the copy, as % lacks rows that it points at.',
    ${quoteText(name)}, ${quoteText(link.parent)}::regclass;
WHEN undefined_table OR invalid_schema_name OR insufficient_privilege THEN
  RAISE WARNING 'Left out the link %: %', ${quoteText(name)}, SQLERRM;
END`;
  return `${doBlock(code)};`;
}

/** Fits the DDL of foreign keys, and of the comments on them, to the links that a CreatePlan asks for. */
export class LinkStatements {
  private readonly linksByChild: Map<string, Link[]>;
  private readonly sourceTables: Set<string>;
  /** The keys are a constraint's name and then its table's. */
  private readonly treatments = new Map<string, Treatment>();

  constructor(private readonly createPlan: CreatePlan) {
    this.linksByChild = groupBy(createPlan.links, (link) => link.child.id);
    this.sourceTables = new Set((createPlan.source?.tables ?? createPlan.tables).flatMap(namesOf));
    for (const definition of createPlan.definitions) {
      const link = parse(definition);
      if (link) this.treatments.set(link.name + link.table, this.treatmentOf(link, definition));
    }
  }

  /** Returns the definition as it is to be run, or undefined if it is to be left out. `placed` is the form to run. */
  adapt(definition: DdlStatement, placed = definition): DdlStatement | undefined {
    const comment = COMMENT_ON_CONSTRAINT.exec(definition.sql);
    if (comment) {
      const treatment = this.treatments.get(comment[1] + comment[2]) ?? 'create';
      if (treatment === 'skip') return undefined;
      return treatment === 'create' ? placed : { ...placed, optional: true };
    }
    const link = parse(definition);
    if (!link) return placed;
    const treatment = this.treatments.get(link.name + link.table);
    if (treatment === 'skip') return undefined;
    const parts = parse(placed) ?? link;
    if (treatment === 'outside') return { ...placed, sql: toExtensionTable(parts, placed) };
    if (treatment === 'unvalidated') return { ...placed, sql: unvalidated(parts) };
    return placed;
  }

  private treatmentOf({ parent }: AddLink, definition: DdlStatement): Treatment {
    if (!this.createPlan.constraints) return 'skip';
    const columns = JSON.stringify(definition.columns);
    const links = (this.linksByChild.get(definition.table ?? '') ?? []).filter(
      (link) => JSON.stringify(link.key.columns) === columns && namesOf(link.parent).includes(parent),
    );
    if (links.length === 0) return this.sourceTables.has(parent) ? 'skip' : 'outside';
    return links.some((link) => this.createPlan.dangling.has(link)) ? 'unvalidated' : 'create';
  }
}
