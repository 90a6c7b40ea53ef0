import { fitForJson } from '../dump/json.js';
import { Nester, nestedDocument } from '../dump/nested.js';
import { type Output, writeOutput } from '../files/output.js';
import { mapNestingData, type TableData } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { Tree } from '../model/walk.js';
import type { Compiled } from '../pipeline/compile.js';
import { openExtractionSet, type Part, queryByQuery } from '../pipeline/extraction-set.js';
import type { Run } from '../pipeline/run.js';
import { planTree } from '../subset/compile/queries/tree.js';
import { warnOfUserSql } from './dump.js';

const ANY_DEPTH = { backrefDepth: Number.POSITIVE_INFINITY, joinDepth: Number.POSITIVE_INFINITY };

/** A tree for each root, over the extraction's own links. Targets have none, so each gets one without depths. */
function treesOf({ walk, trees }: Compiled, links: Iterable<Link>): Tree[] {
  const { graph } = walk;
  const none = { include: new Set<Table>(), exclude: new Set<Table>() };
  const planned =
    trees.length > 0
      ? trees
      : walk.nodes.flatMap(({ table, roots }) => roots.map(() => planTree(ANY_DEPTH, table, graph, none).tree));
  // A cached extraction has link objects of its own, in the same order.
  const own = [...links];
  const rebind = ({ node, branches }: Tree): Tree => ({
    node,
    branches: branches.map(({ edge, tree }) => ({
      edge: { ...edge, link: own[graph.links.indexOf(edge.link)] },
      tree: rebind(tree),
    })),
  });
  return planned.map(rebind);
}

/** DBcut's nested JSON: one array in `output`, or without one a file for each query in the working folder. */
export async function dumpNested(job: Job, output: Output | undefined, run: Run): Promise<void> {
  warnOfUserSql(job, run);
  const { parts } = await openExtractionSet(
    job,
    { parts: queryByQuery(job.rows), ordered: true, nesting: true, native: false, dumping: true },
    run,
  );
  const nesterOf = async (part: Part): Promise<Nester | undefined> => {
    const extraction = run.track(await part.extract());
    const policy = run.misfitPolicy(extraction, job.load.onMisfit);
    const fit = (data: TableData): TableData => fitForJson(data, policy);
    const fitted = { ...extraction, tables: extraction.tables.map(fit), ...mapNestingData(extraction, fit) };
    const trees = treesOf(part.compiled, extraction.links.keys());
    if (!extraction.noRootMatched) return new Nester(fitted, trees, run.scratch);
    run.warn(`No row of ${trees[0].node.table.id} matched.`);
    return undefined;
  };

  if (output !== undefined) {
    async function* nesters(): AsyncGenerator<Nester> {
      for (const part of parts) yield* [await nesterOf(part)].filter((nester) => nester !== undefined);
    }
    run.cutShort = !(await writeOutput(output, nestedDocument(nesters()), run.signal));
    return;
  }
  for (const part of parts) {
    const nester = await nesterOf(part);
    if (!nester) continue;
    const file = `${part.compiled.walk.nodes[0].table.id.replace(/[^\p{L}\p{N}_.-]|^\./gu, '_')}-${part.key.slice(0, 40)}.json`;
    run.files.claim(file, file);
    await writeOutput(file, nestedDocument([nester]), run.signal);
    run.notice(`Wrote ${file}.`);
  }
}
