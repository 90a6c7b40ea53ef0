import type { Engine } from '../../model/engine.js';
import type { Table } from '../../model/schema.js';
import type { Run } from '../../pipeline/run.js';
import type { PackageDefaults } from './package-types.js';

interface WarningOptions {
  fileName: string;
  defaults: PackageDefaults;
  /** Tells whether Buldozer inserts a table's missing rows where this script stops. */
  isInsertedByBuldozer(table: Table): boolean;
}

interface ScriptWarnings {
  warnOfFrame(to: Engine): void;
  warnOfTables(written: Table[]): void;
}

/** Returns a task's hooks, which warn where a package's options may not do what its author expects. */
export function scriptWarnings({ fileName, defaults, isInsertedByBuldozer }: WarningOptions, run: Run): ScriptWarnings {
  return {
    warnOfFrame(to) {
      if (defaults.rollback) {
        run.warn(`${fileName} ends in ROLLBACK. Set Rollback="false" in ExtractConfig.xml to commit.`);
      }
      if (defaults.database && !to.sync.use) {
        run.warn(`TargetDatabase is left out, as ${to.title} has one database to a file.`);
      }
    },

    // Packages rely on Buldozer's own reading of ThrowExecptionIfNotExists, which is the opposite of its name.
    warnOfTables(written) {
      const tables = written.filter(isInsertedByBuldozer).map((table) => table.id);
      if (tables.length === 0) return;
      run.warn(
        `${fileName} stops if the destination lacks one of its rows of ${tables.join(', ')}, where Buldozer would insert ` +
          'that row. Set ThrowExecptionIfNotExists="false" in the SqlBuildStrategy to have it inserted.',
      );
    },
  };
}
