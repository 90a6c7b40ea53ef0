/** One way in which the destination's catalog falls short of the schema that the load meant to create. */
export interface Difference {
  /** A clause for the warning, such as "index by_name on items is missing". */
  text: string;
  /** The ways to name what differs. A message that holds every word of one of them has told of it already. */
  names: string[][];
  /** The tables, or the view or routine, by whose names the user's SQL could have caused it. */
  subjects: string[];
}

/**
 * `verbatim` compares the text of types and expressions, and suits a copy of the server's own DDL. `structural`
 * compares only what means the same on every server.
 */
export type Comparison = 'verbatim' | 'structural';
