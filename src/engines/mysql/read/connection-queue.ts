import { EXACT_SETTINGS, type QuerySettings } from '../client-settings.js';
import { quoteText } from '../quoter.js';
import type { MysqlSession } from '../session.js';

/**
 * Gives a source's one connection to one task at a time, with the settings that the task needs. A run reads definitions
 * while it reads rows, and neither may meet the other's settings or warnings.
 */
export class ConnectionQueue {
  private settings = EXACT_SETTINGS;
  private last: Promise<void> = Promise.resolve();

  constructor(private readonly session: MysqlSession) {}

  /** Waits for the earlier turns to end, and returns the function that ends this one. */
  async begin(settings: QuerySettings): Promise<() => void> {
    const earlier = this.last;
    let end = (): void => undefined;
    this.last = new Promise((resolve) => {
      end = resolve;
    });
    await earlier;
    try {
      await this.apply(settings);
    } catch (error) {
      end();
      throw error;
    }
    return end;
  }

  async take<T>(settings: QuerySettings, task: () => Promise<T>): Promise<T> {
    const end = await this.begin(settings);
    try {
      return await task();
    } finally {
      end();
    }
  }

  private async apply(settings: QuerySettings): Promise<void> {
    const { sqlMode, timeZone } = settings;
    if (sqlMode === this.settings.sqlMode && timeZone === this.settings.timeZone) return;
    // Under EMPTY_STRING_IS_NULL, the empty mode can only be given as a number.
    await this.session.execute(
      `SET sql_mode = ${sqlMode ? quoteText(sqlMode) : 0}, time_zone = ${quoteText(timeZone)}`,
    );
    this.settings = settings;
  }
}
