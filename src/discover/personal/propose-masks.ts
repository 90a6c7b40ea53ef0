import type { Constraint } from '../../model/constraint.js';
import type { Context } from '../../model/context.js';
import type { Quoter } from '../../model/engine.js';
import type { WrittenRule } from '../../model/mask-rule.js';
import { type Column, isIndexed, type Table } from '../../model/schema.js';
import type { Walk } from '../../model/walk.js';
import { withInputs } from '../../reflect/column-inputs.js';
import { Scratch } from '../../spill/scratch.js';
import { groupBy } from '../../util/group-by.js';
import type { Sample, Samples } from '../samples.js';
import { candidateRules } from './masks/candidate-rules.js';
import { ColumnLinks } from './masks/column-links.js';
import { reasonFor } from './masks/mask-comment.js';
import { MaskTrial, patternOf, type Rules, settleRules } from './masks/mask-trial.js';
import { precautions } from './masks/precautions.js';
import { Templates } from './masks/templates.js';
import { findPersonalColumns, type PersonalColumn } from './personal-columns.js';
import { shareOf } from './values/shares.js';

/** This is one entry of `mask`. */
export interface ProposedMask {
  /** The column is given as `table.column`. */
  column: string;
  /** This is plain JSON, as a config has it: a rule's name, an object or a list. */
  rule: string | object;
  /** This says why, where the column's name does not. It holds no sampled value. */
  comment?: string;
}

export interface MaskProposal {
  masks: ProposedMask[];
  /** These columns look personal, and no rule fits them. Each is given as `table.column`. */
  unmaskable: string[];
}

export interface MaskProposalInput {
  samples: Samples;
  /** This renders the keys in a list's conditions. */
  quoter: Quoter;
  /** The walk has all the links that the config will have, as linked columns are masked alike. */
  walk: Walk;
  /** The mask stage's remarks on rules that are only tried go here, and are not meant for the user. */
  quiet: Context;
}

const examplesOf = ({ finding }: PersonalColumn): string[] => (finding.place === 'whole' && finding.examples) || [];

/** Chooses the masks table by table, and gathers them in `proposal`. */
class MaskProposer {
  readonly proposal: MaskProposal = { masks: [], unmaskable: [] };
  private readonly links: ColumnLinks;
  private readonly found: Map<Column, PersonalColumn>;
  private readonly indexedAddresses: PersonalColumn[];

  constructor(
    private readonly input: MaskProposalInput,
    found: PersonalColumn[],
    private readonly scratch: Scratch,
  ) {
    this.links = new ColumnLinks(input.walk);
    this.found = new Map(found.map((personal) => [personal.column, personal]));
    this.indexedAddresses = found.filter(({ table, column, rule }) => rule === 'email' && isIndexed(table, [column]));
  }

  async add(table: Table, constraints: Constraint[]): Promise<void> {
    const { samples, walk, quiet } = this.input;
    const sample = await samples.of(table);
    const own = table.columns.flatMap((column) => this.found.get(column) ?? []);
    const unlinked = precautions(sample, own).filter(({ column }) => this.links.joinedTo(column).length === 0);
    const wanted = [...own.filter(({ column }) => this.leadsItsGroup(column)), ...unlinked];
    if (wanted.length === 0) return;

    const templates = new Templates(sample, own);
    const candidates = new Map(
      wanted.map((personal) => [personal.column, this.candidatesFor(personal, sample, templates)]),
    );
    const around = this.links.around(table, [...candidates.keys()]);
    const tools = { source: samples.source, walk: around, constraints, scratch: this.scratch, quiet };
    const rules: Rules = await settleRules(candidates, new MaskTrial(sample, tools));
    for (const personal of wanted) {
      const column = patternOf(table, personal.column, walk.graph.schema.tables);
      const rule = rules.get(personal.column);
      if (rule) this.proposal.masks.push({ column, rule, comment: this.commentOn(personal, rule) });
      else if (personal.finding.kind !== 'free_text') this.proposal.unmaskable.push(column);
    }
  }

  /** Of the personal columns that links join, one gets the rule for all: one that is referenced, if there is one. */
  private leadsItsGroup(column: Column): boolean {
    if (this.links.polymorphicParents(column).some((parent) => this.found.has(parent))) return false;
    const joined = this.links.joinedTo(column).filter((other) => this.found.has(other));
    const rank = (member: Column): string => `${this.links.isReferenced(member) ? 0 : 1} ${this.links.nameOf(member)}`;
    return joined.every((other) => rank(column) < rank(other));
  }

  /** A postal code that points into a list of all codes, or a number that points at a table of phones, is only a key. */
  private isKeyOfLookup({ column, finding }: PersonalColumn): boolean {
    const pointsElsewhere = !this.links.isReferenced(column) && this.links.joinedTo(column).length > 0;
    return pointsElsewhere && (column.type.kind === 'integer' || ['city', 'postcode'].includes(finding.kind));
  }

  /** An application finds rows of another table by an address that has an index there, so both need the same stand-in. */
  private isLookedUpElsewhere(personal: PersonalColumn): boolean {
    const addresses = new Set(examplesOf(personal));
    const others = this.indexedAddresses.filter(({ table }) => table !== personal.table);
    return others.some((other) => shareOf(examplesOf(other), (address) => addresses.has(address)) >= 0.5);
  }

  private candidatesFor(personal: PersonalColumn, sample: Sample, templates: Templates): WrittenRule[] {
    const { column, finding } = personal;
    if (this.isKeyOfLookup(personal)) return ['keep'];
    const asRules = (value: string | undefined): WrittenRule[] => (value ? [{ rule: 'template', value }] : []);
    const [best, ...others] = candidateRules(column, finding, { quoter: this.input.quoter, sample });
    const ownAddress = templates.ownAddress(column);
    return [
      ...asRules(templates.repeating(column)),
      ...asRules(ownAddress && !this.isLookedUpElsewhere(personal) ? ownAddress : undefined),
      best,
      ...asRules(templates.requiredAddress(column)),
      ...others,
    ];
  }

  private commentOn(personal: PersonalColumn, rule: WrittenRule): string | undefined {
    const { table, column } = personal;
    const joined = this.links.joinedTo(column).map((other) => this.links.nameOf(other));
    if (rule === 'keep') return `A mask would change ${joined.join(', ')} too, which links join to it.`;
    const { schema } = this.input.walk.graph;
    const computed = table.columns
      .filter((other) => other !== column && withInputs([other], table, schema).includes(column))
      .map(({ name }) => `${table.id}.${name}`);
    const followers = [...joined, ...computed];
    const also = followers.length > 0 ? `This also changes ${followers.join(', ')}.` : undefined;
    return [reasonFor(personal), also].filter(Boolean).join(' ') || undefined;
  }
}

/** Finds the personal columns, and gives each a rule that the mask stage and the table's constraints accept. */
export async function proposeMasks(input: MaskProposalInput): Promise<MaskProposal> {
  const { samples, walk } = input;
  const { tables } = walk.graph.schema;
  const found = await findPersonalColumns(tables, samples);
  const constraints = groupBy(await samples.source.constraintsOf(tables), ({ table }) => table);
  const scratch = new Scratch();
  try {
    const proposer = new MaskProposer(input, found, scratch);
    for (const table of tables) await proposer.add(table, constraints.get(table) ?? []);
    return proposer.proposal;
  } finally {
    scratch.close();
  }
}
