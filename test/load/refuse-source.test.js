import test from 'ava';
import { refuseSource } from '../../dist/load/refuse-source.js';

const databases = ['postgres:1:5'];
const standby = (connected) => ({ databases, replication: { position: '100', connected } });
const server = (position, connected) => ({ databases, instance: '7', replication: { position, connected } });

test("a server is refused unless it cannot be the standby's primary", (t) => {
  t.throws(() => refuseSource(standby(true), server('100', true)));
  t.throws(() => refuseSource(standby(false), server('100', false)));
  t.throws(() => refuseSource(standby(true), standby(false)));
  t.throws(() => refuseSource(standby(true), { databases, instance: '7' }));
  t.notThrows(() => refuseSource(standby(true), server('200', false)));
  t.notThrows(() => refuseSource(standby(false), server('99', true)));
});
