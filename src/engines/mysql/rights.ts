import { codeOf, messageOf } from '../../model/errors.js';
import type { Table } from '../../model/schema.js';
import { WORK_PREFIX } from './catalog/work-prefix.js';
import { isPassingFailure } from './connection/unless-refused.js';
import { quote, quoteText } from './quoter.js';
import type { MysqlSession } from './session.js';

/** No table has this name, so only a right on the whole database covers it. */
const ABSENT = `${WORK_PREFIX}absent`;

const prepared = (sql: string): string => `PREPARE ${ABSENT} FROM ${quoteText(sql)}`;

/** A server checks the right before it looks for the table, so none of these statements changes anything. */
const QUESTIONS = {
  SELECT: (table: string) => prepared(`SELECT * FROM ${table}`),
  INSERT: (table: string, column: string) => prepared(`INSERT INTO ${table} (${column}) VALUES (NULL)`),
  UPDATE: (table: string, column: string) => prepared(`UPDATE ${table} SET ${column} = NULL`),
  DELETE: (table: string) => prepared(`DELETE FROM ${table}`),
  CREATE: (table: string) => prepared(`CREATE TABLE ${table} (id int PRIMARY KEY)`),
  'CREATE TEMPORARY TABLES': (table: string) => prepared(`CREATE TEMPORARY TABLE ${table} (id int PRIMARY KEY)`),
  REFERENCES: (table: string) => `ALTER TABLE ${table} ADD FOREIGN KEY (id) REFERENCES ${table} (id)`,
  ALTER: (table: string) => `ALTER TABLE ${table} COMMENT ''`,
  DROP: (table: string) => `DROP TABLE ${table}`,
};

export type Right = keyof typeof QUESTIONS;
export type RowRight = 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE';

/** New tables are made and filled under work names, and then renamed. */
export const TO_CREATE_TABLES: Right[] = ['SELECT', 'INSERT', 'CREATE', 'ALTER', 'DROP'];

/**
 * Asks the server what the session's user may do in one database. SHOW GRANTS would leave roles, patterns and partial
 * revokes to be worked out here.
 */
export class Rights {
  /** This is the server's message, once it has refused a question because it takes no writes. */
  readOnlyMessage?: string;
  private account?: string;
  private readonly answers = new Map<string, boolean>();

  constructor(
    readonly session: MysqlSession,
    readonly database: string,
  ) {}

  /** Returns those of the rights that the user does not have on the whole database. */
  async lacking<T extends Right>(rights: T[]): Promise<T[]> {
    const lacking: T[] = [];
    for (const right of rights) {
      if (await this.isDenied(QUESTIONS[right](this.nameOf(ABSENT), 'id'))) lacking.push(right);
    }
    return lacking;
  }

  /** Returns those of the rights that the user has neither on the database nor on this table. */
  async lackingOn(table: Table, rights: RowRight[]): Promise<RowRight[]> {
    const column = table.columns.findLast(({ generated }) => !generated) ?? table.columns[0];
    const lacking: RowRight[] = [];
    for (const right of await this.lacking(rights)) {
      if (await this.isDenied(QUESTIONS[right](this.nameOf(table.name), quote(column.name)))) lacking.push(right);
    }
    return lacking;
  }

  /** Returns the statement by which an administrator gives the user rights on a table, or else on the database. */
  async grantOf(rights: string[], table?: Table): Promise<string> {
    this.account ??= await this.readAccount();
    const scope = table ? this.nameOf(table.name) : `${quote(this.database)}.*`;
    return `GRANT ${rights.join(', ')} ON ${scope} TO ${this.account};`;
  }

  private async readAccount(): Promise<string> {
    const account = String((await this.session.query('SELECT current_user()'))[0][0]);
    const at = account.lastIndexOf('@');
    return `${quote(account.slice(0, at))}@${quote(account.slice(at + 1))}`;
  }

  private nameOf(table: string): string {
    return `${quote(this.database)}.${quote(table)}`;
  }

  private async isDenied(question: string): Promise<boolean> {
    const answer = this.answers.get(question) ?? (await this.ask(question));
    this.answers.set(question, answer);
    return answer;
  }

  private async ask(question: string): Promise<boolean> {
    try {
      await this.session.execute(question);
      return false;
    } catch (error) {
      if (isPassingFailure(error)) throw error;
      const code = codeOf(error) ?? '';
      if (/OPTION_PREVENTS|READ_ONLY/.test(code)) this.readOnlyMessage = messageOf(error);
      return /DENIED/.test(code);
    }
  }
}
