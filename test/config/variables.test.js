// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are a config's references to variables.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { readJob } from '../../dist/config/read-job.js';
import { temporaryFolder } from '../support/process.js';

Object.assign(process.env, { T_WORD: 'otter', T_EMPTY: '', T_ODD: 'p@ss/%41$T_WORD', T_URL: 'postgres://db/zoo' });

async function read(t, content) {
  const folder = temporaryFolder(t);
  writeFileSync(join(folder, '.env'), 'T_FILE=heron\n');
  const warnings = [];
  const file = { content: { source: 'zoo.db', ...content }, folder };
  return { ...(await readJob(file, {}, (warning) => warnings.push(warning))), warnings };
}

const SECRETS = {
  $T_WORD: 'otter',
  '${T_WORD}s': 'otters',
  'a-$T_WORD-$T_FILE': 'a-otter-heron',
  '${T_WORD:-x}': 'otter',
  '${T_NONE:-x}': 'x',
  '${T_EMPTY:-x}': 'x',
  'a${T_EMPTY-x}': 'a',
  '${T_NONE-x}': 'x',
  '${T_NONE:=x}': 'x',
  '${T_WORD:?needed}': 'otter',
  '${T_WORD:+x}${T_NONE:+y}${T_EMPTY+z}': 'xz',
  '${T_NONE:-${T_OTHER:-$T_WORD}}!': 'otter!',
  $T_ODD: 'p@ss/%41$T_WORD',
  'a$$T_WORD$1$_-$': 'a$$T_WORD$1$_-$',
  '$${T_WORD}': '$otter',
};

test('mask_secret takes the forms of a shell', async (t) => {
  for (const [written, expected] of Object.entries(SECRETS)) {
    const { job, mistakes, warnings } = await read(t, { mask_secret: written });
    t.deepEqual([job.rows.mask.secret, mistakes, warnings], [expected, [], []], written);
  }
});

test('a placeholder that stays in the secret gets a warning, which does not show it', async (t) => {
  for (const written of ['$T_NONE', 'k9$T_NONE', '${T_NONE#x}', '$(cat T_NONE)', '%T_NONE%', '${{ env.T_NONE }}']) {
    const { job, warnings } = await read(t, { mask_secret: written });
    t.is(job.rows.mask.secret, written);
    t.regex(warnings.join(), /^mask_secret: /, written);
    t.notRegex(warnings.join(), /T_NONE|k9/);
  }
});

test('a variable that must be set is a mistake where it is not, and so is an empty secret', async (t) => {
  for (const written of ['${T_NONE}', '${T_NONE?}', '${T_EMPTY:?give it}', '$T_EMPTY', '${T_NONE:-}']) {
    t.regex((await read(t, { mask_secret: written })).mistakes.join(), /^mask_secret: /, written);
  }
});

const CONNECTIONS = {
  $T_URL: { host: 'db', database: 'zoo' },
  '${T_NONE:-postgres://ann:pw@db/zoo}': { user: 'ann', password: 'pw', database: 'zoo' },
  'postgres://$T_WORD:$T_ODD@$T_FILE/zoo': { user: 'otter', password: 'p@ss/%41$T_WORD', host: 'heron' },
  'postgres://${T_NONE:-ann}:${T_ODD:-x}@db:${T_NONE:-6432}/zoo': { password: 'p@ss/%41$T_WORD', port: 6432 },
  'postgres://ann:pa$T_WORD@db/zoo': { password: 'pa$T_WORD' },
  'postgres://ann:$T_NONE@db/zoo': { password: '$T_NONE' },
  'postgres://ann:a$$b${T_WORD}@db/zoo': { password: 'a$$botter' },
  'postgres://db/$T_WORD?password=pa$T_WORD': { password: 'pa$T_WORD', database: 'otter' },
  'mysql://ann@db/ann$zoo': { database: 'ann$zoo' },
};

test('connections take variables, and a dollar inside a password stays', async (t) => {
  for (const [source, expected] of Object.entries(CONNECTIONS)) {
    const { job, warnings } = await read(t, { source });
    t.like(job.source(), expected, source);
    t.deepEqual(warnings, [], source);
  }
  const info = { host: '$T_WORD', port: '${T_NONE:-6432}', db_name: 'zoo', password: 'pa$T_WORD' };
  const { job } = await read(t, { source: undefined, db_type: 'postgres', source_db_connection_info: info });
  t.like(job.source(), { host: 'otter', port: 6432, password: 'pa$T_WORD' });
  t.regex((await read(t, { source: '$T_NONE' })).warnings.join(), /^source: .* not set/);
});

test('a DBcut file fills in every $NAME, and takes $$ for a dollar', async (t) => {
  const dbcut = (source_uri) => read(t, { source: undefined, databases: { source_uri } });
  t.is((await dbcut('mysql://ann:a$$T_WORD$$$T_WORD@db/zoo')).job.source().password, 'a$T_WORD$otter');
  t.regex((await dbcut('mysql://ann:a$T_NONE@db/zoo')).mistakes.join(), /T_NONE is not set/);
});
