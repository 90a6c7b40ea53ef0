/** A difference is one way in which the destination's catalog falls short of what the load meant to create. */
export interface Difference {
  /** This is a clause for the warning, such as "index by_name on items is missing". */
  text: string;
  /** Each entry is one way to name what differs. A message that holds all of its words has reported it already. */
  names: string[][];
  /** User SQL that names one of these tables, views or routines could have caused the difference. */
  subjects: string[];
}

/**
 * `verbatim` compares the text of types and expressions, and suits a copy of the server's own DDL. `structural`
 * compares only what means the same on every server.
 */
export type Comparison = 'verbatim' | 'structural';
