import { workingFolder } from '../explain/working-folder.js';
import { nameDatabase } from '../support/databases.js';
import { testWith } from '../support/engines.js';
import { createSample } from '../support/samples.js';

const SAMPLES = { postgres: ['chinook', 'pagila'], mysql: ['chinook', 'sakila'], sqlite: ['chinook', 'sakila'] };

for (const [engine, names] of Object.entries(SAMPLES)) {
  for (const name of names) {
    testWith(
      [engine, 'sqlite', 'samples'],
      `${engine}: init and a run give a masked slice of ${name}, and scan finds it clean`,
      async (t) => {
        const source = await createSample(t, name, engine);
        const copy = nameDatabase(t, 'sqlite');
        const { run } = workingFolder(t);
        await run(['init', '--source', '${URL}', '--destination', copy.url], { URL: source.url });
        await run([], { URL: source.url });
        t.regex(await run(['scan'], { URL: source.url }), /^No column holds/);

        const customers = (await source.tables()).find((table) => /^customer$/i.test(table));
        const [real, copied] = await Promise.all(
          [source, copy].map((side) => side.column(`SELECT email FROM ${customers}`)),
        );
        t.true(copied.length >= 5 && copied.length < real.length / 2);
        t.false(copied.some((email) => real.includes(email)));
        t.deepEqual(await copy.danglingLinks(), []);
      },
    );
  }
}
