import type { Side } from '../../sql/session.js';

/** This maps the names of session variables to their values as SHOW VARIABLES prints them. */
export type Settings = Record<string, string>;

/** These decide what the catalog shows, and whether a warning can be read. */
const ON_BOTH_SIDES: Settings = {
  completion_type: 'NO_CHAIN',
  information_schema_stats_expiry: '0',
  max_error_count: '65535',
  show_create_table_skip_secondary_engine: 'OFF',
  show_create_table_verbosity: 'OFF',
  show_gipk_in_create_table_and_information_schema: 'ON',
};

/** These decide what a CREATE TABLE makes, and what is stored in it. The source keeps its own for the user's SQL. */
const ON_THE_DESTINATION: Settings = {
  alter_algorithm: 'DEFAULT',
  character_set_collations: '',
  check_constraint_checks: 'ON',
  default_collation_for_utf8mb4: 'utf8mb4_0900_ai_ci',
  default_storage_engine: 'InnoDB',
  div_precision_increment: '4',
  explicit_defaults_for_timestamp: 'ON',
  innodb_compression_default: 'OFF',
  // Strict mode refuses a table whose longest possible row would not fit a page, though the source has that table.
  innodb_strict_mode: 'OFF',
  // MySQL 8.4 would refuse a link to columns that are not a whole unique key, which older servers allow.
  restrict_fk_on_non_standard_key: 'OFF',
  sql_generate_invisible_primary_key: 'OFF',
  sql_if_exists: 'OFF',
  unique_checks: 'ON',
};

/** MySQL lets only an administrator change these, even for one session. */
export const RESTRICTED_SETTINGS = [
  'default_collation_for_utf8mb4',
  'explicit_defaults_for_timestamp',
  'innodb_strict_mode',
  'max_error_count',
  'restrict_fk_on_non_standard_key',
  'show_create_table_skip_secondary_engine',
  'sql_generate_invisible_primary_key',
];

/** Returns the settings that a session needs, whatever the server's defaults are. No server has all of them. */
export function pinnedSettings(side: Side): Settings {
  return side === 'source' ? ON_BOTH_SIDES : { ...ON_BOTH_SIDES, ...ON_THE_DESTINATION };
}
