type Options = Record<string, string>;

/** Reads a list of schemas as the server does, which folds a name to lower case unless it is in double quotes. */
function splitNames(list: string): string[] {
  const names = [...list.matchAll(/"((?:""|[^"])*)"|[^\s,]+/g)];
  return names.map(([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.toLowerCase());
}

function namedSchemas({ schema, currentschema, search_path, schema_search_path }: Options): string[] {
  if (schema) return [schema];
  const list = currentschema ?? search_path ?? schema_search_path;
  return list === undefined ? [] : splitNames(list);
}

/** Returns the schemas that Prisma's `schema`, JDBC's `currentSchema` or the like name, unless that is just `public`. */
export function searchPathOf(options: Options): string[] | undefined {
  const schemas = namedSchemas(options).filter((name) => name !== '$user');
  return schemas.every((name) => name === 'public') ? undefined : schemas;
}
