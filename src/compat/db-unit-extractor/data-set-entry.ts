/** Refers to a column in rows that other entries have read: in the last row, or with `[@]` in `every` row. */
export interface RowReference {
  table: string;
  column: string;
  every: boolean;
}

/** Holds one entry of a db-unit-extractor file, with its parameters filled in. */
export interface DataSetEntry {
  /** Messages name the entry by this place in the file, such as `tables[0]`. */
  setting: string;
  table: string;
  filters: { column: string; value: string | RowReference }[];
  columns?: string[];
  ignore?: string[];
}
