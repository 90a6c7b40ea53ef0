import {
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { dump } from '../../dist/index.js';
import { cliPath, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { execute, temporaryFolder } from '../support/process.js';

const CONFIG = { source: 'zoo.db', destination: 'copy.db', on_existing: 'replace', ...wholeTables('cages') };
const PACKAGE = `<Package><Scripts><SourceForScript Order="1" ScriptName="cages"><RootRecords>
  <RecordsToExtract TableName="cages" Where="id = 1" /></RootRecords></SourceForScript></Scripts></Package>`;

/** A folder with a source, a filled destination, every other kind of input, and links to the source. */
async function folderOfInputs(t) {
  const source = await createDatabase(
    t,
    'sqlite',
    'CREATE TABLE cages (id int PRIMARY KEY); INSERT INTO cages VALUES (1);',
  );
  const folder = temporaryFolder(t);
  const files = {
    'zoo.db': readFileSync(source.file),
    'copy.db': readFileSync(source.file),
    'config.json': JSON.stringify(CONFIG),
    'broken.json': '{"source": "zoo.db",,',
    'module.mjs': `export default ${JSON.stringify(CONFIG)};`,
    '.env': 'A=1\n',
    'ca.pem': 'a certificate',
    'empty.json': '',
    'package.xml': PACKAGE,
    'cages.xml': 'tables:\n  - name: cages\n',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  for (const name of ['links', 'scripts']) mkdirSync(join(folder, name));
  symlinkSync('../zoo.db', join(folder, 'links', 'soft'));
  symlinkSync('../zoo.db-wal', join(folder, 'links', 'dangling'));
  symlinkSync('..', join(folder, 'links', 'up'));
  symlinkSync('../zoo.db', join(folder, 'scripts', '001_p_subset.sql'));
  linkSync(join(folder, 'zoo.db'), join(folder, 'hard'));
  return folder;
}

function contentsOf(folder) {
  const names = readdirSync(folder).filter((name) => lstatSync(join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

const run = (folder, line) => execute(process.execPath, [cliPath, ...line.split(' ')], { cwd: folder });

const REFUSED = [
  ['--report zoo.db', /--report: is the source database itself/],
  ['--report links/soft', /is the source database/],
  ['--report hard', /is the source database/],
  ['--report missing/../zoo.db', /is the source database/],
  ['--report links/up/zoo.db-journal', /is a journal of the source database/],
  ['--report copy.db', /is the destination database/],
  ['--destination new.db --report new.db', /is the destination database/],
  ['--report config.json', /is the config file/],
  ['-c module.mjs --report module.mjs', /is the config file/],
  ['-c broken.json --report zoo.db', /is a database/],
  ['-c broken.json --report zoo.db-wal', /is a journal of a database/],
  ['-c broken.json --report .env', /is the \.env file/],
  ['-c empty.json --report empty.json', /is the config file/],
  ['purgecache --report zoo.db', /is a database/],
  ['dumpsql -o links/dangling', /-o: is a journal of the source database/],
  ['dumpjson --nested -o copy.db-shm', /-o: is a journal of the destination database/],
  ['-y clear dumpxml -o config.json', /-o: is the config file/],
  ['dumpsql -o ca.pem --destination postgres:///zoo?sslrootcert=ca.pem', /-o: is a connection's certificate/],
  ['plan -o .env', /-o: is the \.env file/],
  ['init --source zoo.db -o zoo.db-wal', /-o: is a journal of the source database/],
  ['script -o scripts', /is the source database/],
  ['script -p package.xml --report package.xml', /is the input package\.xml/],
  ['extract -s cages.xml -t xml', /is the input cages\.xml/],
  ['--destination zoo.db-wal', /destination: .* a journal of the source database/],
  ['--destination .env', /destination: .* the \.env file/],
  ['-y clear --destination config.json', /destination: .* the config file/],
];

testWith(['sqlite'], 'sqlite: no output lands on an input, by any path or link', async (t) => {
  const folder = await folderOfInputs(t);
  const before = contentsOf(folder);
  for (const [line, message] of REFUSED) {
    const { status, stderr } = await run(folder, line);
    t.is(status, 2, `${line}\n${stderr}`);
    t.regex(stderr, message, line);
    t.deepEqual(contentsOf(folder), before, line);
  }
  const config = { source: join(folder, 'zoo.db'), ...wholeTables('cages') };
  await t.throwsAsync(dump(config, { output: join(folder, 'hard') }), { message: /^output: is the source database/ });
  t.deepEqual(contentsOf(folder), before);
});

testWith(['sqlite'], 'sqlite: two outputs never share a file, and each may replace an ordinary one', async (t) => {
  const folder = await folderOfInputs(t);
  const shared = await run(folder, 'dumpjson -o out.json --report links/up/out.json');
  t.is(shared.status, 2);
  t.regex(shared.stderr, /-o: is the file that --report writes too/);
  t.is(JSON.parse(readFileSync(join(folder, 'out.json'))).status, 'failed');

  t.is((await run(folder, 'dumpjson -o out.json --report empty.json')).status, 0);
  t.deepEqual(JSON.parse(readFileSync(join(folder, 'out.json'))), { cages: [{ id: 1 }] });
  t.is(JSON.parse(readFileSync(join(folder, 'empty.json'))).status, 'complete');
  t.is((await run(folder, 'dumpsql -o /dev/null --report /dev/null')).status, 0);
  t.is((await run(folder, '-c broken.json --report failure.json')).status, 2);
  t.true(existsSync(join(folder, 'failure.json')));
});
