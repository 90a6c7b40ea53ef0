import { ConfigError } from '../model/errors.js';
import { configShape, type ValidConfig } from './config-shape.js';
import { describeIssues, isRecord, type Mistake, type Path } from './mistakes.js';

/** Null means something under these keys. Elsewhere it stands for a key that a YAML file leaves blank. */
const NULLABLE = /^(cache|default_.*|outside_parents)$/;

/** A fork of Condenser has these keys. They choose how it copies, and not what. */
const FORK_TUNING_KEYS = ['use_copy_protocol', 'use_temp_tables', 'parallel_read_workers'];

/** The keys under these are names from a database. Zod drops `__proto__`, so that one is checked under an alias. */
const KEYED_BY_NAME = ['mask', 'max_rows_per_table', 'natural_keys', 'owners'];
const PROTO = '__proto__';
const PROTO_ALIAS = `${PROTO}\0`;

function renameKeys<T extends Record<string, unknown>>(config: T, from: string, to: string): T {
  const renamed: Record<string, unknown> = {};
  for (const key of KEYED_BY_NAME) {
    const record = config[key];
    if (!isRecord(record) || !Object.hasOwn(record, from)) continue;
    renamed[key] = Object.fromEntries(
      Object.entries(record).map(([name, value]) => [name === from ? to : name, value]),
    );
  }
  return { ...config, ...renamed };
}

/** Returns a copy of a value that lacks the key at the end of each path. One pass serves any number of paths. */
function without(value: unknown, paths: Path[] = []): unknown {
  if (paths.length === 0) return value;
  const tails = new Map<PropertyKey, Path[]>();
  for (const [head, ...tail] of paths) {
    const group = tails.get(head) ?? [];
    group.push(tail);
    tails.set(head, group);
  }
  if (Array.isArray(value)) return value.map((item, index) => without(item, tails.get(index)));
  if (!isRecord(value)) return value;
  const kept = Object.entries(value).filter(([key]) => !tails.get(key)?.some((tail) => tail.length === 0));
  return Object.fromEntries(kept.map(([key, inner]) => [key, without(inner, tails.get(key))]));
}

/**
 * Checks a config's shape. What is wrong is listed and left out of the result, so that the names in the rest can
 * still be checked and all mistakes reported at once.
 */
export function validate(content: unknown): { config: ValidConfig; mistakes: Mistake[]; warnings: string[] } {
  if (!isRecord(content)) throw new ConfigError('The config must be an object with keys such as "source".');
  const mistakes: Mistake[] = [];
  const warnings = FORK_TUNING_KEYS.filter((key) => key in content).map(
    (key) => `${key}: only tunes a fork of Condenser, and has no effect here.`,
  );
  const given = Object.entries(content)
    .filter(([key]) => !FORK_TUNING_KEYS.includes(key))
    .filter(([key, value]) => value !== null || NULLABLE.test(key));
  let rest: unknown = renameKeys(Object.fromEntries(given), PROTO, PROTO_ALIAS);
  for (;;) {
    const result = configShape.safeParse(rest);
    if (result.success) return { config: renameKeys(result.data, PROTO_ALIAS, PROTO), mistakes, warnings };
    const faulty: Path[] = [];
    for (const mistake of describeIssues(configShape, rest, result.error.issues)) {
      const { path, unknownKey } = mistake;
      const key = mistake.key.replace(PROTO_ALIAS, PROTO);
      const message = mistake.message.replace(PROTO_ALIAS, PROTO);
      // An unknown key at the top of a DBcut file is only warned of.
      const isTolerated = unknownKey && path.length === 1 && 'databases' in content;
      if (isTolerated) warnings.push(message);
      else mistakes.push({ key, message });
      faulty.push(unknownKey ? path : path.slice(0, 1));
    }
    rest = without(rest, faulty);
  }
}
