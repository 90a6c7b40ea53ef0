// Measures the search for links on databases that declare their foreign keys. It hides those from the search, and
// compares them with what the search finds. The databases are only read.
import { Command } from 'commander';
import { findLinks } from '../dist/discover/links/find-links.js';
import { Samples } from '../dist/discover/samples.js';
import { describeLink, linksOf } from '../dist/model/link.js';
import { openSource } from '../dist/pipeline/open-source.js';
import { withJob } from '../dist/pipeline/with-job.js';

const pairsOf = ({ columns, parentColumns }) => columns.map((name, at) => [name, parentColumns[at]]).sort();
const signatureOf = ({ key }) => JSON.stringify([key.child, key.parent, pairsOf(key)]);
const withoutRepeats = (links) => [...new Map(links.map((link) => [signatureOf(link), link])).values()];
const percent = (share) => `${(100 * share).toFixed(1)}%`;

async function isUsed({ child, columns }, source) {
  const isNull = (column) => ({ kind: 'compare', column, comparator: 'is', operands: [null] });
  const where = columns.map((column) => ({ kind: 'not', of: isNull(column) }));
  return (await source.count({ table: child, where })) > 0;
}

/** Tells whether a chain of declared links leads from one column to another, so that a link between them holds too. */
function leadsTo(from, to, declared, seen = new Set()) {
  if (seen.has(from)) return false;
  seen.add(from);
  const next = declared.flatMap(({ columns, parentColumns }) => parentColumns[columns.indexOf(from)] ?? []);
  return next.some((column) => column === to || leadsTo(column, to, declared, seen));
}

async function compare(source) {
  const declared = withoutRepeats(linksOf(source.schema.tables, source.schema.foreignKeys));
  const used = [];
  for (const link of declared) if (await isUsed(link, source)) used.push(link);
  const found = await findLinks(new Samples(source), []);
  // No database can declare a polymorphic link, so there is nothing to compare one with.
  const sure = found.filter((each) => each.sure && !each.link.key.where?.includes(' = ')).map(({ link }) => link);

  const isAmong = (links) => (link) => links.some((other) => signatureOf(other) === signatureOf(link));
  const isImplied = ({ columns, parentColumns }) =>
    columns.every((from, at) => leadsTo(from, parentColumns[at], declared));
  const hasOther = ({ columns }) =>
    declared.some(
      (link) => link.columns.length === columns.length && columns.every((column) => link.columns.includes(column)),
    );
  const further = sure.filter((link) => !isAmong(declared)(link) && !isImplied(link));
  return {
    used,
    sure,
    missed: used.filter((link) => !isAmong(sure)(link)),
    wrong: further.filter(hasOther),
    undeclared: further.filter((link) => !hasOther(link)),
  };
}

const command = new Command('node bench/links.js')
  .description('Counts how many of the declared foreign keys that rows use are found again without them.')
  .argument('<sources...>', 'database URLs or SQLite files')
  .option('--list', 'name each link that is missed, wrong or undeclared')
  .parse();

const shares = [];
console.log(
  '| Database | Links in use | Found | Active entries | Wrong | Undeclared |\n| --- | --- | --- | --- | --- | --- |',
);
for (const source of command.args) {
  const { result } = await withJob({ source }, {}, async (job, run) => compare(await openSource(job, run)));
  const { used, sure, missed, wrong, undeclared } = result;
  const found = 1 - missed.length / used.length;
  const name = source.split('?')[0].split('/').at(-1);
  if (used.length === 0) {
    console.error(`${name} is left out, as it declares no foreign key that a row uses.`);
    continue;
  }
  shares.push([found, wrong.length / (sure.length || 1), undeclared.length / (sure.length || 1)]);
  console.log(`| ${[name, used.length, percent(found), sure.length, wrong.length, undeclared.length].join(' | ')} |`);
  for (const [kind, links] of Object.entries(command.opts().list ? { missed, wrong, undeclared } : {})) {
    for (const link of links) console.log(`  ${kind}: ${describeLink(link)}`);
  }
}
const [found, wrong, undeclared] = [0, 1, 2].map((at) =>
  percent(shares.reduce((sum, row) => sum + row[at], 0) / shares.length),
);
console.log(`| Mean | | ${found} | | ${wrong} | ${undeclared} |`);
