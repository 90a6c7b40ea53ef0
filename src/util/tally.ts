/** A tally holds counts by table id, then by column name. */
export type Tally = Map<string, Map<string, number>>;

export function addTo(tally: Tally, table: string, column: string, count: number): void {
  const columns = tally.get(table) ?? new Map<string, number>();
  tally.set(table, columns.set(column, (columns.get(column) ?? 0) + count));
}
