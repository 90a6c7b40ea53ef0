type Options = Record<string, string>;

/** This captures the last search path among the server's flags in `options`, where a backslash escapes a space. */
const PATH_IN_FLAGS = /^.*(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)/s;

/** Reads a list of schemas as the server does, which folds a name to lower case unless it is in double quotes. */
function splitNames(list: string): string[] {
  const names = [...list.matchAll(/"((?:""|[^"])*)"|[^\s,]+/g)];
  return names.map(([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.toLowerCase());
}

function namedSchemas({ schema, currentschema, search_path, schema_search_path, options = '' }: Options): string[] {
  if (schema) return [schema];
  const list = currentschema ?? search_path ?? schema_search_path;
  if (list !== undefined) return splitNames(list);
  const inFlags = splitNames(PATH_IN_FLAGS.exec(options)?.[1].replace(/\\(.)/gs, '$1') ?? '');
  // The server applies this path by itself. It moves the user's tables only if it leaves out the default schema.
  return inFlags.includes('public') ? [] : inFlags;
}

/** Returns the schemas that Prisma's `schema`, JDBC's `currentSchema` or the like name, unless that is just `public`. */
export function searchPathOf(options: Options): string[] | undefined {
  const schemas = namedSchemas(options).filter((name) => name !== '$user');
  return schemas.every((name) => name === 'public') ? undefined : schemas;
}
