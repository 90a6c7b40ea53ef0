import { DataError } from '../../../model/errors.js';
import type { Row } from '../../../model/values.js';
import type { MysqlSession } from '../session.js';

/** This code means that the server gave NULL for a result that is longer than max_allowed_packet. */
const TOO_LONG = '1301';
/**
 * These say that a character has no Unicode form, which the query tests for and then sends the stored bytes, or that
 * some syntax is deprecated, or that a slower plan was taken.
 */
const EXPECTED = ['1300', '1977', '3854', '1287', '1681', '1739', '3170'];

/** Reads the warnings of a source's queries. The server changes a value that it cannot compute, and only warns. */
export class SourceWarnings {
  private readonly told = new Set<string>();

  constructor(private readonly session: MysqlSession) {}

  /** Checks the warnings of the last statement. `subject` names what that statement read. */
  async check(subject: string): Promise<void> {
    if (this.session.streamWarnings === 0) return;
    const warnings = await this.session.query('SHOW WARNINGS');
    if (warnings.some(([, code]) => code === TOO_LONG)) {
      throw new DataError(
        `${subject}: a value, or one computed from it, is longer than the source's max_allowed_packet of ` +
          `${this.session.packetBytes} bytes, and would be read as NULL. Raise that, or use exclude_columns.`,
      );
    }
    for (const warning of warnings) this.passOn(subject, warning);
  }

  private passOn(subject: string, [level, code, message]: Row): void {
    const key = `${code} ${subject}`;
    if (level === 'Note' || EXPECTED.includes(String(code)) || this.told.has(key)) return;
    this.told.add(key);
    // What the server puts in quotes may be a stored value.
    const text = String(message).replace(/['"][\s\S]*/, '…');
    this.session.context.notice(`The source gave warning ${code} while reading ${subject}: ${text}`);
  }
}
