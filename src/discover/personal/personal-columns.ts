import type { MaskRuleName } from '../../model/job.js';
import type { Column, Table } from '../../model/schema.js';
import type { Sample, Samples } from '../samples.js';
import { type Finding, type PersonalKind, ruleFor } from './finding.js';
import { moveToInputs } from './generated-columns.js';
import { isSearchVector, TableJudge } from './judge-table.js';
import { isBookkeeping } from './names/subject.js';
import { KnownValues } from './values/known-values.js';
import { PersonNames } from './values/person-names.js';
import { shareOf } from './values/shares.js';

export interface PersonalColumn {
  table: Table;
  column: Column;
  finding: Finding;
  /** This is the rule that suits it best. */
  rule: MaskRuleName;
}

type Findings = Map<Column, Finding>;

function judgeColumns(judge: TableJudge, columns: Column[], findings: Findings): void {
  for (const column of columns) {
    const finding = judge.judge(column);
    if (finding) findings.set(column, finding);
  }
}

/** Beside a `surname`, a `name` is the first name, and beside a `prenom`, a `nom` is the last. */
function splitNames({ columns }: Table, findings: Findings): void {
  const wholes = columns.flatMap((column) => {
    const finding = findings.get(column);
    return finding?.place === 'whole' ? [finding] : [];
  });
  const lacking = (['first_name', 'last_name'] as const).filter((part) => !wholes.some(({ kind }) => kind === part));
  const name = wholes.find(
    ({ kind, examples = [] }) => kind === 'name' && shareOf(examples, (text) => text.includes(' ')) < 0.5,
  );
  if (name && lacking.length === 1) name.kind = lacking[0];
}

/** Notes a table's personal values. First and last names count together, as either alone is common. */
function learnValues(judge: TableJudge, findings: Findings): void {
  const { table, rows } = judge.sample;
  const kindAt = table.columns.map((column): PersonalKind | undefined => {
    const finding = findings.get(column);
    return finding?.place === 'whole' ? finding.kind : undefined;
  });
  for (const [at, kind] of kindAt.entries()) {
    if (kind) judge.setting.known.add(kind, judge.fieldOf(table.columns[at]).texts);
  }
  const [first, last] = [kindAt.indexOf('first_name'), kindAt.indexOf('last_name')];
  if (first < 0 || last < 0) return;
  const named = rows.filter((row) => row[first] && row[last]);
  judge.setting.known.add(
    'name',
    named.flatMap((row) => [`${row[first]} ${row[last]}`, `${row[last]} ${row[first]}`]),
  );
}

/** A search vector is made of its row's other columns, in a way that the catalog does not tell. */
function addVectors({ columns }: Table, findings: Findings): void {
  const [kind] = columns.flatMap((column) => findings.get(column)?.kind ?? []);
  if (!kind) return;
  for (const column of columns.filter(isSearchVector)) findings.set(column, { place: 'vector', kind });
}

function judgeSamples(samples: Sample[], personNames?: PersonNames): Findings {
  const known = new KnownValues();
  const judges = samples
    .filter(({ table }) => !isBookkeeping(table.name))
    .map((sample) => new TableJudge(sample, { personNames, known }));
  const findings: Findings = new Map();
  for (const judge of judges) judgeColumns(judge, judge.sample.table.columns, findings);
  for (const judge of judges) {
    splitNames(judge.sample.table, findings);
    learnValues(judge, findings);
  }
  for (const judge of judges) {
    const { table } = judge.sample;
    // The second look finds the copies of what the first one found.
    const open = table.columns.filter((column) => findings.get(column)?.place !== 'whole');
    if (!known.isEmpty) judgeColumns(judge, open, findings);
    addVectors(table, findings);
  }
  return findings;
}

function listed(table: Table, findings: Findings): PersonalColumn[] {
  return table.columns.flatMap((column) => {
    const finding = findings.get(column);
    return finding ? [{ table, column, finding, rule: ruleFor(finding) }] : [];
  });
}

/** Returns the columns whose names and types suggest personal data or a secret. No value is read. */
export function personalColumns(table: Table): PersonalColumn[] {
  const findings = judgeSamples([{ table, rows: [], whole: false }]);
  return listed(table, findings).filter(({ column }) => column.generated === undefined);
}

/** Returns the columns that look personal by their names, types and sampled values. A generated one counts against its inputs. */
export async function findPersonalColumns(tables: Table[], samples: Samples): Promise<PersonalColumn[]> {
  const read = await Promise.all(tables.map((table) => samples.of(table)));
  const findings = judgeSamples(read, await PersonNames.load());
  for (const table of tables) moveToInputs(table, samples.source.schema, findings);
  return tables.flatMap((table) => listed(table, findings));
}
