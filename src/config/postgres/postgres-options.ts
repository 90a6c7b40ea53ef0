import type { OptionRules } from '../option-rules.js';

/** These are the options of a PostgreSQL connection string. */
export const postgresOptions: OptionRules = {
  settle(endpoint) {
    const { schema = 'public' } = endpoint.options;
    return schema === 'public' ? endpoint : { ...endpoint, searchPath: [schema] };
  },
  honoured: [
    ...['host', 'port', 'user', 'dbname', 'socket', 'unix_socket', 'socketpath', 'schema', 'options'],
    ...['application_name', 'ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey'],
  ],
  tuning: [],
  refused: {},
};
