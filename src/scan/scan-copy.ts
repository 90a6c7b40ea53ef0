import type { Samples } from '../discover/samples.js';
import type { TableData } from '../model/extraction.js';
import type { Scratch } from '../spill/scratch.js';
import { ColumnScanner } from './column-scanner.js';
import { ColumnScans } from './column-scans.js';
import { type Copy, withMasks } from './copy.js';
import { collectRealValues } from './real-values/collect-real-values.js';
import type { ScanFinding } from './types.js';

async function scanTable(data: TableData, copy: Copy, scans: ColumnScans): Promise<ScanFinding[]> {
  const paired = withMasks(data, copy);
  const columns = (await scans.forTable(data, paired.columns)).map((scan) => ({
    scanner: new ColumnScanner(scan, data),
    position: paired.columns.indexOf(scan.column),
  }));
  for await (const { real, masked } of paired.batches()) {
    for (const { scanner, position } of columns) {
      for (let at = 0; at < real.length; at++) scanner.add(real[at], masked[at][position]);
    }
  }
  return columns.flatMap(({ scanner }) => scanner.finding() ?? []);
}

/** Finds what is still personal in a copy. A first pass learns the masked columns' real values, and a second checks every row. */
export async function scanCopy(copy: Copy, samples: Samples, scratch: Scratch): Promise<ScanFinding[]> {
  const values = await collectRealValues(copy, scratch);
  const scans = await ColumnScans.of(copy, values, samples);
  const copied = new Set(copy.tables);
  const findings: ScanFinding[] = [];
  for (const data of copy.extraction.tables) {
    if (copied.has(data.table)) findings.push(...(await scanTable(data, copy, scans)));
  }
  return findings;
}
