import type { Endpoint, ServerEndpoint } from '../model/endpoint.js';
import { ConfigError } from '../model/errors.js';
import { didYouMean } from '../util/did-you-mean.js';
import type { ValidConfig } from './config-shape.js';
import type { Environment } from './environment.js';
import { isKeywordForm, type Pair, parseKeywords, writeKeywords } from './keyword-form.js';
import { parseEndpoint, settleEndpoint } from './url.js';

type Side = 'source' | 'destination';

/** These match a URL up to its password, and then the password: in the login, or as an option. */
const PASSWORD_PLACES = [/^([^:]+:\/\/[^:@]*:)(\0+(?=@)|.*(?=@))/s, /^(.*[?&]password=)([^&]*)/is];

/** Turns the several ways of naming a database into endpoints. */
export class Connections {
  /** Each string is parsed once, so that it warns once and all its connections share what the first one learns. */
  private readonly parsed = new Map<string, Endpoint>();

  constructor(
    private readonly config: ValidConfig,
    private readonly folder: string,
    private readonly environment: Environment,
    private readonly warn: (message: string) => void,
  ) {}

  /** A flag wins over the file. Its relative path starts at the working folder. */
  side(side: Side, flag: string | undefined): Endpoint | undefined {
    if (flag !== undefined) return this.named(flag, `--${side}`, process.cwd());
    const { config } = this;
    const own = config[side];
    if (own !== undefined) return this.named(own, side);
    const dbcut = config.databases?.[`${side}_uri`];
    return dbcut ? this.named(dbcut, `databases.${side}_uri`) : this.fromConnectionInfo(side);
  }

  /** Resolves a name from `connections`, a URL or a path. `setting` is the key or flag that an error names. */
  named(text: string, setting: string, folder = this.folder): Endpoint {
    const endpoint = this.parsed.get(setting) ?? this.resolve(text, setting, folder);
    this.parsed.set(setting, endpoint);
    return endpoint;
  }

  private resolve(text: string, setting: string, folder: string): Endpoint {
    const { connections = {} } = this.config;
    if (Object.hasOwn(connections, text)) return this.fromUrl(connections[text], `connections.${text}`, this.folder);
    const known = Object.keys(connections);
    if (known.length > 0 && /^[\w-]+$/.test(text)) {
      const asFile = `For a SQLite file write ./${text}.`;
      throw new ConfigError(`${setting}: "${text}" is not in connections.${didYouMean(text, known)} ${asFile}`);
    }
    return this.fromUrl(text, setting, folder);
  }

  /** Fills in a URL's variables and parses it. The password is filled in apart, since it has rules of its own. */
  private fromUrl(text: string, setting: string, folder: string): Endpoint {
    if (isKeywordForm(text)) return this.fromKeywords(text, setting, folder);
    const { environment } = this;
    let filled = '';
    let rest = text;
    for (const place of PASSWORD_PLACES) {
      const [, before, password] = place.exec(this.blankReferences(rest)) ?? [];
      if (before === undefined) continue;
      const end = before.length + password.length;
      const written = rest.slice(before.length, end);
      const value = environment.expandPassword(written, setting);
      // A variable that is the login's whole password is taken as it is. DBcut's users escape theirs, as it demands.
      const isVerbatim = rest[end] === '@' && value !== written && environment.isOneReference(written);
      filled += environment.expand(rest.slice(0, before.length), setting);
      filled += isVerbatim && !this.config.databases ? encodeURIComponent(value) : value;
      rest = rest.slice(end);
    }
    return parseEndpoint(filled + environment.expand(rest, setting), folder, setting, this.warn);
  }

  /** Fills in each value by itself, so that a variable's spaces and quotes stay part of that value. */
  private fromKeywords(text: string, setting: string, folder: string): Endpoint {
    const { environment } = this;
    const pairs = parseKeywords(text, { setting }).map(([name, value]): Pair => {
      const isPassword = name.endsWith('password');
      return [name, isPassword ? environment.expandPassword(value, setting) : environment.expand(value, setting)];
    });
    return parseEndpoint(writeKeywords(pairs), folder, setting, this.warn);
  }

  /** Puts NULs in place of each reference, whose colons and signs are no part of the URL's own form. */
  private blankReferences(text: string): string {
    let blanked = text;
    for (const { start, end } of this.environment.references(text)) {
      blanked = blanked.slice(0, start) + '\0'.repeat(end - start) + blanked.slice(end);
    }
    return blanked;
  }

  /** Reads Condenser's form: `db_type` with `source_db_connection_info` or `destination_db_connection_info`. */
  private fromConnectionInfo(side: Side): Endpoint | undefined {
    const setting = `${side}_db_connection_info` as const;
    const info = this.config[setting];
    if (!info) return undefined;
    if (this.parsed.has(setting)) return this.parsed.get(setting);
    if (!this.config.db_type) throw new ConfigError(`db_type: is missing. With ${setting} give "postgres" or "mysql".`);
    const engine = this.config.db_type.startsWith('postgres') ? 'postgres' : 'mysql';
    const filled = (value: string | number | null | undefined): string | undefined =>
      this.environment.expand(String(value ?? ''), setting) || undefined;
    const port = filled(info.port);
    if (port !== undefined && !/^\d+$/.test(port)) throw new ConfigError(`${setting}.port: expected a number.`);
    const sslMode = filled(info.ssl_mode);
    const given: ServerEndpoint = {
      engine,
      host: filled(info.host),
      port: port === undefined ? undefined : Number(port),
      user: filled(info.user_name),
      password: this.environment.expandPassword(info.password ?? '', setting) || undefined,
      database: this.environment.expand(info.db_name, setting),
      options: sslMode ? { sslmode: sslMode } : {},
    };
    const written = { folder: this.folder, setting, warn: this.warn, scheme: engine, isJdbc: false };
    const endpoint = settleEndpoint(given, written);
    this.parsed.set(setting, endpoint);
    return endpoint;
  }
}
