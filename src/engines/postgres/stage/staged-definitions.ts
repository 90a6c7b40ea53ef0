import { type Token, tokenize } from '../../../codec/sql-lexer.js';
import type { CreatePlan, DdlStatement } from '../../../model/ddl.js';
import { groupBy } from '../../../util/group-by.js';
import { keyOfName, type Mention, mentionsIn } from './qualified-names.js';

/** A table or a materialized view may need objects of these kinds, and each can be moved to another schema. */
const MOVABLE =
  /^(TYPE|DOMAIN|COLLATION|SEQUENCE|FUNCTION|AGGREGATE|VIEW|MATERIALIZED VIEW|TEXT SEARCH (CONFIGURATION|DICTIONARY))$/;
/** What reads the catalog would see the work schemas. */
const CATALOG = /^(pg_(?!catalog$)|information_schema$|tableoid$)/;
const WORD = /[\p{L}\p{N}_$]+/gu;

/** These are the definitions that are carried out in the work schemas. All others wait for the swap. */
export interface StagedDefinitions {
  /** These come before the rows, in the plan's order. */
  beforeRows: DdlStatement[];
  /** These are the indexes of the materialized views among them. */
  viewIndexes: DdlStatement[];
  /** This names a function that would be called, and might find the old objects where it means the new ones. */
  unsafeFunction?: string;
}

/** Tells whether a text has one of the names as a word, in any case. A name that is no word may stand anywhere. */
function nameFinder(names: string[]): (text: string) => boolean {
  const lower = new Set(names.map((name) => name.toLowerCase()));
  const odd = [...lower].filter((name) => name.match(WORD)?.[0] !== name).map((name) => name.replaceAll('"', '""'));
  return (given) => {
    const text = given.toLowerCase();
    return (text.match(WORD) ?? []).some((word) => lower.has(word)) || odd.some((name) => text.includes(name));
  };
}

/** This knows which objects each of a plan's definitions makes and names. */
export class DefinitionGraph {
  private readonly mentions = new Map<DdlStatement, Mention[]>();
  private readonly movable: Map<string, DdlStatement[]>;
  private readonly definitions: DdlStatement[];

  constructor(private readonly create: CreatePlan) {
    // An optional definition hides its failure, so it could not tell that it has run too early.
    this.definitions = create.definitions.filter(({ optional }) => !optional);
    const movable = this.definitions.filter(({ phase, kind }) => phase === 'setup' && MOVABLE.test(kind));
    this.movable = groupBy(movable, (definition) => this.subjectOf(definition));
  }

  mentionsOf(definition: DdlStatement): Mention[] {
    const mentions = this.mentions.get(definition) ?? mentionsIn(definition.sql);
    this.mentions.set(definition, mentions);
    return mentions;
  }

  /** Returns the quoted name of the object that a definition makes, or of the table that it adds to. */
  subjectOf(definition: DdlStatement): string {
    const [first] = this.mentionsOf(definition);
    return first ? keyOfName(first) : '';
  }

  /**
   * Picks the tables, the types and all that they need. The materialized views are picked too, unless filling them
   * early could give other rows. `usesDefaults` says that the copied rows leave some columns to their defaults.
   */
  staged(usesDefaults: boolean): StagedDefinitions {
    const ofTables = this.definitions.filter(
      ({ phase, kind }) => phase === 'table' || phase === 'index' || kind === 'TYPE' || kind === 'DOMAIN',
    );
    const views = this.definitions.filter(({ kind }) => kind === 'MATERIALIZED VIEW');
    // They are refreshed together, and one that needs a table's key comes only after the indexes.
    if (views.length > 0 && views.every(({ phase }) => phase === 'setup')) {
      const names = new Set(views.map((view) => this.subjectOf(view)));
      const indexes = this.definitions.filter((each) => each.kind === 'INDEX' && names.has(this.subjectOf(each)));
      const withViews = this.closure([...ofTables, ...views, ...indexes], usesDefaults);
      if (!withViews.unsafeFunction && !this.hasUnfinishedView(withViews.beforeRows)) return withViews;
    }
    return this.closure(ofTables, usesDefaults);
  }

  private closure(roots: DdlStatement[], usesDefaults: boolean): StagedDefinitions {
    const needed = new Set(roots);
    const called = new Set<DdlStatement>();
    for (const definition of needed) {
      for (const mention of this.mentionsOf(definition)) {
        for (const other of this.movable.get(keyOfName(mention)) ?? []) {
          needed.add(other);
          if (mention.after !== 'FUNCTION' && (usesDefaults || mention.after !== 'DEFAULT')) called.add(other);
        }
      }
    }
    const inOrder = this.definitions.filter((definition) => needed.has(definition));
    return {
      beforeRows: inOrder.filter(({ phase }) => phase === 'setup' || phase === 'table'),
      viewIndexes: inOrder.filter(({ phase, kind }) => phase === 'object' && kind === 'INDEX'),
      unsafeFunction: this.firstUnsafe([...called].filter(({ kind }) => kind === 'FUNCTION' || kind.endsWith('VIEW')))
        ?.name,
    };
  }

  /**
   * The names in a string are looked up only when it runs, and then outside the work schemas. A function's body is such
   * a string, and so is the query that a view gives to `ts_stat` or `crosstab`.
   */
  private firstUnsafe(called: DdlStatement[]): DdlStatement | undefined {
    if (called.length === 0) return undefined;
    const made = this.create.definitions.filter(({ phase }) => phase === 'setup' || phase === 'table');
    const namesOwnObject = nameFinder(made.flatMap((definition) => this.mentionsOf(definition)[0]?.name ?? []));
    const isUnsafe = ({ kind, value }: Token): boolean =>
      kind === 'string' ? namesOwnObject(value) : kind === 'name' && CATALOG.test(value);
    return called.find(({ sql }) => tokenize(sql, 'postgres').some(isUnsafe));
  }

  /** pg_dump breaks a cycle by making a view without rows, which it completes after the indexes. */
  private hasUnfinishedView(staged: DdlStatement[]): boolean {
    const views = new Set(staged.filter(({ kind }) => kind === 'VIEW').map((view) => this.subjectOf(view)));
    return this.create.definitions.some((each) => each.kind === 'RULE' && views.has(this.subjectOf(each)));
  }
}
