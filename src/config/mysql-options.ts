import type { OptionRules } from './option-rules.js';

/** These are the options of a MySQL connection string. */
export const mysqlOptions: OptionRules = {
  honoured: [
    ...['host', 'port', 'user', 'dbname', 'socket', 'unix_socket', 'socketpath'],
    ...['ssl', 'sslmode', 'ssl-mode', 'ssl-ca', 'ssl-cert', 'ssl-key'],
  ],
  tuning: ['charset', 'encoding', 'pool'],
  refused: {},
};
