import * as z from 'zod';
import { ConfigError } from '../model/errors.js';
import { didYouMean } from '../util/did-you-mean.js';

type Issue = z.core.$ZodIssue;
export type Path = readonly PropertyKey[];

/** A mistake is one thing that is wrong in a config. */
export interface Mistake {
  /** This is the key at fault, such as `initial_targets[0].limit`, or "flags" for the command line. */
  key: string;
  /** The user sees this line. It starts with the key or flag. */
  message: string;
}

/** A shape mistake is a key that is unknown, or whose value has the wrong form. */
export interface ShapeMistake extends Mistake {
  path: Path;
  unknownKey: boolean;
}

/** This list gathers a config's mistakes, so that all of them can be reported at once. */
export class MistakeList {
  private readonly mistakes: Mistake[];

  constructor(known: Mistake[]) {
    this.mistakes = [...known];
  }

  /** Reads one key. If that throws a ConfigError, this notes its mistakes and returns undefined. */
  attempt<T>(key: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const message of error.mistakes) this.mistakes.push({ key, message });
      return undefined;
    }
  }

  messages(): string[] {
    return this.mistakes.map(({ message }) => message);
  }
}

function keyAt(path: Path): string {
  const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`));
  return parts.join('').replace(/^\./, '');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Follows a path into nested objects and lists. Returns undefined if the path leads nowhere. */
export function valueAt(value: unknown, path: Path): unknown {
  let inner = value;
  for (const part of path) {
    if (!isRecord(inner) && !Array.isArray(inner)) return undefined;
    inner = Reflect.get(inner, part);
  }
  return inner;
}

/** Lists the keys that the object at `path` may have. */
function knownKeysAt(shape: z.core.$ZodType, path: Path): string[] {
  if (shape instanceof z.ZodOptional || shape instanceof z.ZodNullable) return knownKeysAt(shape.unwrap(), path);
  if (shape instanceof z.ZodLazy) return knownKeysAt(shape.unwrap(), path);
  if (shape instanceof z.ZodUnion) return shape.options.flatMap((option) => knownKeysAt(option, path));
  if (path.length === 0) return shape instanceof z.ZodObject ? Object.keys(shape.shape) : [];
  if (shape instanceof z.ZodArray) return knownKeysAt(shape.element, path.slice(1));
  if (shape instanceof z.ZodRecord) return knownKeysAt(shape.valueType, path.slice(1));
  return shape instanceof z.ZodObject ? knownKeysAt(shape.shape[String(path[0])], path.slice(1)) : [];
}

/** A branch of a union that rejects a value with one of these codes was meant for another type. */
const WRONG_TYPE = ['invalid_type', 'custom', 'invalid_union'];
const WRONG_TYPE_OR_VALUE = [...WRONG_TYPE, 'invalid_value'];

function rejectsWholeValue(branch: Issue[], codes: string[]): boolean {
  return branch.some(({ path, code }) => path.length === 0 && codes.includes(code));
}

/** A union's own message is vague, so the complaint of the one branch that suits the value's type takes its place. */
function narrowUnionIssue(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  for (const codes of [WRONG_TYPE_OR_VALUE, WRONG_TYPE]) {
    const suitable = issue.errors.filter((branch) => !rejectsWholeValue(branch, codes));
    if (suitable.length !== 1) continue;
    return suitable[0].flatMap((found) => narrowUnionIssue({ ...found, path: [...issue.path, ...found.path] }));
  }
  return [issue];
}

/** A value is repeated only where a word from a fixed list was expected, since any other may be a secret. */
function reasonFor(issue: Issue, found: unknown): string {
  if (found === undefined && issue.code !== 'custom') return 'is missing.';
  if (issue.code !== 'invalid_value') {
    return `${issue.message.replace(/^Invalid input: /, '').replace(/^Invalid input$/, 'has the wrong form')}.`;
  }
  const valid = issue.values.map(String);
  const choices = `must be one of ${valid.join(', ')}.`;
  return typeof found === 'string' ? `"${found}" is unknown; it ${choices}${didYouMean(found, valid)}` : choices;
}

function mistakeAt(path: Path, reason: string): ShapeMistake {
  const key = keyAt(path);
  return { key, message: `${key}: ${reason}`, path, unknownKey: false };
}

/** Puts Zod's issues into the user's terms. */
export function describeIssues(shape: z.core.$ZodType, input: unknown, issues: Issue[]): ShapeMistake[] {
  const mistakes: ShapeMistake[] = [];
  for (const issue of issues.flatMap(narrowUnionIssue)) {
    if (issue.code !== 'unrecognized_keys') {
      mistakes.push(mistakeAt(issue.path, reasonFor(issue, valueAt(input, issue.path))));
      continue;
    }
    for (const key of issue.keys) {
      const hint = didYouMean(key, knownKeysAt(shape, issue.path));
      mistakes.push({ ...mistakeAt([...issue.path, key], `unknown key.${hint}`), unknownKey: true });
    }
  }
  return mistakes;
}
