/** Polo's associations are a name, a list, or names with the associations that follow them. */
export type Associations = string | readonly Associations[] | { readonly [name: string]: Associations };
