import { decodeJsonString } from '../../codec/json-strings.js';
import type { PathState } from './path-state.js';

/** Returns new JSON for a member's value. `name` is the key that it, or the array that holds it, stands under. */
type Change<Context> = (json: string, context: Context, name: string) => string;

/** An edit takes a member out, or gives new JSON for all of its value or for each string and number in it. */
export type MemberEdit<Context> =
  { kind: 'keep' | 'remove' } | { kind: 'whole' | 'scalars'; change: Change<Context>; changeKey?: Change<Context> };

type State<Context> = PathState<MemberEdit<Context>>;

const [QUOTE, BACKSLASH, COMMA, SPACE] = Buffer.from('"\\, ');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('{}[]');

const opens = (code: number): boolean => code === OPEN_OBJECT || code === OPEN_ARRAY;
const closes = (code: number): boolean => code === CLOSE_OBJECT || code === CLOSE_ARRAY;

function keyEditOf<Context>({ path }: State<Context>): Change<Context> | undefined {
  return path?.action.kind === 'scalars' ? path.action.changeKey : undefined;
}

/**
 * Changes some members of a valid JSON text, and copies all else as it is written. Parsing and printing it again would
 * round long numbers, move keys that are integers and drop repeated ones.
 */
export class JsonEditor<Context> {
  private at = 0;
  /** The result holds the text up to this position. */
  private copied = 0;
  private result = '';

  constructor(
    private readonly json: string,
    private readonly context: Context,
  ) {}

  edit(state: State<Context>): string {
    this.skipSpace();
    this.editValue(state, '');
    return this.result + this.json.slice(this.copied);
  }

  private editValue(state: State<Context>, name: string): void {
    const edit = state.path?.action;
    const start = this.at;
    const isContainer = opens(this.json.charCodeAt(start));
    if (isContainer && edit?.kind !== 'whole' && (state.leadsOn || edit?.kind === 'scalars')) {
      this.editMembers(state, name);
      return;
    }
    this.skipValue();
    if (edit === undefined || !('change' in edit)) return;
    const value = this.json.slice(start, this.at);
    if (value === 'null' || (edit.kind === 'scalars' && (value === 'true' || value === 'false'))) return;
    this.replace(start, this.at, edit.change(value, this.context, name));
  }

  private editMembers(state: State<Context>, name: string): void {
    const isObject = this.json.charCodeAt(this.at++) === OPEN_OBJECT;
    let previousEnd = 0;
    let hasKeptOne = false;
    this.skipSpace();
    for (let index = 0; !closes(this.json.charCodeAt(this.at)); index++) {
      const start = this.at;
      const isRemoved = isObject ? this.editProperty(state) : this.editMember(state.at(index), name);
      const end = this.at;
      const isLast = !this.skipComma();
      // A removed member takes the comma before it along, or the one after it if it would be the first.
      if (!isRemoved) hasKeptOne = true;
      else if (hasKeptOne) this.replace(previousEnd, end, '');
      else this.replace(start, isLast ? end : this.at, '');
      previousEnd = end;
    }
    this.at++;
  }

  /** Edits one key and its value, and tells whether they are to be removed. */
  private editProperty(object: State<Context>): boolean {
    const start = this.at;
    this.skipString();
    const key = this.json.slice(start, this.at);
    const name = decodeJsonString(key);
    const member = object.at(name);
    const keyEdit = keyEditOf(object) ?? keyEditOf(member);
    if (keyEdit && member.path?.action.kind !== 'remove') this.replace(start, this.at, keyEdit(key, this.context, ''));
    this.at = this.json.indexOf(':', this.at) + 1;
    this.skipSpace();
    return this.editMember(member, name);
  }

  /** Edits a value, or else passes over it and tells that it is to be removed. */
  private editMember(member: State<Context>, name: string): boolean {
    const isRemoved = member.path?.action.kind === 'remove';
    if (isRemoved) this.skipValue();
    else this.editValue(member, name);
    return isRemoved;
  }

  private replace(start: number, end: number, text: string): void {
    this.result += this.json.slice(this.copied, start) + text;
    this.copied = end;
  }

  /** Moves on to the next member or the closing bracket, and tells whether there was a comma. */
  private skipComma(): boolean {
    this.skipSpace();
    if (this.json.charCodeAt(this.at) !== COMMA) return false;
    this.at++;
    this.skipSpace();
    return true;
  }

  private skipSpace(): void {
    while (this.json.charCodeAt(this.at) <= SPACE) this.at++;
  }

  private skipString(): void {
    const { json } = this;
    let at = this.at + 1;
    for (let code = json.charCodeAt(at); code !== QUOTE; code = json.charCodeAt(at)) at += code === BACKSLASH ? 2 : 1;
    this.at = at + 1;
  }

  private skipValue(): void {
    const code = this.json.charCodeAt(this.at);
    if (code === QUOTE) this.skipString();
    else if (opens(code)) this.skipContainer();
    else this.skipLiteral();
  }

  private skipLiteral(): void {
    let code: number;
    do {
      code = this.json.charCodeAt(++this.at);
    } while (code > SPACE && code !== COMMA && !closes(code));
  }

  private skipContainer(): void {
    let depth = 0;
    do {
      const code = this.json.charCodeAt(this.at);
      if (code === QUOTE) this.skipString();
      else this.at++;
      if (opens(code)) depth++;
      else if (closes(code)) depth--;
    } while (depth > 0);
  }
}
