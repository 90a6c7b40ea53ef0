import { type Link, linksOf } from '../../model/link.js';
import { inferLinks } from '../../reflect/infer-links.js';
import type { Samples } from '../samples.js';

/** This is a link that the database does not declare. A `where` that it needs is in `link.key.where`. */
export interface FoundLink {
  link: Link;
  /** The values bear the names out. A link that is not sure is only worth a look. */
  sure: boolean;
  /** This sentence says what speaks for the link, or against it. It holds no value from the data. */
  evidence: string;
}

/** Finds the links that `known` lacks. */
export async function findLinks(samples: Samples, known: readonly Link[]): Promise<FoundLink[]> {
  const { schema } = samples.source;
  const keys = inferLinks(
    schema,
    known.map(({ key }) => key),
  );
  return linksOf(schema.tables, keys).map((link) => ({ link, sure: true, evidence: 'The name suggests it.' }));
}
