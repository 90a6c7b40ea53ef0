import { isJson } from '../../codec/json.js';
import { decodeJsonString } from '../../codec/json-strings.js';
import type { MaskRuleName, NamedRule } from '../../model/job.js';
import { type RealRow, Unmaskable } from '../masker.js';
import { constantJson } from '../rules/constant.js';
import type { ChangeText } from '../rules/text-masker.js';
import { JsonEditor, type MemberEdit } from './json-editor.js';
import { parsePath } from './parse-path.js';
import { type Path, PathState } from './path-state.js';

type ComputedRule = NamedRule & { rule: Exclude<MaskRuleName, 'keep' | 'null' | 'constant'> };

/** Prepares a rule as for a column of text or of numbers, of any length. */
export type PrepareRule = (rule: ComputedRule, holds: 'text' | 'numbers') => Promise<ChangeText>;

type Edit = MemberEdit<RealRow>;

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
/** Applications that encode a document twice store a JSON string with an object or array in it. */
const ENCODED_TWICE = /^\s*"\s*[{[]/;

function changeString(json: string, change: ChangeText, row: RealRow): string {
  const text = decodeJsonString(json);
  const changed = change(text, row);
  return changed === text ? json : JSON.stringify(changed);
}

/** A number stays one where its stand-in reads as a number. */
async function scalarsEdit(rule: ComputedRule, prepare: PrepareRule): Promise<Edit> {
  const changeText = await prepare(rule, 'text');
  const changeNumber = await prepare(rule, 'numbers');
  const change = (json: string, row: RealRow): string => {
    if (json[0] === '"') return changeString(json, changeText, row);
    const changed = changeNumber(json, row);
    return NUMBER.test(changed) ? changed : JSON.stringify(changed);
  };
  return { kind: 'scalars', change };
}

/** `redact` works as it does on a whole document: on keys too, not on numbers, and with each key as a hint to what follows. */
function redactEdit(redact: ChangeText): Edit {
  const change = (json: string, row: RealRow, name: string): string => {
    if (json[0] !== '"') return json;
    const pair = `[${JSON.stringify(name)},${json}]`;
    const redacted = redact(pair, row);
    return redacted === pair ? json : JSON.stringify(JSON.parse(redacted)[1]);
  };
  const changeKey = (key: string, row: RealRow): string => redact(`{${key}:0}`, row).slice(1, -':0}'.length);
  return { kind: 'scalars', change, changeKey };
}

/** Returns the edit of `json` in a path, which is for a string that holds a document of its own. */
function innerDocumentEdit(changeDocument: ChangeText): Edit {
  const change = (json: string, row: RealRow): string => {
    if (json[0] === '"') return changeString(json, changeDocument, row);
    throw new Unmaskable('a path with the rule json met a member that is not a string. Give the full paths instead');
  };
  return { kind: 'whole', change };
}

async function editFor(rule: NamedRule | 'remove', prepare: PrepareRule): Promise<Edit> {
  if (rule === 'remove') return { kind: 'remove' };
  const name = rule.rule;
  if (name === 'keep') return { kind: 'keep' };
  if (name === 'null' || name === 'constant') {
    const json = constantJson(rule.value ?? null);
    return { kind: 'whole', change: () => json };
  }
  const computed = { ...rule, rule: name };
  if (name === 'json') return innerDocumentEdit(await prepare(computed, 'text'));
  if (name === 'redact') return redactEdit(await prepare(computed, 'text'));
  if (name !== 'template') return scalarsEdit(computed, prepare);
  const fill = await prepare(computed, 'text');
  return { kind: 'whole', change: (json, row) => (json === '""' ? json : JSON.stringify(fill(json, row))) };
}

/** Text that is not JSON counts as one string, which only the path `$` can match. */
function changeOtherText(text: string, edit: Edit | undefined, row: RealRow): string {
  if (edit === undefined) {
    throw new Unmaskable(
      'a value is not valid JSON, so its members cannot be found. Add a path for such text, as in "$": "redact"',
    );
  }
  return 'change' in edit ? decodeJsonString(edit.change(JSON.stringify(text), row, '')) : text;
}

function editDocument(json: string, start: PathState<Edit>, row: RealRow): string {
  if (ENCODED_TWICE.test(json) && isJson(JSON.parse(json))) {
    return changeString(json.trim(), (inner) => editDocument(inner, start, row), row);
  }
  try {
    return new JsonEditor(json, row).edit(start);
  } catch (error) {
    if (error instanceof RangeError) throw new Unmaskable('a value is nested too deeply. Give it a constant instead');
    throw error;
  }
}

/** Implements `json`. */
export async function jsonMasker(rule: NamedRule, prepare: PrepareRule): Promise<ChangeText> {
  const paths: Path<Edit>[] = [];
  for (const [path, inner] of Object.entries(rule.paths ?? {})) {
    const action = await editFor(inner, prepare);
    // A path that cannot be read is a mistake in the config, so no row gets this far.
    paths.push({ steps: parsePath(path) ?? [], action, keeps: action.kind === 'keep' });
  }
  const start = PathState.of(paths);
  return (text, row) => {
    if (isJson(text)) return editDocument(text, start, row);
    return text === '' ? text : changeOtherText(text, start.path?.action, row);
  };
}
