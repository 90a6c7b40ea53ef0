import fc from 'fast-check';

const name = (text) => `"${text.replaceAll('"', '""')}"`;
const text = (value) => `'${value.replaceAll("'", "''")}'`;

const FRAGMENTS = [
  ...[
    'a',
    'B',
    ' ',
    '.',
    '"',
    "'",
    '\\',
    ';',
    ',',
    '(',
    ')',
    '%',
    '%s',
    '$$',
    '$subset$',
    '--',
    '/*',
    '\n',
    '\r',
    '\u2028',
  ],
  ...[
    'é',
    '😀',
    ':x',
    'ON',
    ' NOT VALID',
    '; Type: TABLE',
    '\n-- Name: x; Type: TABLE; Schema: y; Owner: z\n',
    '\n\\q\n',
  ],
];
const awkward = fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 3 }).map((parts) => parts.join(''));

/**
 * Each feature is DDL that adds to a schema with a parent and a child table. It gets these:
 *   own(label)     a name of its own, and inSchema(label) the same with the schema
 *   parent, child  the tables, which have the columns `id` and `note`; the child has `link` too
 *   words          a string literal
 *   version        the server's major version
 */
const FEATURES = {
  defaults: ({ own, parent, words }) => `
    ALTER TABLE ${parent} ADD ${own('text')} text DEFAULT ${words}, ADD ${own('bytes')} bytea DEFAULT '\\x005c27',
      ADD ${own('time')} timestamptz DEFAULT '2020-02-03 04:05+06', ADD ${own('span')} interval DEFAULT '-1 day +2 hours',
      ADD ${own('float')} float8 DEFAULT '0.30000000000000004', ADD ${own('list')} text[] DEFAULT '{NULL,"NULL"}',
      ADD ${own('day')} date DEFAULT '2020-02-03', ADD ${own('xml')} xml DEFAULT 'a<b/>', ADD ${own('price')} money DEFAULT '1.5';`,
  checks: ({ own, child, note, words }) => `
    ALTER TABLE ${child} ADD CONSTRAINT ${own('check')} CHECK (${note} IS DISTINCT FROM ${words} || '\\d');
    ALTER TABLE ${child} ADD CONSTRAINT ${own('late')} CHECK (${note} = 'never') NOT VALID;
    COMMENT ON CONSTRAINT ${own('late')} ON ${child} IS ${words};`,
  types: ({ own, inSchema, parent, words }) => `
    CREATE TYPE ${inSchema('enum')} AS ENUM ('plain', ${words});
    CREATE DOMAIN ${inSchema('domain')} AS text COLLATE "C" DEFAULT ${words} CHECK (length(VALUE) < 999);
    CREATE TYPE ${inSchema('pair')} AS (${own('left')} ${inSchema('enum')}, b ${inSchema('domain')});
    CREATE TYPE ${inSchema('range')} AS RANGE (subtype = time, multirange_type_name = ${inSchema('ranges')});
    ALTER TABLE ${parent} ADD ${own('enum')} ${inSchema('enum')} DEFAULT ${words}, ADD ${own('domain')} ${inSchema('domain')},
      ADD ${own('pairs')} ${inSchema('pair')}[], ADD ${own('range')} ${inSchema('range')};
    ALTER DOMAIN ${inSchema('domain')} ADD CONSTRAINT ${own('never')} CHECK (VALUE = 'never') NOT VALID;
    COMMENT ON TYPE ${inSchema('enum')} IS ${words};`,
  counters: ({ own, inSchema, child }) => `
    CREATE SEQUENCE ${inSchema('sequence')} AS smallint INCREMENT -3 CYCLE;
    ALTER TABLE ${child} ADD ${own('serial')} serial, ADD ${own('identity')} int GENERATED ALWAYS AS IDENTITY (START 50 CACHE 1),
      ADD ${own('shared')} int DEFAULT nextval(${text(inSchema('sequence'))});`,
  generated: ({ own, parent, note, words, version }) => `
    ALTER TABLE ${parent} ADD ${own('stored')} text GENERATED ALWAYS AS (${note} || ${words}) STORED;
    ${version >= 18 ? `ALTER TABLE ${parent} ADD ${own('virtual')} int GENERATED ALWAYS AS (length(${note})) VIRTUAL;` : ''}`,
  indexes: ({ own, inSchema, child, id, note, words, version }) => `
    CREATE UNIQUE INDEX ${own('unique')} ON ${child} (${id} DESC) INCLUDE (${note}) ${version >= 15 ? 'NULLS NOT DISTINCT' : ''};
    CREATE INDEX ${own('partial')} ON ${child} (lower(${note}) text_pattern_ops) WITH (fillfactor = 50) WHERE ${note} <> ${words};
    ALTER TABLE ${child} ADD CONSTRAINT ${own('apart')} EXCLUDE (${id} WITH =) DEFERRABLE, CLUSTER ON ${own('unique')},
      REPLICA IDENTITY USING INDEX ${own('unique')};
    CREATE STATISTICS ${inSchema('statistics')} ON ${id}, ${note} FROM ${child};
    COMMENT ON INDEX ${inSchema('partial')} IS ${words};`,
  links: ({ own, parent, child, link, id, words, version }) => `
    ALTER TABLE ${child} ADD CONSTRAINT ${own('again')} FOREIGN KEY (${link}) REFERENCES ${parent}
      MATCH FULL ON DELETE SET NULL ${version >= 15 ? `(${link})` : ''} DEFERRABLE INITIALLY DEFERRED;
    ALTER TABLE ${child} ADD CONSTRAINT ${own('orphans')} FOREIGN KEY (${id}) REFERENCES ${parent} NOT VALID;
    COMMENT ON CONSTRAINT ${own('again')} ON ${child} IS ${words};
    COMMENT ON CONSTRAINT ${own('orphans')} ON ${child} IS ${words};`,
  partitions: ({ own, inSchema, parent, note, words }) => `
    CREATE TABLE ${inSchema('whole')} (n int REFERENCES ${parent}, ${note} text, PRIMARY KEY (n, ${note})) PARTITION BY LIST (${note});
    CREATE TABLE ${inSchema('part')} PARTITION OF ${inSchema('whole')} FOR VALUES IN (${words}) PARTITION BY HASH (n);
    CREATE TABLE ${inSchema('leaf')} PARTITION OF ${inSchema('part')} FOR VALUES WITH (MODULUS 1, REMAINDER 0);
    CREATE TABLE public.${own('rest')} PARTITION OF ${inSchema('whole')} DEFAULT;
    CREATE INDEX ${own('index')} ON ${inSchema('whole')} (${note});
    INSERT INTO ${inSchema('whole')} VALUES (1, ${words}), (1, 'other');`,
  inheritance: ({ own, inSchema, note, words }) => `
    CREATE TABLE ${inSchema('base')} (${note} text NOT NULL DEFAULT ${words} CONSTRAINT ${own('check')} CHECK (${note} <> 'x'));
    CREATE UNLOGGED TABLE ${inSchema('heir')} (n int) INHERITS (${inSchema('base')}) WITH (autovacuum_enabled = false);
    ALTER TABLE ONLY ${inSchema('heir')} ALTER ${note} SET DEFAULT 'own', ALTER ${note} SET STORAGE MAIN, ALTER n SET STATISTICS 5;
    INSERT INTO ${inSchema('base')} DEFAULT VALUES; INSERT INTO ${inSchema('heir')} DEFAULT VALUES;`,
  views: ({ own, inSchema, parent, id, note, words }) => `
    CREATE VIEW ${inSchema('view')} WITH (security_barrier) AS SELECT ${id}, ${note}, ${words}::text AS w FROM ${parent} GROUP BY ${id};
    CREATE MATERIALIZED VIEW ${inSchema('kept')} AS SELECT * FROM ${inSchema('view')};
    CREATE MATERIALIZED VIEW ${inSchema('early')} AS SELECT ${id} FROM ${parent};
    CREATE UNIQUE INDEX ${own('index')} ON ${inSchema('kept')} (${id});
    CREATE RULE ${own('rule')} AS ON DELETE TO ${inSchema('view')} DO INSTEAD (SELECT 1; NOTIFY changed);
    COMMENT ON COLUMN ${inSchema('view')}.w IS ${words};`,
  routines: ({ own, inSchema, parent, id, note, words }) => `
    CREATE FUNCTION ${inSchema('atomic')}(t text DEFAULT ${words}) RETURNS text LANGUAGE sql
      BEGIN ATOMIC SELECT 1; SELECT ${note} FROM ${parent} GROUP BY ${id}; END;
    CREATE FUNCTION ${inSchema('join')}(text, text) RETURNS text LANGUAGE sql IMMUTABLE SET work_mem = '1MB'
      AS ${text(`SELECT $1 || ${words} || $2`)};
    CREATE AGGREGATE ${inSchema('aggregate')}(text) (sfunc = ${inSchema('join')}, stype = text, initcond = ${words});
    CREATE PROCEDURE ${inSchema('procedure')}() LANGUAGE plpgsql AS ${text(`BEGIN PERFORM ${words}; END`)};
    CREATE INDEX ${own('index')} ON ${parent} (${inSchema('join')}(${note}, ''));`,
  operators: ({ inSchema }) => `
    CREATE FUNCTION ${inSchema('first')}(text, text) RETURNS text LANGUAGE sql AS 'SELECT $1';
    CREATE OPERATOR public.<+> (function = ${inSchema('first')}, leftarg = text, rightarg = text);`,
  triggers: ({ own, inSchema, child, note, words }) => `
    CREATE FUNCTION ${inSchema('refuse')}() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''fired''; END';
    CREATE TRIGGER ${own('off')} BEFORE INSERT OR UPDATE OF ${note} ON ${child} FOR EACH ROW EXECUTE FUNCTION ${inSchema('refuse')}(${words});
    CREATE CONSTRAINT TRIGGER ${own('late')} AFTER INSERT ON ${child} DEFERRABLE FOR EACH ROW EXECUTE FUNCTION ${inSchema('refuse')}();
    ALTER TABLE ${child} DISABLE TRIGGER ${own('off')}, ENABLE ALWAYS TRIGGER ${own('late')};
    COMMENT ON TRIGGER ${own('off')} ON ${child} IS ${words};`,
  policies: ({ own, parent, note, words }) => `
    ALTER TABLE ${parent} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY ${own('policy')} ON ${parent} AS RESTRICTIVE USING (${note} = ${words});
    COMMENT ON POLICY ${own('policy')} ON ${parent} IS ${words};`,
  extension: ({ own, schema, parent, words }) => `
    CREATE EXTENSION citext SCHEMA ${schema.includes('$') || /['\\]|"".*"$/.test(schema) ? 'public' : schema};
    DO $$BEGIN PERFORM set_config('search_path', extnamespace::regnamespace::text, false) FROM pg_extension WHERE extname = 'citext'; END$$;
    ALTER TABLE ${parent} ADD ${own('citext')} citext DEFAULT ${words} CHECK (${own('citext')} IS DISTINCT FROM 'never');
    RESET search_path;`,
  databaseWide: ({ own, inSchema, parent, words }) => `
    CREATE TYPE ${inSchema('mood')} AS ENUM ('calm'); CREATE CAST (${inSchema('mood')} AS int) WITH INOUT;
    CREATE COLLATION ${inSchema('collation')} (locale = 'C'); CREATE TEXT SEARCH CONFIGURATION ${inSchema('search')} (copy = english);
    CREATE PUBLICATION ${own('feed')} FOR TABLE ${parent} WITH (publish = 'insert');
    COMMENT ON PUBLICATION ${own('feed')} IS ${words};
    CREATE FUNCTION ${inSchema('refuse')}() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''fired''; END';
    CREATE EVENT TRIGGER ${own('guard')} ON ddl_command_start WHEN TAG IN ('DROP TABLE', 'ALTER SEQUENCE', 'REFRESH MATERIALIZED VIEW')
      EXECUTE FUNCTION ${inSchema('refuse')}();`,
};

