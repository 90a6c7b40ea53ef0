import type { Endpoint, ServerEndpoint } from '../../model/endpoint.js';
import { type DatabaseSetting, databaseSetting } from './database-setting.js';

const PASSWORD_PLACES = { postgres: 'PGPASSWORD or ~/.pgpass', mysql: 'MYSQL_PWD' };

/** @deprecated Call `databaseSetting`. */
export function addressFor(endpoint: Endpoint, given: string, folder: string): DatabaseSetting {
  const clientOf = ({ engine }: ServerEndpoint) => ({ passwordPlaces: PASSWORD_PLACES[engine] });
  return databaseSetting(endpoint, { given, folder, clientOf });
}
