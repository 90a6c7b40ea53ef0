// Random tables, links and rows. `dice` is described in scenarios.js.

const KEYS = {
  integer: { id: 'INTEGER' },
  text: { id: 'VARCHAR(8)' },
  composite: { id: 'INTEGER', part: 'VARCHAR(8)' },
  none: {},
};

/** Every table has `code`, a nullable unique key, and `weight` and `kind` for conditions to test. */
function drawTable(dice, name) {
  const keyTypes = KEYS[dice.pick(['integer', 'integer', 'text', 'composite', 'none'])];
  const key = Object.keys(keyTypes);
  const columns = [
    ...key.map((column) => ({ name: column, type: keyTypes[column], nullable: false })),
    { name: 'code', type: 'INTEGER', nullable: true },
    { name: 'weight', type: 'INTEGER', nullable: false },
    { name: 'kind', type: 'VARCHAR(8)', nullable: true },
  ];
  // Scattered numbers, so that key order is neither the order of insertion nor the same for text as for integers.
  const numbers = dice.distinctNumbers(dice.percent(5) ? 0 : dice.between(4, 12), 0, 15);
  const keyOf = (number) =>
    keyTypes.part
      ? { id: number % 4, part: `p${number >> 2}` }
      : { id: keyTypes.id === 'INTEGER' ? number - 2 : `k${number}` };
  const rows = numbers.map((number) => ({
    ...(key.length > 0 && keyOf(number)),
    code: dice.percent(key.length > 0 ? 10 : 40) ? null : (number * 7) % 16,
    weight: dice.between(0, 3),
    kind: dice.pick(['a', 'a', 'b', 'b', null]),
  }));
  return { name, key: key.length > 0 ? key : undefined, columns, rows };
}

function pointRow(dice, { columns, parent }, row) {
  const candidates = parent.rows.filter((candidate) => columns.every(({ target }) => candidate[target] !== null));
  const chosen = candidates.length > 0 && !dice.percent(4) ? dice.pick(candidates) : undefined;
  for (const { name, type, target, nullable } of columns) {
    const orphaned = type === 'INTEGER' ? 99 : 'gone';
    row[name] = nullable && dice.percent(20) ? null : (chosen?.[target] ?? orphaned);
  }
}

function drawLink(dice, name, child, parent, targets) {
  const nullable = dice.percent(60);
  const columns = targets.map((target) => ({
    name: `${name}_${target}`,
    type: parent.columns.find((column) => column.name === target).type,
    target,
    nullable: nullable && (targets.length === 1 || dice.percent(75)),
  }));
  // Reversed, so that a composite link's order differs from its table's.
  child.columns.push(...columns.toReversed());
  const link = { name, child, parent, columns, declared: dice.percent(80) };
  for (const row of child.rows) pointRow(dice, link, row);
  return link;
}

/** Two supplied links on one column, of which `kind` chooses. */
function drawPolymorphicLinks(dice, name, child, [first, second]) {
  const link = { ...drawLink(dice, name, child, first, ['code']), declared: false, where: "kind = 'a'" };
  const other = { ...link, parent: second, where: "kind <> 'a'" };
  for (const row of child.rows) if (row.kind === 'b') pointRow(dice, other, row);
  return [link, other];
}

/** A supplied link from a nullable column that lists some keys, with now and then a NULL or a key of no row. */
function drawArrayLink(dice, name, child, parent) {
  const target = parent.key?.length === 1 ? parent.key[0] : 'code';
  const { type } = parent.columns.find((column) => column.name === target);
  const column = { name: `${name}_${target}`, type, target, nullable: true, array: true };
  child.columns.push(column);
  const keys = [...parent.rows.map((row) => row[target]), null, type === 'INTEGER' ? 99 : 'gone'];
  for (const row of child.rows) {
    row[column.name] = dice.percent(15) ? null : Array.from({ length: dice.between(0, 3) }, () => dice.pick(keys));
  }
  const where = dice.percent(25) ? "kind = 'a'" : undefined;
  return { name, child, parent, columns: [column], declared: false, array: true, where };
}

export function drawDatabase(dice) {
  const tables = Array.from({ length: dice.between(3, 7) }, (_, index) => drawTable(dice, `t${index}`));
  const links = [];
  for (const [index, child] of tables.entries()) {
    // Mostly towards earlier tables, which gives deep chains and diamonds; the rest makes cycles and self-references.
    const drawParent = () => dice.pick(index > 0 && dice.percent(80) ? tables.slice(0, index) : tables);
    for (let count = dice.pick(index === 0 ? [0, 0, 1] : [0, 1, 1, 1, 2, 2, 2, 3]); count > 0; count--) {
      const name = `l${links.length}`;
      const parent = drawParent();
      if (dice.percent(12)) links.push(...drawPolymorphicLinks(dice, name, child, [parent, drawParent()]));
      else links.push(drawLink(dice, name, child, parent, parent.key && dice.percent(80) ? parent.key : ['code']));
    }
  }
  // The model sorts a keyless table by all its columns, and has no order for arrays.
  for (const child of tables.filter(({ key }) => key && dice.percent(25))) {
    links.push(drawArrayLink(dice, `l${links.length}`, child, dice.pick(tables)));
  }
  for (const table of tables.filter(({ key }) => !key)) {
    const repeatable = table.rows.filter(({ code }) => code === null);
    table.rows.push(...repeatable.filter(() => dice.percent(60)).map((row) => ({ ...row })));
  }
  return { tables, links };
}
