import type { Identity } from '../../model/endpoint.js';
import { unlessRefused } from './connection/unless-refused.js';
import type { MysqlSession } from './session.js';

// A replica and its primary have no name in common. So a source lists marks of the servers that it follows, and a
// destination lists the marks by which a replica would know it.

/** These are the places of the primary's `server_id` and `server_uuid` in a row of SHOW REPLICA STATUS. */
const PRIMARY_ID = 39;
const PRIMARY_UUID = 40;

async function statusNumber(session: MysqlSession, name: string): Promise<number> {
  const [row] = await session.query(`SHOW GLOBAL STATUS LIKE '${name}'`);
  return Number(row?.[1] ?? 0);
}

/** Any user sees whose transactions a server has applied. Only REPLICATION CLIENT shows whether it still follows them. */
async function primariesOfMysql(session: MysqlSession): Promise<string[]> {
  const channels = await unlessRefused(session.query('SHOW REPLICA STATUS'));
  if (channels?.length === 0) return [];
  const [[own, executed]] = await session.query('SELECT @@server_uuid, @@global.gtid_executed');
  const direct = channels ?? [];
  const origins = String(executed).match(/[\da-f]{8}-[\da-f-]{27}/g) ?? [];
  const further = origins.filter((uuid) => uuid !== own && !direct.some((row) => row[PRIMARY_UUID] === uuid));
  // A copy of a server's files has its UUID, so the server's number counts too where it is known.
  return [...direct.map((row) => `${row[PRIMARY_UUID]}/${row[PRIMARY_ID]}`), ...further];
}

/** MariaDB has no UUID. A replica's position holds the `server_id` of the server that wrote its last transaction. */
async function primariesOfMariadb(session: MysqlSession): Promise<string[]> {
  if ((await statusNumber(session, 'Slaves_running')) === 0) return [];
  const channels = (await unlessRefused(session.query('SHOW SLAVE STATUS'))) ?? [];
  const [[position]] = await session.query('SELECT @@gtid_slave_pos');
  const writers = [...String(position).matchAll(/\d+-(\d+)-\d+/g)].map(([, id]) => id);
  return [...channels.map((row) => String(row[PRIMARY_ID])), ...writers];
}

async function marksAsPrimary(session: MysqlSession, id: string): Promise<string[]> {
  // Many servers have the same number, restored backups among them. One that feeds no replica is nobody's primary.
  if (session.mariadb) return (await statusNumber(session, 'Slaves_connected')) > 0 ? [id] : [];
  const [[uuid]] = await session.query('SELECT @@server_uuid');
  return [String(uuid), `${uuid}/${id}`];
}

/** Returns an identity that a source shares with itself under any address, and with its primary where that shows. */
export async function identify(session: MysqlSession, databases: string[]): Promise<Identity> {
  const [[server, id]] = await session.query(
    "SELECT concat_ws(':', @@hostname, @@port, @@datadir, @@server_id), @@server_id",
  );
  const primariesOf = session.mariadb ? primariesOfMariadb : primariesOfMysql;
  const marks = session.side === 'source' ? await primariesOf(session) : await marksAsPrimary(session, String(id));
  const servers = [server, ...new Set(marks.map((mark) => `primary ${mark}`))];
  const names = databases.map((name) => (session.caselessNames ? name.toLowerCase() : name));
  return { databases: servers.flatMap((place) => names.map((name) => `mysql:${place}:${name}`)) };
}
