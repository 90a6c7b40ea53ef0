import * as z from 'zod';
import { didYouMean } from '../util/did-you-mean.js';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

export function settingOf(path: Path): string {
  const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`));
  return parts.join('').replace(/^\./, '');
}

export function valueAt(value: unknown, path: Path): unknown {
  return path.reduce(
    (inner, part) => (isRecord(inner) || Array.isArray(inner) ? Reflect.get(inner, part) : undefined),
    value,
  );
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The keys that the object at `path` may have. */
function keysAt(shape: z.core.$ZodType, path: Path): string[] {
  if (shape instanceof z.ZodOptional || shape instanceof z.ZodNullable) return keysAt(shape.unwrap(), path);
  if (shape instanceof z.ZodUnion) return shape.options.flatMap((option) => keysAt(option, path));
  if (shape instanceof z.ZodArray) return keysAt(shape.element, path.slice(1));
  if (shape instanceof z.ZodRecord) return keysAt(shape.valueType, path.slice(1));
  if (!(shape instanceof z.ZodObject)) return [];
  return path.length === 0 ? Object.keys(shape.shape) : keysAt(shape.shape[String(path[0])], path.slice(1));
}

/** A union's own message is vague, so the complaint of the one branch that suits the value's type takes its place. */
function sharpen(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const misses = (found: Issue, codes: string[]): boolean => found.path.length === 0 && codes.includes(found.code);
  for (const codes of [
    ['invalid_type', 'custom', 'invalid_union', 'invalid_value'],
    ['invalid_type', 'custom', 'invalid_union'],
  ]) {
    const near = issue.errors.filter((branch) => !branch.some((found) => misses(found, codes)));
    if (near.length !== 1) continue;
    return near[0].flatMap((found) => sharpen({ ...found, path: [...issue.path, ...found.path] }));
  }
  return [issue];
}

export interface Mistake {
  /** The key at fault. */
  path: Path;
  unknownKey: boolean;
  message: string;
}

/** Zod's issues in the user's terms. Only words from a fixed list are repeated, since a value may be a secret. */
export function describeIssues(shape: z.core.$ZodType, input: unknown, issues: Issue[]): Mistake[] {
  return issues.flatMap(sharpen).flatMap((issue): Mistake[] => {
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => {
        const path = [...issue.path, key];
        const hint = didYouMean(key, keysAt(shape, issue.path));
        return { path, unknownKey: true, message: `${settingOf(path)}: unknown key.${hint}` };
      });
    }
    const found = valueAt(input, issue.path);
    let reason = `${issue.message.replace(/^Invalid input: /, '').replace(/^Invalid input$/, 'has the wrong form')}.`;
    if (found === undefined && issue.code !== 'custom') {
      reason = 'is missing.';
    } else if (issue.code === 'invalid_value') {
      const valid = issue.values.map(String);
      const known = `must be one of ${valid.join(', ')}.`;
      reason = typeof found === 'string' ? `"${found}" is unknown; it ${known}${didYouMean(found, valid)}` : known;
    }
    return [{ path: issue.path, unknownKey: false, message: `${settingOf(issue.path)}: ${reason}` }];
  });
}
