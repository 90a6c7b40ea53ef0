import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ConfigError } from '../model/errors.js';
import { readText } from './read-text.js';
import { findReferences, type Reference } from './references.js';

const MAX_NESTING = 16;
/** This matches the forms that other tools fill in: `${NAME#x}`, `$(command)`, `{{ name }}`, `%NAME%` and backticks. */
const FOREIGN_FORM = /\$\{.*\}|^\$\(.+\)$|^\{\{.+\}\}$|^%\w+%$|^`.+`$/s;

/** This says how the variables in one setting's text are filled in. */
interface FillOptions {
  setting: string;
  /** `$NAME` is a reference here, and not text with a dollar in it. */
  takesBare: boolean;
  /** This is called for a `$NAME` that stays as text, because its variable is not set. */
  onUnset?(name: string): void;
  /** This is called for each stretch of text between references. */
  onText?(text: string): void;
}

interface EnvironmentOptions {
  /** These are the variables of each `.env` file, nearest first. */
  files: Record<string, string>[];
  /** This is the path of a `.env` file that could not be read. */
  unreadable?: string;
  /** DBcut reads `$NAME` everywhere, demands that it be set, and takes `$$` for a dollar. */
  dbcut: boolean;
  warn(message: string): void;
}

/** Fills variables into a config's connections and secret, as a shell would. */
export class Environment {
  constructor(private readonly options: EnvironmentOptions) {}

  /** Fills in a part of a connection other than its password. */
  expand(text: string, setting: string): string {
    const onUnset = (name: string): void => {
      // Some hosts name their databases like `user$shop`, so only a name in capitals is taken for a slip.
      if (name !== name.toUpperCase()) return;
      this.options.warn(
        `${setting}: has a $NAME whose variable is not set in the environment or in .env, so it stays as text.`,
      );
    };
    return this.fill(text, { setting, takesBare: true, onUnset });
  }

  /** A password may hold a dollar, so `$NAME` is a reference only where it is the whole password. */
  expandPassword(text: string, setting: string): string {
    return this.fill(text, { setting, takesBare: this.options.dbcut || this.isOneReference(text) });
  }

  /** The warnings name no variable, because its name is then part of the secret. */
  expandSecret(text: string, setting: string): string {
    const warn = (reason: string): void =>
      this.options.warn(
        `${setting}: ${reason}, so that text itself serves in the secret. If it is no random text, it can be guessed.`,
      );
    return this.fill(text, {
      setting,
      takesBare: true,
      onUnset: () => warn('has a $NAME whose variable is not set in the environment or in .env'),
      onText(rest) {
        if (FOREIGN_FORM.test(rest)) warn('has a placeholder of a form that is not filled in');
      },
    });
  }

  references(text: string): Reference[] {
    return findReferences(text, this.options.dbcut);
  }

  isOneReference(text: string): boolean {
    const [first] = this.references(text);
    return first?.start === 0 && first.end === text.length;
  }

  private fill(text: string, how: FillOptions, depth = 0): string {
    if (depth > MAX_NESTING) {
      throw new ConfigError(`${how.setting}: nests its variables deeper than the limit of ${MAX_NESTING} levels.`);
    }
    const literal = (part: string): string => {
      how.onText?.(part);
      return this.options.dbcut ? part.replaceAll('$$', '$') : part;
    };
    let result = '';
    let position = 0;
    for (const reference of this.references(text)) {
      const value = this.resolve(reference, how, depth);
      if (value === undefined) continue;
      result += literal(text.slice(position, reference.start)) + value;
      position = reference.end;
    }
    return result + literal(text.slice(position));
  }

  /** Returns the text that a reference stands for, or undefined if the reference stays as it is written. */
  private resolve({ name, bare, operator = '', word }: Reference, how: FillOptions, depth: number): string | undefined {
    if (bare && !how.takesBare) return undefined;
    const value = this.lookUp(name);
    const isSet = value !== undefined && !(value === '' && operator.startsWith(':'));
    if (operator.endsWith('+')) return isSet ? this.fill(word, how, depth + 1) : '';
    if (isSet) return value;
    if (operator.endsWith('-') || operator.endsWith('=')) return this.fill(word, how, depth + 1);
    if (bare && !this.options.dbcut) {
      how.onUnset?.(name);
      return undefined;
    }
    const state = value === '' ? 'is empty' : 'is not set in the environment or in .env';
    const note = this.options.unreadable ? ` (${this.options.unreadable} could not be read)` : '';
    throw new ConfigError(`${how.setting}: the variable ${name} ${state}${note}.`);
  }

  private lookUp(name: string): string | undefined {
    return [process.env, ...this.options.files].find((variables) => Object.hasOwn(variables, name))?.[name];
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function nearestDotEnv(folder: string): string | undefined {
  const path = join(folder, '.env');
  if (isFile(path)) return path;
  return dirname(folder) === folder ? undefined : nearestDotEnv(dirname(folder));
}

/** Finds the nearest `.env` at or above the config's folder, and then the nearest at or above the working folder. */
export function findDotEnvFiles(folder: string): string[] {
  const paths = new Set([nearestDotEnv(folder), nearestDotEnv(process.cwd())]);
  return [...paths].filter((path) => path !== undefined);
}

/** Variables come from the environment, then from the `.env` files. */
export async function loadEnvironment(
  folder: string,
  options: Pick<EnvironmentOptions, 'dbcut' | 'warn'>,
): Promise<Environment> {
  const files: Record<string, string>[] = [];
  let unreadable: string | undefined;
  for (const path of findDotEnvFiles(folder)) {
    try {
      files.push((await import('dotenv')).parse(await readText(path)));
    } catch {
      // Someone else's .env higher up matters only if a variable turns out to be missing.
      unreadable = path;
    }
  }
  return new Environment({ ...options, files, unreadable });
}
