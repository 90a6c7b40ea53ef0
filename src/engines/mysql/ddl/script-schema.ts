import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import type { Table } from '../../../model/schema.js';
import { itemList } from '../../sql/ddl.js';
import { adaptCreatePlan } from '../adapt/adapt-create-plan.js';
import { nearestCollation } from '../adapt/collations.js';
import {
  fitsInComment,
  forEither,
  inComment,
  itemsForEither,
  namesFitInComment,
  onlyOn,
  type Variants,
} from '../adapt/either-server.js';
import { splitItems } from '../adapt/rewrite.js';
import { describeChanges, type Flavour, type Server, USUAL_SERVERS } from '../adapt/server.js';
import { dependsOnCollation, sourceCollation } from '../load/database-collation.js';
import { withoutSourceReferences } from '../native/source-references.js';
import { quoter, quoteText } from '../quoter.js';
import { TableStatements } from './table-statements.js';

const FLAVOURS: Flavour[] = ['mysql', 'mariadb'];

function eachFlavour<T>(make: (flavour: Flavour) => T): Variants<T> {
  return { mysql: make('mysql'), mariadb: make('mariadb') };
}

/** A server of the source's own flavour is taken to have all that the source has. */
function serverFor(flavour: Flavour, { source }: CreatePlan): Server {
  if (flavour !== source?.flavour) return USUAL_SERVERS[flavour];
  return { flavour, hasCollation: () => true, hasVectors: true, distrustsFunctions: false };
}

const warning = (text: string): string => `SELECT ${quoteText(text)} AS warning`;

/** A routine's body holds semicolons, so it is ended by a delimiter that it does not hold. */
function compound(statements: string[]): string {
  let delimiter = ';;';
  while (statements.some((sql) => sql.includes(delimiter))) delimiter += ';';
  return `DELIMITER ${delimiter}\n${statements.map((sql) => `${sql}\n${delimiter}\n`).join('')}DELIMITER ;`;
}

/** Tells whether two variants of a function differ only in the type of its result and in an added characteristic. */
function differInHeader({ mysql, mariadb }: Variants): boolean {
  const [shorter, longer] = [mysql, mariadb]
    .map((sql) => /\) RETURNS [^\n]*(\n.*)$/s.exec(sql)?.[1] ?? sql)
    .sort((a, b) => a.length - b.length);
  return longer.endsWith(shorter);
}

/**
 * Writes the DDL of a script. A script cannot know its server, so what differs between MySQL and MariaDB is there in
 * both forms, each in a comment that only its own flavour runs.
 */
export class ScriptSchema {
  private readonly createPlan: CreatePlan;
  private readonly variants: Variants<CreatePlan>;
  private readonly changes = eachFlavour(() => new Set<string>());

  /** A `repeatable` script passes over what exists already. */
  constructor(
    createPlan: CreatePlan,
    private readonly repeatable: boolean,
    warn: (message: string) => void = () => undefined,
  ) {
    this.createPlan = withoutSourceReferences(createPlan, warn);
    this.variants = eachFlavour((flavour) =>
      adaptCreatePlan(this.createPlan, {
        server: serverFor(flavour, createPlan),
        report: (change) => this.changes[flavour].add(change),
      }),
    );
  }

  /** Returns the statements that come before the rows. The client prints the warnings that apply to its server. */
  tables(): string[] {
    const statements = eachFlavour((flavour) => new TableStatements(this.variants[flavour], quoter.tableName));
    const changed = FLAVOURS.filter((flavour) => this.changes[flavour].size > 0);
    return [
      ...changed.map((flavour) => `${onlyOn(flavour, warning(describeChanges(flavour, this.changes[flavour])))};`),
      ...this.objectsOf('setup'),
      ...this.createPlan.tables.map((table) => this.createTable(table, statements)),
    ];
  }

