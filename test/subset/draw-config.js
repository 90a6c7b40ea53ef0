// A random config for a drawn database, kept to where the rules give exactly one answer.
import { joinedTo, rolesOf } from './model.js';
import { CONDITIONS, ORDERS } from './model-rows.js';

const namesOf = (items) => items.map(({ name }) => name);
const FILTERS = Object.keys(CONDITIONS).filter((condition) => condition !== 'weight > 9');

function drawTarget(dice, table) {
  return {
    table: table.name,
    where: dice.percent(70) ? dice.pick(dice.percent(15) ? Object.keys(CONDITIONS) : FILTERS) : undefined,
    // How a NULL is spelled in the sampled text is left open, and keyless tables here have NULLs.
    percent: table.key && dice.percent(35) ? dice.pick([30, 50, 62.5, 100]) : undefined,
    ...(dice.percent(35) && { limit: dice.between(1, 4), order_by: dice.pick([undefined, ...Object.keys(ORDERS)]) }),
  };
}

function drawBreaks(dice, links) {
  const pairs = new Set(
    links.filter(() => dice.percent(14)).map(({ child, parent }) => `${child.name} ${parent.name}`),
  );
  return [...pairs]
    .map((pair) => pair.split(' '))
    .map(([fk_table, target_table]) => ({ fk_table, target_table, preserve_fk_opportunistically: dice.percent(50) }));
}

/** A cap has one outcome only where a table's rows arrive all at once: not round by round, nor in two ways. */
function drawCaps(dice, { tables, config }, roles) {
  const arrivesAtOnce = (table) => {
    const links = roles.counting.filter(({ child }) => child === table);
    const ways = [roles.targets.includes(table), roles.passthrough.includes(table), links.length > 0].filter(Boolean);
    const walks =
      config.child_rows === 'owned' ? roles.targets.filter((target) => roles.below([target]).has(table)) : [];
    const isAttached = roles.attaching.some(({ child }) => child === table);
    return ways.length <= 1 && walks.length <= 1 && !links.some(roles.isOnCycle) && !isAttached;
  };
  if (dice.percent(55)) return dice.pick([undefined, 'ALL']);
  if (tables.every(arrivesAtOnce) && dice.percent(50)) return dice.between(1, 5);
  const chosen = tables.filter((table) => arrivesAtOnce(table) && dice.percent(60));
  return Object.fromEntries(chosen.map(({ name }) => [name, dice.between(1, 4)]));
}

/** Whether a broken link or an excluded table still joins two tables is left open. */
function disconnectionIsClear({ tables, links }, { targets, passthrough, intact, excluded }) {
  const [narrow, wide] = [intact, links].map((joining) => joinedTo([...targets, ...passthrough], joining));
  return tables.every((table) => excluded.includes(table) || narrow.has(table) === wide.has(table));
}

/** Names one column of some links, the later links first, as they would otherwise lose a tie. */
function drawOwners(dice, { tables, links }) {
  const entries = tables.map((table) => {
    const named = links.filter(({ child }) => child === table && dice.percent(50));
    return [table.name, named.map(({ columns }) => dice.pick(columns).name).toReversed()];
  });
  return Object.fromEntries(entries.filter(([, columns]) => columns.length > 0));
}

function drawAttachingColumns(dice, links) {
  return links.filter(() => dice.percent(4)).map(({ child, columns }) => `${child.name}.${columns[0].name}`);
}

/** `rules` are the values of `child_rows` to draw from. */
export function drawConfig(dice, { tables, links }, rules) {
  const targets = [dice.pick(tables.slice(0, 2)), ...(dice.percent(35) ? [dice.pick(tables)] : [])];
  const excluded = tables.filter((table) => !targets.includes(table) && dice.percent(8));
  const someTables = (percent) => tables.filter((table) => !excluded.includes(table) && dice.percent(percent));
  const config = {
    initial_targets: targets.map((table) => drawTarget(dice, table)),
    seed: dice.pick([undefined, 1, 42]),
    child_rows: dice.pick(rules),
    owners: dice.percent(70) ? drawOwners(dice, { tables, links }) : undefined,
    outside_parents: dice.pick([undefined, undefined, 'take', 'null', 'null', 'fail']),
    excluded_tables: namesOf(excluded),
    passthrough_tables: namesOf(someTables(8)),
    attached_tables:
      excluded.length === 0 && dice.percent(5)
        ? ['*']
        : [...namesOf(someTables(10)), ...drawAttachingColumns(dice, links)],
    upstream_filters: [
      ...someTables(12).map(({ name }) => ({ table: name, condition: dice.pick(FILTERS) })),
      ...(dice.percent(12)
        ? [{ column: dice.pick(dice.pick(tables).columns).name, condition: dice.pick(FILTERS) }]
        : []),
    ],
    dependency_breaks: drawBreaks(dice, links),
    fk_augmentation: links
      .filter(({ declared }) => !declared)
      .map(({ child, parent, columns, where }) => ({
        fk_table: child.name,
        fk_columns: namesOf(columns),
        target_table: parent.name,
        target_columns: columns.map(({ target }) => target),
        where,
      })),
  };
  const roles = rolesOf({ tables, links, config });
  config.max_rows_per_table = drawCaps(dice, { tables, config }, roles);
  config.keep_disconnected_tables = disconnectionIsClear({ tables, links }, roles) && dice.percent(40);
  return config;
}
