import { getOrCreate } from '../../util/get-or-create.js';
import type { PathStep } from './parse-path.js';

/** A path says what is to be done with the members that it matches. */
export interface Path<Action> {
  steps: PathStep[];
  action: Action;
  /** The action hides nothing, so it loses a tie. */
  keeps: boolean;
}

/** The first `taken` steps of this path lead to the current member. */
interface Progress<Action> {
  path: Path<Action>;
  taken: number;
}

type Key = NonNullable<PathStep['key']>;

const namesIn = ({ steps }: Path<unknown>): number => steps.filter(({ key }) => key !== undefined).length;
const jumpsIn = ({ steps }: Path<unknown>): number => steps.filter(({ anyDepth }) => anyDepth).length;

/** Sorts the more exact path first. The last term makes the order independent of the config's, as the cache's key is. */
function byExactness(a: Path<unknown>, b: Path<unknown>): number {
  const byRank = namesIn(b) - namesIn(a) || jumpsIn(a) - jumpsIn(b) || Number(a.keeps) - Number(b.keeps);
  return byRank || (JSON.stringify(a.steps) < JSON.stringify(b.steps) ? -1 : 1);
}

/** A member's own path wins over that of a value around it, unless it is a vaguer one such as `$..*`. */
function overrides(own: Path<unknown>, outer: Path<unknown> | undefined): boolean {
  return outer === undefined || own.steps.at(-1)?.key !== undefined || namesIn(own) >= namesIn(outer);
}

/**
 * A state says which path decides a member of a document, and which may still match below it. States are made as they
 * are met and then shared, so following a key costs one look-up.
 */
export class PathState<Action> {
  /** Some path may match a member below this one. */
  readonly leadsOn: boolean;
  /** The next steps name these keys. All other keys lead to one and the same state. */
  private readonly named: Set<Key | undefined>;
  private readonly next = new Map<Key | undefined, PathState<Action>>();

  private constructor(
    /** This path decides the member: its own, or else that of a value around it. */
    readonly path: Path<Action> | undefined,
    private readonly open: Progress<Action>[],
    private readonly all: { paths: Path<Action>[]; states: Map<string, PathState<Action>> },
  ) {
    this.leadsOn = open.length > 0;
    this.named = new Set(open.map(({ path, taken }) => path.steps[taken].key));
  }

  /** Returns the state of a whole document. */
  static of<Action>(given: Path<Action>[]): PathState<Action> {
    const paths = given.toSorted(byExactness);
    const open = paths.filter(({ steps }) => steps.length > 0).map((path) => ({ path, taken: 0 }));
    const whole = paths.find(({ steps }) => steps.length === 0);
    return new PathState(whole, open, { paths, states: new Map() });
  }

  /** Returns the state of the member with this name, or of the element at this index. */
  at(key: Key): PathState<Action> {
    const known = this.named.has(key) ? key : undefined;
    return this.next.get(known) ?? getOrCreate(this.next, known, () => this.follow(known));
  }

  private follow(key: Key | undefined): PathState<Action> {
    const { paths, states } = this.all;
    const open = new Map<string, Progress<Action>>();
    const keepOpen = (path: Path<Action>, taken: number) =>
      open.set(`${paths.indexOf(path)}:${taken}`, { path, taken });
    const matched: Path<Action>[] = [];
    for (const { path, taken } of this.open) {
      const step = path.steps[taken];
      if (step.anyDepth) keepOpen(path, taken);
      if (step.key !== undefined && step.key !== key) continue;
      if (taken + 1 === path.steps.length) matched.push(path);
      else keepOpen(path, taken + 1);
    }
    const path = matched.sort(byExactness).find((own) => overrides(own, this.path)) ?? this.path;
    const id = `${path && paths.indexOf(path)} ${[...open.keys()].sort()}`;
    return getOrCreate(states, id, () => new PathState(path, [...open.values()], this.all));
  }
}
