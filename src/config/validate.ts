import { ConfigError } from '../model/errors.js';
import { configShape, type ValidConfig } from './config-shape.js';
import { describeIssues, isRecord, type Mistake } from './mistakes.js';

/** Null means something under these keys. Elsewhere it stands for a key that a YAML file leaves blank. */
const NULLABLE = /^(cache|default_.*)$/;

/** The keys under these are names from a database. Zod drops `__proto__`, so that one is checked under an alias. */
const KEYED_BY_NAME = ['mask', 'max_rows_per_table', 'natural_keys'];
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

/** Returns a copy of a value that lacks the key at the end of the path. */
function without(value: unknown, [head, ...rest]: readonly PropertyKey[]): unknown {
  if (Array.isArray(value)) return value.map((item, index) => (index === head ? without(item, rest) : item));
  if (!isRecord(value)) return value;
  const { [String(head)]: inner, ...others } = value;
  return rest.length === 0 ? others : { ...others, [head]: without(inner, rest) };
}

/**
 * Checks a config's shape. What is wrong is listed and left out of the result, so that the names in the rest can
 * still be checked and all mistakes reported at once.
 */
export function validate(content: unknown): { config: ValidConfig; mistakes: Mistake[]; warnings: string[] } {
  if (!isRecord(content)) throw new ConfigError('The config must be an object with keys such as "source".');
  const mistakes: Mistake[] = [];
  const warnings: string[] = [];
  const given = Object.entries(content).filter(([key, value]) => value !== null || NULLABLE.test(key));
  let rest: unknown = renameKeys(Object.fromEntries(given), PROTO, PROTO_ALIAS);
  for (;;) {
    const result = configShape.safeParse(rest);
    if (result.success) return { config: renameKeys(result.data, PROTO_ALIAS, PROTO), mistakes, warnings };
    for (const mistake of describeIssues(configShape, rest, result.error.issues)) {
      const { path, unknownKey } = mistake;
      const key = mistake.key.replace(PROTO_ALIAS, PROTO);
      const message = mistake.message.replace(PROTO_ALIAS, PROTO);
      // An unknown key at the top of a DBcut file is only warned of.
      const isTolerated = unknownKey && path.length === 1 && 'databases' in content;
      if (isTolerated) warnings.push(message);
      else mistakes.push({ key, message });
      rest = without(rest, unknownKey ? path : path.slice(0, 1));
    }
  }
}
