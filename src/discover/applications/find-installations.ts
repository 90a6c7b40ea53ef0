import type { Column, Table } from '../../model/schema.js';
import type { Application } from './application.js';
import { MEDIAWIKI } from './mediawiki.js';
import { WORDPRESS } from './wordpress.js';

const APPLICATIONS = [WORDPRESS, MEDIAWIKI];

/** An installation is one set of a known application's tables. A database may hold several, under different prefixes. */
export interface Installation {
  application: Application;
  /** Returns the table that the application calls by this name, if the database has it. */
  table(name: string): Table | undefined;
  /** Returns those of the named tables that the database has. */
  tables(names: string[]): Table[];
  /** Returns those of the columns, each given as `table.column`, that the database has. */
  columns(names: string[]): { table: Table; column: Column }[];
}

/** Returns a table's column of this name, in any case. */
export function columnIn(table: Table | undefined, name: string): Column | undefined {
  return table?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
}

function installationOf(application: Application, table: Installation['table']): Installation {
  return {
    application,
    table,
    tables: (names) => names.flatMap((name) => table(name) ?? []),
    columns: (names) =>
      names.flatMap((name) => {
        const [tableName, columnName] = name.split('.');
        const found = table(tableName);
        const column = columnIn(found, columnName);
        return found && column ? { table: found, column } : [];
      }),
  };
}

/** Finds the known applications among the tables, under whatever prefix. */
export function findInstallations(tables: readonly Table[]): Installation[] {
  const keyOf = (schema: string, name: string): string => JSON.stringify([schema, name]);
  const byName = new Map(tables.map((table) => [keyOf(table.schema, table.name), table]));
  const installations: Installation[] = [];
  for (const application of APPLICATIONS) {
    const signature = Object.entries(application.signature);
    const [firstName] = signature[0];
    for (const first of tables.filter((table) => table.name.endsWith(firstName))) {
      const prefix = first.name.slice(0, -firstName.length);
      const table = (name: string): Table | undefined => {
        const own = byName.get(keyOf(first.schema, prefix + name));
        if (own || !application.sharedTables.includes(name)) {
          return own;
        }
        return byName.get(keyOf(first.schema, prefix.replace(/\d+_$/, '') + name));
      };
      if (signature.every(([name, columns]) => columns.every((column) => columnIn(table(name), column)))) {
        installations.push(installationOf(application, table));
      }
    }
  }
  return installations;
}
