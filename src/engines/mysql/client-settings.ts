import type { Condition, RowQuery } from '../../model/query.js';
import type { MysqlSession } from './session.js';

/** These settings decide which rows a condition picks. */
export interface QuerySettings {
  sqlMode: string;
  timeZone: string;
}

/** A source's session starts with these, under which every value is printed exactly. */
export const EXACT_SETTINGS: QuerySettings = { sqlMode: '', timeZone: '+00:00' };

const ZERO_IN_DATE = /'\d{4}-(00-\d\d|\d\d-00)/;

/** Returns the settings that the server gives its own client. */
export function clientSettings({ initialSettings }: MysqlSession): QuerySettings {
  const zone = initialSettings.time_zone === 'SYSTEM' ? initialSettings.system_time_zone : initialSettings.time_zone;
  return {
    sqlMode: initialSettings.sql_mode,
    timeZone: zone === 'UTC' ? EXACT_SETTINGS.timeZone : initialSettings.time_zone,
  };
}

/** Returns the settings less the modes that would only make the server refuse this statement. */
export function lenientFor(sql: string, settings: QuerySettings): QuerySettings {
  // ANSI and TRADITIONAL are listed beside the modes that they stand for, and would bring those back.
  const refusing = ['ONLY_FULL_GROUP_BY', 'ANSI', 'TRADITIONAL'];
  if (ZERO_IN_DATE.test(sql)) refusing.push('NO_ZERO_DATE', 'NO_ZERO_IN_DATE');
  const modes = settings.sqlMode.split(',').filter((mode) => !refusing.includes(mode));
  return { ...settings, sqlMode: modes.join(',') };
}

function isFromConfig(condition: Condition): boolean {
  if (condition.kind === 'sql') return true;
  if (condition.kind === 'compare') {
    return condition.column.type.kind === 'timestamp' && condition.column.type.zoned === true;
  }
  return 'of' in condition && [condition.of].flat().some(isFromConfig);
}

/** Tells whether the query holds SQL or a time of day from the config, which mean what they mean in the server's own client. */
export function needsClientSettings({
  where,
  flags = [],
  order = [],
}: Partial<RowQuery> & Pick<RowQuery, 'where'>): boolean {
  return where.some(isFromConfig) || flags.some(isFromConfig) || order.some(({ kind }) => kind === 'sql');
}