const SETTINGS = [
  ...[
    'standard_conforming_strings = off',
    'backslash_quote = off',
    "DateStyle = 'SQL, DMY'",
    "TimeZone = 'Asia/Kathmandu'",
  ],
  ...['IntervalStyle = sql_standard', 'extra_float_digits = -3', 'bytea_output = escape', 'array_nulls = off'],
  ...['xmloption = document', 'quote_all_identifiers = on', 'transform_null_equals = on', "search_path = ''"],
  ...['client_encoding = LATIN1', 'row_security = off', 'default_transaction_isolation = serializable'],
];

/** A schema's features, the awkward text in its names and strings, and the settings of the two databases. */
export const drawnSchemas = fc.record({
  features: fc.subarray(Object.keys(FEATURES), { minLength: 8 }),
  ending: awkward.map((ending) => ending.slice(0, 30).toWellFormed()),
  words: awkward,
  sourceSettings: fc.subarray(SETTINGS),
  destinationSettings: fc.subarray(SETTINGS),
});

/** The SQL that makes a drawn schema, with a few rows. */
export function sqlOf({ features, ending, words }, version) {
  const schema = name(`s${ending}`);
  const [id, note, link] = ['id', 'note', 'link'].map((label) => name(label + ending));
  const [parent, child] = [`${schema}.${name(`parent${ending}`)}`, `public.${name(`child${ending}`)}`];
  const shared = {
    schema,
    id,
    note,
    link,
    parent,
    child: `${schema}.${name(`child${ending}`)}`,
    words: text(words),
    version,
  };
  const additions = features.map((feature, at) => {
    const own = (label) => name(`${label}${at}${ending}`);
    return FEATURES[feature]({ ...shared, own, inSchema: (label) => `${schema}.${own(label)}` });
  });
  return `CREATE SCHEMA ${schema}; COMMENT ON SCHEMA ${schema} IS ${shared.words};
    CREATE TABLE ${parent} (${id} int PRIMARY KEY, ${note} text);
    CREATE TABLE ${shared.child} (${id} int PRIMARY KEY, ${link} int REFERENCES ${parent}, ${note} text);
    CREATE TABLE ${child} (); CREATE TABLE public.start (id int); INSERT INTO public.start VALUES (1);
    INSERT INTO ${parent} VALUES (1, ${shared.words}); INSERT INTO ${shared.child} VALUES (7, 1, ${shared.words});
    COMMENT ON COLUMN ${parent}.${note} IS ${shared.words};
    ${additions.join('\n')}`;
}

/** Every row of every table and materialized view, and the position of every sequence. */
const CONTENTS = `CREATE FUNCTION pg_temp.rows_of(relation text) RETURNS SETOF text LANGUAGE plpgsql
    AS $$BEGIN RETURN QUERY EXECUTE format('SELECT r::text FROM %s r', relation); END$$;
  SELECT relname, pg_temp.rows_of(format(CASE relkind WHEN 'S' THEN '(SELECT last_value, is_called FROM %s)' ELSE 'ONLY %s' END, oid::regclass))
  FROM pg_class WHERE oid >= 16384 AND relkind IN ('r', 'm', 'S') ORDER BY 1, 2`;

export const settle = (database, settings) =>
  database.run(settings.map((setting) => `ALTER DATABASE ${database.name} SET ${setting};`).join(''));

export async function stateOf(database) {
  await database.run(`ALTER DATABASE ${database.name} RESET ALL`);
  return { schema: await database.schemaDump(), contents: await database.rows(CONTENTS) };
}
