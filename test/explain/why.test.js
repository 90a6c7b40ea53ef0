import { why as ask } from '../subset/in-process.js';
import { subset, trySubset } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testEngines, testWith } from '../support/engines.js';
import { CLUB, MEMBER_ONE } from './club.js';

async function asker(t, engine, sql = CLUB(engine)) {
  const source = await createDatabase(t, engine, sql);
  return (reference, config) => ask({ source, ...MEMBER_ONE, ...config }, reference);
}

testEngines('why follows a row back to its root, or to what kept it out', async (t, engine) => {
  const why = await asker(t, engine);
  t.is(
    await why('members.id:3', { child_rows: 'any_parent' }),
    `members (id = 3) is in the subset:
  members (id = 1): a root
  visits (id = 11): its child, by visits.member_id → members
  members (id = 2): its parent, by visits.host_id → members
  members (id = 3): its parent, by members.sponsor_id → members\n`,
  );
  t.regex(
    await why('notes.id:22'),
    /visits \(id = 11\).* is left out\.\n.*\n.*all_parents rule.*\n.*members \(id = 2\), by visits\.host_id[\s\S]*not pass initial_targets\[0]\.where \(id = 1\)/,
  );
});

const fromMembers = (target) => ({ initial_targets: [{ table: 'members', ...target }] });
const query = (rest) => ({ initial_targets: [], queries: [{ from: 'members', where: { id: 1 }, ...rest }] });

const ANSWERS = [
  ['notes.id:21', { upstream_filters: [{ table: 'notes', condition: 'id < 21' }] }, /not pass upstream_filters\[0]/],
  ['notes.id:21', { max_rows_per_table: { notes: 1 } }, /max_rows_per_table caps notes at 1 row/],
  ['notes.id:24', {}, /notes\.visit → visits is NULL/],
  ['notes.id:25', {}, /orphan/],
  ['visits.id:12', { child_rows: 'any_parent' }, /members \(id = 2\).* only as a required parent/],
  ['members.id:2', fromMembers({ percent: 0 }), /outside the sample of 0 percent/],
  ['members.id:2', fromMembers({ limit: 1 }), /outside the limit of 1/],
  ['rooms.id:7', { excluded_tables: ['rooms'] }, /rooms is in excluded_tables/],
  ['rooms.id:7', { dependency_breaks: [{ fk_table: 'visits', target_table: 'rooms' }] }, /\(id = 10\) points at it/],
  ['settings.id:1', {}, /No link joins settings/],
  ['settings.id:1', { passthrough_tables: ['settings'] }, /copied whole/],
  ['visits.id:10', query({ backref_limit: 1 }), /backref_limit takes only 1 child/],
  ['notes.id:20', query({ backref_depth: 1 }), /query's depth/],
  ['notes.id:20', query({}), /a root\n {2}visits \(id = 10\): its child.*\n {2}notes \(id = 20\): its child.*\n$/],
  ['notes.id:404', {}, /^There is no such row in notes/],
];

testWith(['sqlite'], 'why names the rule behind each kind of answer', async (t) => {
  const why = await asker(t, 'sqlite');
  for (const [reference, config, pattern] of ANSWERS) t.regex(await why(reference, config), pattern);
});

testEngines('why shows masked values only', async (t, engine) => {
  const why = await asker(
    t,
    engine,
    `CREATE TABLE people (email VARCHAR(80) PRIMARY KEY);
     CREATE TABLE mails (sender VARCHAR(80), FOREIGN KEY (sender) REFERENCES people (email));
     INSERT INTO people VALUES ('ada@real.org'), ('bob@real.org');
     INSERT INTO mails VALUES ('ada@real.org'), ('bob@real.org');`,
  );
  const config = {
    initial_targets: [{ table: 'people', where: "email = 'ada@real.org'" }],
    fk_augmentation: [],
    mask: { email: 'email' },
  };
  const answers = [
    await why('mails.sender:ada@real.org', config),
    await why('mails.sender:bob@real.org', config),
    await why('mails.sender:bob@real.org', { ...config, excluded_tables: ['mails'] }),
  ];
  t.regex(answers[0], /people \(email = "(.+@.+)"\): a root\n {2}mails \(sender = "\1"\): its child/);
  t.regex(answers[1], /not pass initial_targets\[0]\.where/);
  t.regex(answers[2], /excluded_tables/);
  t.notRegex(answers.join(), /real\.org/);
});

testWith(['sqlite'], 'the command prints the answer, and no real value of a masked column', async (t) => {
  const source = await createDatabase(t, 'sqlite', CLUB('sqlite'));
  const config = { source, ...MEMBER_ONE, mask: { email: 'email' } };
  const { stdout, stderr } = await subset(t, config, ['why', 'members.email:ada@real.org']);
  t.is(stdout, 'members (id = 1) is in the subset:\n  members (id = 1): a root\n');
  t.notRegex(stderr, /real\.org/);
});

testWith(['sqlite'], 'a wrong reference is a mistake of usage', async (t) => {
  const source = await createDatabase(t, 'sqlite', CLUB('sqlite'));
  for (const [reference, pattern] of [
    ['members', /TABLE\.COLUMN:VALUE/],
    ['member.id:1', /Did you mean "members"/],
  ]) {
    const { status, stderr } = await trySubset(t, { source, ...MEMBER_ONE }, ['why', reference]);
    t.is(status, 2);
    t.regex(stderr, pattern);
  }
});
