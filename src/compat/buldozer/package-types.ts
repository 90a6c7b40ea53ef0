/** A `TableName` is one table's name, or a pattern for several. */
export type TablePattern = string | RegExp;

/** An `ExtractStrategy` says where the walk goes from a table, and what rows must pass to enter it. */
export interface ExtractStrategy {
  children: boolean;
  parents: boolean;
  where?: string;
  /** `DependencyToExclude` lists the tables that are not entered from this one. */
  blocked: TablePattern[];
}

/** A `SqlBuildStrategy` says how a script writes a table's rows. */
export interface BuildStrategy {
  /** This is `ThrowExecptionIfNotExists`, as Buldozer writes it. */
  throwIfMissing: boolean;
  noInserts: boolean;
  /** This is `IdentityInsert` or `AsIsInserts`. */
  keepsIds: boolean;
  /** This is `DeleteExistingRecords`. */
  deletesFirst: boolean;
  excludedFields: string[];
}

/** Holds a `TableToExtract` or a `UniqueColumnsCollection`. */
export interface PackageTable {
  pattern: TablePattern;
  uniqueColumns: string[];
  extract?: ExtractStrategy;
  build?: BuildStrategy;
}

/** Holds a `SourceForScript`, which is one script of a package. */
export interface PackageScript {
  name: string;
  fileName: string;
  comments?: string;
  roots: { pattern: TablePattern; where?: string }[];
  tables: PackageTable[];
}

/** Holds the settings of ExtractConfig.xml. */
export interface PackageDefaults {
  excludedFields: string[];
  uniqueColumns: PackageTable[];
  extract: ExtractStrategy;
  build?: BuildStrategy;
  database?: string;
  rollback: boolean;
}
