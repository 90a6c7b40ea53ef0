import { rowBatches } from '../codec/row-batches.js';
import type { Masking } from '../mask/index.js';
import type { Extraction, TableData } from '../model/extraction.js';
import type { Graph } from '../model/graph.js';
import type { Table } from '../model/schema.js';
import type { Row } from '../model/values.js';

/** This is what a run would copy. */
export interface Copy {
  graph: Graph;
  /** These tables may have rows in the copy. */
  tables: Table[];
  /** The rows are not masked yet. */
  extraction: Extraction;
  masking?: Masking;
  signal: AbortSignal;
  /** Reads a table's chosen rows apart from the extraction, whose streams can be read only once. */
  readAgain(table: Table): TableData;
}

/** These are the same rows before and after the masks. The real ones end in their flags. */
export interface PairedBatch {
  real: Row[];
  masked: Row[];
}

export interface PairedData {
  /** The masked rows have these columns, which lack the generated ones that are left out. */
  columns: TableData['columns'];
  batches(): AsyncGenerator<PairedBatch>;
}

/** Masks a table's rows, and gives each batch along with the real one that it was made of. */
export function withMasks(data: TableData, { extraction, masking, signal }: Copy): PairedData {
  let real: Row[] = [];
  async function* remembered(): AsyncGenerator<Row[]> {
    for await (real of rowBatches(data)) yield real;
  }
  const tables = [{ ...data, batches: remembered }];
  const [masked] = masking?.apply({ ...extraction, tables, masked: new Map() }).tables ?? tables;
  return {
    columns: masked.columns,
    async *batches() {
      for await (const rows of rowBatches(masked)) {
        signal.throwIfAborted();
        yield { real, masked: rows };
      }
    },
  };
}
