import type Sqlite from 'better-sqlite3';
import type { Scratch } from './scratch.js';

const PAGE_LENGTH = 1000;
/** An array keeps at most so many pages in memory, which is 4 MB. */
const PAGES_IN_MEMORY = 1000;

interface Page {
  integers: Int32Array;
  changed: boolean;
}

interface PageFile {
  write: Sqlite.Statement<[number, Buffer]>;
  read: Sqlite.Statement<[number], Buffer>;
}

/** An IntegerArray holds any number of 32-bit integers, of which only some stay in memory. One that was never set is 0. */
export class IntegerArray implements Iterable<number> {
  /** A smaller length takes integers off the end. They must be set anew before they are read again. */
  length = 0;
  private readonly pages = new Map<number, Page>();
  private file?: PageFile;

  constructor(
    private readonly scratch: Scratch,
    private readonly pagesInMemory = PAGES_IN_MEMORY,
  ) {}

  get(index: number): number {
    return this.pageOf(index).integers[index % PAGE_LENGTH];
  }

  set(index: number, value: number): void {
    const page = this.pageOf(index);
    page.integers[index % PAGE_LENGTH] = value;
    page.changed = true;
    if (index >= this.length) this.length = index + 1;
  }

  push(value: number): void {
    this.set(this.length, value);
  }

  pop(): number {
    return this.get(--this.length);
  }

  /** Yields the integers, with those that are pushed meanwhile. */
  *[Symbol.iterator](): Generator<number> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }

  private pageOf(index: number): Page {
    const number = Math.floor(index / PAGE_LENGTH);
    const held = this.pages.get(number);
    if (held) return held;
    const integers = this.pages.size < this.pagesInMemory ? new Int32Array(PAGE_LENGTH) : this.evictOldest();
    this.file?.read.get(number)?.copy(Buffer.from(integers.buffer));
    const page = { integers, changed: false };
    this.pages.set(number, page);
    return page;
  }

  /** Returns the page's memory, zeroed, to be used for another. */
  private evictOldest(): Int32Array {
    const [[number, { integers, changed }]] = this.pages;
    this.pages.delete(number);
    this.file ??= this.openFile();
    if (changed) this.file.write.run(number, Buffer.from(integers.buffer));
    return integers.fill(0);
  }

  private openFile(): PageFile {
    const { database, name } = this.scratch.createTable('number INTEGER PRIMARY KEY, page');
    return {
      write: database.prepare(`REPLACE INTO ${name} VALUES (?, ?)`),
      read: database.prepare<[number], Buffer>(`SELECT page FROM ${name} WHERE number = ?`).pluck(),
    };
  }
}