  /** Returns the statements that come after the rows. */
  objects(): string[] {
    const settings = this.createPlan.definitions.filter(({ kind }) => kind === 'SETTING');
    return [
      ...this.collationWarning(),
      ...this.objectsOf('object'),
      ...settings.map(({ name }) => `SET ${name} = @subset_${name};`),
    ];
  }

  private createTable(table: Table, statements: Variants<TableStatements>): string {
    const items = eachFlavour((flavour) => [
      ...splitItems(statements[flavour].body(table).sql),
      ...statements[flavour].items(table, 'INDEX'),
      ...statements[flavour].linkItems(table),
      ...statements[flavour].items(table, 'CHECK'),
    ]);
    const options = forEither(eachFlavour((flavour) => statements[flavour].body(table).options ?? ''));
    const servesBoth = [...items.mysql, ...items.mariadb].every(namesFitInComment);
    const body = servesBoth ? [itemsForEither(items)] : items[this.createPlan.source?.flavour ?? 'mysql'];
    const prefix = this.repeatable ? 'CREATE TABLE IF NOT EXISTS' : 'CREATE TABLE';
    return `${prefix} ${quoter.tableName(table)} ${itemList(body)} ${options};`;
  }

  /** The database may hold other things, so a script leaves its default alone. */
  private collationWarning(): string[] {
    const collation = sourceCollation(this.createPlan);
    if (!collation || !this.createPlan.definitions.some(dependsOnCollation)) return [];
    const nearest = forEither(
      eachFlavour((flavour) =>
        quoteText(
          nearestCollation(collation, { server: serverFor(flavour, this.createPlan), report: () => undefined }),
        ),
      ),
    );
    const text = `Routines and triggers take on this database's collation, and the source's is ${collation}.`;
    return [`${warning(text)} FROM DUAL WHERE @@collation_database <> ${nearest};`];
  }

  private objectsOf(phase: DdlStatement['phase']): string[] {
    const identity = ({ kind, name }: DdlStatement): string => `${kind} ${name}`;
    const adapted = eachFlavour(
      (flavour) => new Map(this.variants[flavour].definitions.map((definition) => [identity(definition), definition])),
    );
    return this.createPlan.definitions
      .filter((definition) => definition.phase === phase)
      .map((definition) => {
        const variants = eachFlavour((flavour) => adapted[flavour].get(identity(definition)));
        return this.createObject(definition, variants);
      });
  }

  private createObject(own: DdlStatement, variants: Variants<DdlStatement | undefined>): string {
    const options = forEither(eachFlavour((flavour) => variants[flavour]?.options ?? ''));
    const settings = options && `${options};\n`;
    const sql = eachFlavour((flavour) => this.statementOf(variants[flavour]));
    if (own.kind === 'SETTING') return `SET @subset_${own.name} = @@${own.name};\n${own.sql};`;
    if (/^(VIEW|SEQUENCE)/.test(own.kind)) {
      return `${settings}${namesFitInComment(own.sql) ? forEither(sql) : this.statementOf(own)};`;
    }
    if (sql.mysql === sql.mariadb) return settings + compound([sql.mysql]);
    if (own.kind === 'FUNCTION' && sql.mysql && differInHeader(sql)) return settings + compound([forEither(sql)]);
    // A body is stored as it is written, so each flavour gets the whole statement. Comments cannot nest, though.
    if (!fitsInComment(own.sql)) return settings + compound([this.statementOf(own)]);
    const given = FLAVOURS.filter((flavour) => sql[flavour]);
    return settings + compound(given.map((flavour) => inComment(sql[flavour], flavour)));
  }

  private statementOf(definition: DdlStatement | undefined): string {
    if (!definition) return '';
    const { kind, sql } = definition;
    if (kind === 'VIEW') return sql.replace(/^CREATE /, 'CREATE OR REPLACE ');
    if (!this.repeatable || kind.startsWith('SEQUENCE')) return sql;
    return sql.replace(new RegExp(`\\b${kind} (?!IF NOT)`, 'i'), '$&IF NOT EXISTS ');
  }
}
