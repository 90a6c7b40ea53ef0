import { chmodSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Mysql } from './engines/mysql.js';
import { OtherMysql } from './engines/other-mysql.js';
import { Postgres } from './engines/postgres.js';
import { Sqlite } from './engines/sqlite.js';
import { killRunningCommands } from './processes.js';
import { openServer } from './servers.js';
import { Store } from './store.js';

const SERVER_ENGINES = { postgres: Postgres, mysql: Mysql, 'other-mysql': OtherMysql };

export const log = (message) => console.error(message);

/** One invocation: its options, its folders, and the servers, which start when first needed. */
export class Session {
  #results = new Map();
  #cleanups = [];
  #closed;

  constructor(options) {
    this.options = options;
    this.scratch = this.#temporaryFolder('subset-bench-');
    this.dataDirectory = options.keep ? resolve(options.keep) : this.#temporaryFolder('subset-bench-data-');
    mkdirSync(this.dataDirectory, { recursive: true });
    this.openEngines = [];
  }

  #temporaryFolder(prefix) {
    const folder = mkdtempSync(join(tmpdir(), prefix));
    // Servers run as another user when the benchmark runs as root, and must reach their data.
    chmodSync(folder, 0o711);
    this.onClose(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }

  onClose(cleanup) {
    this.#cleanups.unshift(cleanup);
  }

  /** Does the work under this key once, however many cases ask for it. */
  once(key, work) {
    const id = key.join(' ');
    if (!this.#results.has(id)) this.#results.set(id, work());
    return this.#results.get(id);
  }

  async #openEngine(name) {
    if (name === 'sqlite') return new Sqlite(join(this.dataDirectory, name));
    const server = await openServer(name, this.dataDirectory);
    this.onClose(server.close);
    return new SERVER_ENGINES[name](server.url);
  }

  store(engineName) {
    return this.once(['store', engineName], async () => {
      const engine = await this.#openEngine(engineName);
      this.openEngines.push(engine);
      return new Store(engine, log).open();
    });
  }

  get closing() {
    return this.#closed !== undefined;
  }

  close() {
    this.#closed ??= (async () => {
      killRunningCommands();
      for (const cleanup of this.#cleanups) await cleanup();
    })();
    return this.#closed;
  }
}
