import { excludedSchemaTest, type OpenOptions } from '../../../model/exclusions.js';
import type { Table } from '../../../model/schema.js';
import { globToRegExp } from '../../../util/glob.js';

/** Tells what the config excludes by names alone, as a table without any grant is missing from the catalog. */
export class Excluded {
  readonly hasDatabase: (database: string) => boolean;
  private readonly tables: RegExp[];

  constructor({ excludedSchemas, excludedTables = [] }: OpenOptions) {
    this.hasDatabase = excludedSchemaTest(excludedSchemas);
    this.tables = excludedTables.map(globToRegExp);
  }

  hasTable({ schema, name }: Pick<Table, 'schema' | 'name'>): boolean {
    return this.hasDatabase(schema) || this.tables.some((glob) => glob.test(name) || glob.test(`${schema}.${name}`));
  }
}
