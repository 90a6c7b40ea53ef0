import test from 'ava';
import { RawText } from '../../dist/model/values.js';
import { converterFor } from '../../dist/translate/converter.js';
import { fitsType } from '../../dist/translate/fits-type.js';
import { Misfit } from '../../dist/translate/misfit.js';
import { column, decimal, integer, mysql, postgres, sqlite, timestamp } from './support.js';

const misfit = (reason, nearest) => new Misfit(reason, nearest);

/** Returns the converter into a column of one engine, from a column of another. */
function into(engine, type, from = type) {
  const source = { column: column(from), engine: engine === postgres ? mysql : postgres };
  return converterFor(source, { column: column(type), engine });
}

test('numbers keep their value, or give the nearest one', (t) => {
  t.is(into(mysql, integer(8))('-128'), '-128');
  t.deepEqual(into(mysql, integer(8))('128'), misfit('is out of range for integer', '127'));
  t.deepEqual(into(mysql, decimal(4, 2))('-1.005'), misfit('has more decimals than decimal keeps', '-1.01'));
  t.deepEqual(into(mysql, { kind: 'float', bits: 64 })('NaN'), misfit('has no form in float'));
  t.deepEqual(into(mysql, integer(32), 'text')('007'), misfit('would lose its spelling as integer', '7'));
});

test('SQLite is handed numbers as numbers', (t) => {
  t.is(into(sqlite, integer(64))('9007199254740993'), 9007199254740993n);
  t.is(into(sqlite, { kind: 'float', bits: 64 })('0.5'), 0.5);
  t.is(into(sqlite, 'boolean')('t'), 1n);
});

test('text is cut between characters', (t) => {
  t.deepEqual(into(mysql, { kind: 'text', length: 2 })('😀é😀'), misfit('is longer than text allows', '😀é'));
  t.is(into(mysql, { kind: 'text', bytes: 7 })('😀é😀').nearest, '😀é');
  t.is(into(postgres, 'text')('a\0b').nearest, 'ab');
});

test('dates and times are held to the calendar, the range and the precision', (t) => {
  t.deepEqual(into(postgres, 'date')('2023-02-30'), misfit('is not a date in the calendar', '2023-02-28'));
  t.is(into(mysql, 'date')('infinity').nearest, '9999-12-31');
  t.is(into(mysql, timestamp(0, { epoch32: true }))('2040-01-01 00:00:00').nearest, '2038-01-19 03:14:07');
  t.is(into(mysql, timestamp(1))('2024-03-09 08:05:00.25').nearest, '2024-03-09 08:05:00.2');
  t.is(into(mysql, timestamp(0, { zoned: true }))('2024-03-09T01:00:00+02:30'), '2024-03-08 22:30:00');
  t.is(into(postgres, timestamp(3))('1700000000123').nearest, '2023-11-14 22:13:20.123');
  t.is(into(postgres, { kind: 'time', precision: 0 })('25:00:00').nearest, '24:00:00');
});

test('arrays become JSON, whatever their delimiter', (t) => {
  const array = (delimiter) => ({ kind: 'array', element: { kind: 'text' }, delimiter });
  t.is(into(mysql, 'json', array(','))('{{a,NULL},{"NULL","b,\\""}}'), '[["a",null],["NULL","b,\\""]]');
  t.is(into(mysql, 'json', array(';'))('{(1,2);(3,4)}'), '["(1,2)","(3,4)"]');
  t.is(into(mysql, 'json', array(','))('[0:1]={a,b}'), '"[0:1]={a,b}"');
});

test('an identical column needs no converter, except for literals and unchecked text', (t) => {
  const flag = { column: column('boolean'), engine: postgres };
  t.is(converterFor(flag, flag), undefined);
  t.is(converterFor(flag, flag, { fromLiteral: true })(1n), 't');
  const unchecked = { column: column('text', { uncheckedText: true }), engine: postgres };
  t.true(converterFor(unchecked, unchecked)(new RawText(Buffer.from([0xff]))) instanceof Misfit);
});

const NEW_VALUES = [
  { type: integer(8), fit: ['007', '-128'], refused: ['128', '1e1', '1.0'] },
  { type: { ...integer(16), range: [1901, 2155] }, fit: ['0', '1901'], refused: ['5', '2156'] },
  { type: decimal(4, 2), fit: ['1.500', '-99.99'], refused: ['100', '1.005', 'NaN'] },
  { type: { kind: 'float', bits: 32 }, fit: [String(1 / 3)], refused: ['1e39', 'Infinity'] },
  { type: { kind: 'date' }, fit: ['2024-02-29', '0000-01-01'], refused: ['2023-02-29', '0000-00-00'] },
  { type: { kind: 'time', precision: 0 }, fit: ['08:05', '24:00:00'], refused: ['24:00:01', '08:05:00.5'] },
  { type: { kind: 'time', precision: 0, duration: true }, fit: ['-838:59:59'], refused: ['839:00', '1:00:00.5'] },
  { type: timestamp(0, { epoch32: true }), fit: ['2024-03-09 08:05'], refused: ['0000-01-01 00:00:00'] },
  { type: { kind: 'json' }, fit: ['{"a": 1}'], refused: ['{'] },
];

test('a new value fits only if its column takes it as it is written', (t) => {
  for (const { type, fit, refused } of NEW_VALUES) {
    for (const text of fit) t.true(fitsType(text, type), `${text} as ${type.kind}`);
    for (const text of refused) t.false(fitsType(text, type), `${text} as ${type.kind}`);
  }
});
