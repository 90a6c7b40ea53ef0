import { isDocument } from '../codec/inner-texts.js';
import { decodeJsonString } from '../codec/json-strings.js';
import { JsonEditor, type MemberEdit } from '../mask/json/json-editor.js';
import { parsePath } from '../mask/json/parse-path.js';
import { PathState } from '../mask/json/path-state.js';
import type { NamedRule } from '../model/job.js';
import { editsValue } from './row-rules.js';

/** A member is a string or a number in a document, with the tag of the path that decides it. */
export interface Member<Tag> {
  text: string;
  tag: Tag;
}

/** The paths are those of the rule `json`. A path with `keeps` loses a tie, as `keep` does there. */
interface TaggedPath<Tag> {
  path: string;
  tag: Tag;
  keeps?: boolean;
}

type Visit<Tag> = (member: Member<Tag>) => string | undefined;

/** Returns a function that visits the members which the paths decide, and replaces those for which the visit gives a text. */
function memberVisitor<Tag>(paths: TaggedPath<Tag>[]): (text: string, visit: Visit<Tag>) => string {
  const editOf = (tag: Tag): MemberEdit<Visit<Tag>> => ({
    kind: 'scalars',
    change(json, visit) {
      const changed = visit({ text: json[0] === '"' ? decodeJsonString(json) : json, tag });
      return changed === undefined ? json : JSON.stringify(changed);
    },
  });
  const state = PathState.of(
    paths.map(({ path, tag, keeps = false }) => ({ steps: parsePath(path) ?? [], action: editOf(tag), keeps })),
  );
  const whole = paths.find(({ path }) => path === '$');
  return function visitAll(text, visit) {
    if (!isDocument(text)) return (whole && visit({ text, tag: whole.tag })) ?? text;
    // Applications that encode a document twice store it as one string.
    if (text[0] === '"') return visitAll(JSON.parse(text), visit);
    try {
      return new JsonEditor(text, visit).edit(state);
    } catch (error) {
      // A document that is nested too deeply for the paths is still searched as text.
      if (error instanceof RangeError) return text;
      throw error;
    }
  };
}

/** Returns a function that gives the members which the paths decide in a text. Text that is not JSON has only the path `$`. */
export function memberReader<Tag>(paths: TaggedPath<Tag>[]): (text: string) => Member<Tag>[] {
  const visitAll = memberVisitor(paths);
  return (text) => {
    const members: Member<Tag>[] = [];
    visitAll(text, (member) => {
      members.push(member);
      return undefined;
    });
    return members;
  };
}

/** Returns the paths of the rule `json`, each with its rule as the tag. To remove a member hides as much as to set it to null. */
export function pathsOf({ paths = {} }: NamedRule): TaggedPath<NamedRule>[] {
  return Object.entries(paths).map(([path, inner]) => {
    const tag: NamedRule = inner === 'remove' ? { rule: 'null' } : inner;
    return { path, tag, keeps: tag.rule === 'keep' };
  });
}

/** Returns a function that empties the members which the rule `json` has made anew, or accepts with `keep`. */
export function settledMemberEraser(rule: NamedRule): (text: string) => string {
  const visitAll = memberVisitor(pathsOf(rule));
  return (text) => visitAll(text, ({ tag }) => (editsValue(tag) ? undefined : ''));
}
