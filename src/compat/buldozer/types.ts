/** A table's name, or a pattern for several. */
export type TablePattern = string | RegExp;

/** Where a Buldozer walk goes from a table, and what rows must pass to enter it. */
export interface ExtractStrategy {
  children: boolean;
  parents: boolean;
  where?: string;
  blocked: TablePattern[];
}

export interface BuildStrategy {
  throwIfMissing: boolean;
  noInserts: boolean;
  keepsIds: boolean;
  deletesFirst: boolean;
  excludedFields: string[];
}

export interface PackageTable {
  pattern: TablePattern;
  uniqueColumns: string[];
  extract?: ExtractStrategy;
  build?: BuildStrategy;
}

/** One script of a Buldozer package. */
export interface PackageScript {
  name: string;
  fileName: string;
  comments?: string;
  roots: { pattern: TablePattern; where?: string }[];
  tables: PackageTable[];
}

/** Buldozer's ExtractConfig.xml. */
export interface PackageDefaults {
  excludedFields: string[];
  uniqueColumns: PackageTable[];
  extract: ExtractStrategy;
  build?: BuildStrategy;
  database?: string;
  rollback: boolean;
}
