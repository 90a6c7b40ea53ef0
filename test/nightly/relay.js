import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** `url` with some of its parts replaced. */
export function urlWith(url, parts) {
  return Object.assign(new URL(url), parts).href;
}

/** A loopback relay to a test database's server, which can hold up a statement and cut connections. */
export class Relay {
  /** How many of the next connections are dropped as they arrive. */
  refusals = 0;
  #sockets = new Set();
  #trap;

  static async to(t, database) {
    const relay = new Relay();
    const { hostname, port } = new URL(database.url);
    const listener = createServer({ noDelay: true }, (client) => {
      if (relay.refusals-- > 0) client.destroy();
      else relay.#join(client, connect({ host: hostname, port, noDelay: true }));
    });
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => {
      listener.close();
      relay.cut();
    });
    // MySQL offers TLS by itself, which would hide the statements.
    const search = database.engine === 'mysql' ? 'ssl-mode=DISABLED' : '';
    relay.url = urlWith(database.url, { hostname: '127.0.0.1', port: listener.address().port, search });
    return relay;
  }

  /**
   * Holds up the next statement that matches, or with `answered` lets it run and holds up the second half of its answer.
   * Then gives a function that lets it go on.
   */
  hold(pattern, { answered = false } = {}) {
    return new Promise((sprung) => {
      this.#trap = { pattern, answered, sprung };
    });
  }

  cut() {
    for (const socket of this.#sockets) socket.destroy();
  }

  #join(client, server) {
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ]) {
      this.#sockets.add(socket);
      socket.on('error', () => {}).on('close', () => other.destroySoon());
    }
    const withhold = (socket, bytes, trap) => {
      socket.cork();
      socket.write(bytes);
      // Else the close of the other end would send them after all.
      socket.destroySoon = socket.destroy;
      trap.sprung(() => {
        delete socket.destroySoon;
        socket.uncork();
      });
    };
    let awaited;
    client.on('data', (chunk) => {
      const trap = this.#trap?.pattern.test(chunk.toString('latin1')) ? this.#trap : undefined;
      if (trap) this.#trap = undefined;
      if (trap && !trap.answered) return withhold(server, chunk, trap);
      awaited ??= trap;
      server.write(chunk);
    });
    server.on('data', (chunk) => {
      const half = awaited ? chunk.length >> 1 : chunk.length;
      client.write(chunk.subarray(0, half));
      if (awaited) withhold(client, chunk.subarray(half), awaited);
      awaited = undefined;
    });
  }
}
