/** A column of rows that other entries of a data set have read: of the last one, or of `every` one. */
export interface RowReference {
  table: string;
  column: string;
  every: boolean;
}

/** One entry of a db-unit-extractor file, with its parameters filled in. */
export interface DataSetEntry {
  setting: string;
  table: string;
  filters: { column: string; value: string | RowReference }[];
  columns?: string[];
  ignore?: string[];
}
