import { JsonEditor, type MemberEdit } from '../mask/json/json-editor.js';
import { parsePath } from '../mask/json/parse-path.js';
import { PathState } from '../mask/json/path-state.js';
import type { NamedRule } from '../model/job.js';
import { isDocument } from './value-texts.js';

/** The list takes the JSON of each member that an edit meets. */
type Edit = MemberEdit<string[]>;

const LEAVE: Edit = { kind: 'keep' };
const BLANK: Edit = { kind: 'scalars', change: () => '""' };
const COLLECT: Edit = {
  kind: 'scalars',
  change(json, members) {
    members.push(json);
    return json;
  },
};

function stateOf(paths: { path: string; action: Edit; keeps: boolean }[]): PathState<Edit> {
  return PathState.of(paths.map(({ path, action, keeps }) => ({ steps: parsePath(path) ?? [], action, keeps })));
}

/** Returns a function that gives the strings and numbers which a text has at a path, if it is JSON. */
export function memberReader(path: string): (text: string) => string[] {
  const state = stateOf([{ path, action: COLLECT, keeps: false }]);
  return (text) => {
    const members: string[] = [];
    if (isDocument(text)) new JsonEditor(text, members).edit(state);
    return members.map((json) => (json[0] === '"' ? JSON.parse(json) : json));
  };
}

/** Returns a function that empties the members which the rule `json` has made anew, or accepts with `keep`. */
export function settledMemberEraser({ paths = {} }: NamedRule): (text: string) => string {
  const state = stateOf(
    Object.entries(paths).map(([path, inner]) => {
      const name = inner === 'remove' ? inner : inner.rule;
      return { path, action: name === 'redact' || name === 'json' ? LEAVE : BLANK, keeps: name === 'keep' };
    }),
  );
  return (text) => {
    if (isDocument(text)) return new JsonEditor(text, []).edit(state);
    return state.path?.action === BLANK ? '' : text;
  };
}
