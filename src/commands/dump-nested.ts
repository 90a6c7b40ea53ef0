import { splitByQuery } from '../cache/split-by-query.js';
import { fitForJson } from '../dump/json.js';
import { Nester, nestedDocument } from '../dump/nester.js';
import { type Output, writeOutput } from '../files/output.js';
import { type Extraction, mapNestingData, type TableData } from '../model/extraction.js';
import type { Job } from '../model/job.js';
import type { Link } from '../model/link.js';
import type { Table } from '../model/schema.js';
import type { Tree } from '../model/walk.js';
import type { Compiled } from '../pipeline/compile.js';
import { type CompiledPart, compileParts, extractionSetOf, showQueryTrees } from '../pipeline/compile-parts.js';
import { noticeUnmasked } from '../pipeline/notice-unmasked.js';
import type { Run } from '../pipeline/run.js';
import { walkSource } from '../pipeline/walk-source.js';
import { planQueryTree } from '../subset/compile/queries/plan-query-tree.js';
import { warnOfUserSql } from './dump.js';

interface NestedPart {
  part: CompiledPart;
  nester: Nester;
}

/** Returns a tree for each root. A query has its own, and a target gets one that follows every link to any depth. */
function treesOf({ walk, trees }: Compiled): Tree[] {
  if (trees.length > 0) return trees;
  const unbounded = {
    backrefDepth: Number.POSITIVE_INFINITY,
    joinDepth: Number.POSITIVE_INFINITY,
    include: new Set<Table>(),
    exclude: new Set<Table>(),
  };
  return walk.nodes.flatMap(({ table, roots }) => roots.map(() => planQueryTree(table, walk.graph, unbounded).tree));
}

/** Swaps a tree's links for the extraction's. A cached extraction has link objects of its own, in the graph's order. */
function rebindLinks({ node, branches }: Tree, graphLinks: Link[], ownLinks: Link[]): Tree {
  return {
    node,
    branches: branches.map(({ edge, tree }) => ({
      edge: { ...edge, link: ownLinks[graphLinks.indexOf(edge.link)] },
      tree: rebindLinks(tree, graphLinks, ownLinks),
    })),
  };
}

/**
 * Checks the job, and returns its queries that have rows. Unlike `runPipeline`, this does not unite them: each is
 * extracted only when the one before it has been written.
 */
async function openNestedParts(job: Job, run: Run): Promise<AsyncIterable<NestedPart>> {
  warnOfUserSql(job, run);
  const cache = extractionSetOf(
    job,
    { parts: splitByQuery(job.rows), ordered: true, nesting: true, native: false },
    run,
  );
  const lookup = await cache.lookUp();
  const parts = await compileParts(job, lookup, run);

  async function* extractParts(): AsyncGenerator<NestedPart> {
    let written: Extraction | undefined;
    for (const part of parts) {
      const { compiled } = part;
      showQueryTrees(part, job, run);
      const extraction = run.track(
        await cache.extract(part, lookup, async (source, options) => {
          return (await walkSource(compiled, source, { ...options, testsMasks: true }, run)).extraction;
        }),
      );
      const links = [...extraction.links.keys()];
      const trees = treesOf(compiled).map((tree) => rebindLinks(tree, compiled.walk.graph.links, links));
      if (extraction.noRootMatched) {
        run.warn(`No row of ${trees[0].node.table.id} matched.`);
        continue;
      }
      const policy = run.misfitPolicy(extraction, job.load.onMisfit);
      const fit = (data: TableData): TableData => fitForJson(data, policy);
      const fitted = { ...extraction, tables: extraction.tables.map(fit), ...mapNestingData(extraction, fit) };
      yield { part, nester: new Nester(fitted, trees, run.scratch) };
      written = extraction;
    }
    if (written) await noticeUnmasked(job, written, run);
  }
  return extractParts();
}

/** Writes DBcut's nested JSON as one array. The caller has claimed the output. */
export async function dumpNested(job: Job, output: Output, run: Run): Promise<void> {
  const parts = await openNestedParts(job, run);
  async function* nesters(): AsyncGenerator<Nester> {
    for await (const { nester } of parts) yield nester;
  }
  run.cutShort = !(await writeOutput(output, nestedDocument(nesters()), run.signal));
}

/** Names a query's file for its table and its cache key. */
function fileNameOf({ compiled, key }: CompiledPart): string {
  const table = compiled.walk.nodes[0].table.id.replace(/[^\p{L}\p{N}_.-]|^\./gu, '_');
  return `${table}-${key.slice(0, 40)}.json`;
}

/** Writes DBcut's nested JSON as one file for each query, in the working folder. */
export async function dumpNestedFiles(job: Job, run: Run): Promise<void> {
  for await (const { part, nester } of await openNestedParts(job, run)) {
    const file = fileNameOf(part);
    run.files.claim(file, file);
    await writeOutput(file, nestedDocument([nester]), run.signal);
    run.notice(`Wrote ${file}.`);
  }
}
