import { tokenize } from '../../codec/sql-lexer.js';
import type { Column, Schema, Table } from '../../model/schema.js';
import { withInputs } from '../../reflect/column-inputs.js';
import { type Finding, hardestKind } from './finding.js';
import { anywhere } from './places/json-members.js';

/** Returns the key that an expression such as `claims ->> 'mail'` or `json_extract(claims, '$.mail')` reads. */
function keyReadBy(expression: string, { engine }: Schema): string | undefined {
  if (!/->|#>|json/i.test(expression)) return undefined;
  const literals = tokenize(expression, engine).filter(({ kind }) => kind === 'string');
  return literals.flatMap(({ value }) => /([A-Za-z_]\w*)\W*$/.exec(value)?.[1] ?? []).at(-1);
}

function withMember(document: Finding | undefined, path: string, finding: Finding): Finding {
  const known = document?.place === 'json' ? document.members : [];
  const members = known.some((member) => member.path === path) ? known : [...known, { path, finding }];
  return { place: 'json', kind: hardestKind(members.map((member) => member.finding)), members };
}

/** A copy computes a generated column anew, so what is personal in it has to be masked in its inputs. */
export function moveToInputs(table: Table, schema: Schema, findings: Map<Column, Finding>): void {
  for (const column of table.columns) {
    const finding = findings.get(column);
    if (!finding || column.generated === undefined || column.generatedByApplication) continue;
    findings.delete(column);
    const inputs = withInputs([column], table, schema).filter(
      ({ generated, type }) => generated === undefined && ['text', 'json', 'bytes', 'any'].includes(type.kind),
    );
    const key = inputs.length === 1 && finding.place === 'whole' ? keyReadBy(column.generated, schema) : undefined;
    if (key !== undefined) {
      findings.set(inputs[0], withMember(findings.get(inputs[0]), anywhere(key), finding));
    } else if (finding.place !== 'vector' && !inputs.some((input) => findings.has(input))) {
      // The parts of a value, such as the two halves of an address of mail, are scrambled as a login is.
      const arePartsOfIt = inputs.length > 1 && finding.place === 'whole';
      for (const input of inputs) findings.set(input, arePartsOfIt ? { place: 'whole', kind: 'username' } : finding);
    }
  }
}
