// The check of the destination's catalog after a load. A routine that the user's SQL calls does the damage out of sight.
import { subset, trySubset, wholeTables } from '../support/cli.js';
import { createDatabase } from '../support/databases.js';
import { testEngines, testPairs } from '../support/engines.js';

const WARNING = "The copy's schema is not as it was meant to be: ";

const counter = { postgres: 'serial', mysql: 'INT AUTO_INCREMENT', sqlite: 'INTEGER' };
const tables = (engine) => `
  CREATE TABLE racks (id ${counter[engine]} PRIMARY KEY, label VARCHAR(20) NOT NULL DEFAULT 'new', depth INT DEFAULT 3,
    CONSTRAINT deep_enough CHECK (depth > 0));
  CREATE INDEX racks_by_label ON racks (label);
  CREATE TABLE bins (id INT PRIMARY KEY, rack_id INT, note VARCHAR(30),
    CONSTRAINT bin_rack FOREIGN KEY (rack_id) REFERENCES racks (id) ON DELETE CASCADE);
  CREATE TABLE slots (id INT PRIMARY KEY, bin_id INT, CONSTRAINT slot_bin FOREIGN KEY (bin_id) REFERENCES bins (id));
  CREATE TABLE spares (id INT PRIMARY KEY);
  CREATE VIEW rack_ids AS SELECT id FROM racks;
  INSERT INTO racks (label) VALUES ('a'), ('b'), ('c'), ('d');`;

const COMMON_DAMAGE = `ALTER TABLE racks DROP CONSTRAINT deep_enough;
  ALTER TABLE racks ALTER depth SET DEFAULT 4;
  ALTER TABLE bins DROP CONSTRAINT bin_rack;
  ALTER TABLE bins ADD CONSTRAINT bin_rack FOREIGN KEY (rack_id) REFERENCES racks (id);
  ALTER TABLE bins DROP COLUMN note;
  ALTER TABLE slots DROP CONSTRAINT slot_bin;
  DROP TABLE spares;
  DROP VIEW rack_ids;`;

const DAMAGE = {
  postgres: `CREATE PROCEDURE damage() LANGUAGE plpgsql AS $$ BEGIN ${COMMON_DAMAGE}
    DROP INDEX racks_by_label;
    ALTER TABLE racks ALTER label TYPE varchar(5), ALTER label DROP NOT NULL;
    ALTER TABLE slots DROP CONSTRAINT slots_pkey;
    ALTER SEQUENCE racks_id_seq RESTART WITH 2; END $$`,
  mysql: `DELIMITER //
    CREATE PROCEDURE damage() BEGIN ${COMMON_DAMAGE}
    DROP INDEX racks_by_label ON racks;
    ALTER TABLE racks MODIFY label VARCHAR(5) DEFAULT 'new';
    ALTER TABLE slots DROP PRIMARY KEY;
    ALTER TABLE racks AUTO_INCREMENT = 2; END //`,
};

/** On MySQL the user's SQL needs a second database, which an ordinary user may not create. */
async function ownPair(t, from, to) {
  return { source: await createDatabase(t, from, tables(from)), destination: await createDatabase(t, to) };
}

const differencesIn = ({ warnings }) =>
  warnings.filter((text) => text.startsWith(WARNING)).flatMap((text) => text.slice(WARNING.length, -1).split('; '));

testEngines(
  'whatever a copy lacks without a word is named after the load',
  async (t, engine) => {
    const pair = await ownPair(t, engine, engine);
    await pair.source.run(DAMAGE[engine]);
    const roots = [{ table: 'racks', where: 'id = 1' }];
    const { status, report } = await trySubset(t, {
      ...pair,
      initial_targets: roots,
      post_subset_sql: ['CALL damage()'],
    });
    const text = engine === 'postgres' ? 'character varying' : 'varchar';
    t.is(status, 0);
    t.deepEqual(differencesIn(report).sort(), [
      'bins.note is missing',
      'check deep_enough on racks is missing',
      'index racks_by_label on racks is missing',
      'link bins.rack_id → racks has other actions',
      'link slots.bin_id → bins is missing',
      'racks.depth has another default',
      'racks.id counts on from 2, not from 5',
      'racks.label allows NULL',
      `racks.label is ${text}(5), not ${text}(20)`,
      'table spares is missing',
      'the primary key of slots is missing',
      'view rack_ids is missing',
    ]);
  },
  ['postgres', 'mysql'],
);

testPairs(
  "a whole copy gets no such warning, nor does a change that the user's SQL spells out",
  async (t, from, to) => {
    const pair = await ownPair(t, from, to);
    const { report } = await subset(t, { ...pair, ...wholeTables('racks'), post_subset_sql: ['DROP TABLE spares'] });
    t.deepEqual(differencesIn(report), []);
    t.deepEqual(await pair.destination.tables(), ['bins', 'racks', 'slots']);
  },
);
