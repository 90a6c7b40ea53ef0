import test from 'ava';
import { findValues } from '../../dist/mask/finders/index.js';

const found = (text) => findValues(text).map(({ kind, start, end }) => [kind, text.slice(start, end)]);

const VALUES = {
  email: [
    'ann@corp.com',
    "Sean.O'Neil+shop@mail.corp.co.uk",
    'jürgen.müller@bücher.de',
    'иван@почта.рф',
    'ann%2Bshop%40corp.com',
    '4155552671@sms.corp.com',
  ],
  phone: [
    '+14155552671',
    '+1 (555) 123-4567',
    '+49 30 901820',
    '+44 (0)20 7946 0958',
    '(+33) 1 23 45 67 89',
    '+34\u00a0612\u00a0345\u00a0678',
    '0049 171 2345678',
    '(415) 555-2671',
    '1-415-555-2671',
    '415.555.2671',
    '020 7946 0958',
    '(030) 901820',
    '0171/2345678',
    '06.12.34.56.78',
    '06 12 34 56 78',
    '612 34 56 78',
    '(11) 91234-5678',
    '8 (925) 108-70-55',
  ],
  card: ['4111111111111111', '5500 0055 5555 5559', '4012-8888-8888-1881', '3782 822463 10005', '378282246310005'],
  iban: [
    'DE89370400440532013000',
    'GB82 WEST 1234 5698 7654 32',
    'FR14 2004 1010 0505 0001 3M02 606',
    'nl91abna0417164300',
    'BE68 5390 0754 7034',
  ],
  ip: [
    '203.0.113.7',
    '10.0.0.5',
    '2a02:8108:1c0:5e4::9f',
    'fe80::1',
    '64:ff9b:1:a0c:8d3:1319:8a2e:370',
    '2001:0DB8:85a3:0000:0000:8a2e:0370:7334',
  ],
};
const FRAMES = [
  '_',
  'See _.',
  '(_)',
  '"_", then',
  '<b>_</b>',
  'a\n_\nb',
  'x=_&y=1',
  '请联系_谢谢',
  '_ and more words',
  "'_'",
];

for (const [kind, values] of Object.entries(VALUES)) {
  test(`each ${kind} is found whole, whatever stands around it`, (t) => {
    for (const value of values) {
      for (const frame of FRAMES) t.deepEqual(found(frame.replace('_', value)), [[kind, value]], frame);
      for (const gap of [', ', ' ', ';', ',']) {
        t.deepEqual(found(value + gap + value).flat(), [kind, value, kind, value], value + gap + value);
      }
    }
  });
}

test('the words before a number decide a doubtful case', (t) => {
  t.deepEqual(found('Tel. 612345678'), [['phone', '612345678']]);
  t.deepEqual(found('call me at 555-2671 today'), [['phone', '555-2671']]);
  t.deepEqual(found('{"phone_number": "4155552671"}'), [['phone', '4155552671']]);
  t.deepEqual(found('Visa 4222222222222'), [['card', '4222222222222']]);
  t.deepEqual(found('login from 1.2.3.4'), [['ip', '1.2.3.4']]);
});

test('a value ends before the numbers that follow it', (t) => {
  t.deepEqual(found('4111 1111 1111 1111 123 12/29'), [['card', '4111 1111 1111 1111']]);
  for (const phone of ['+1 415 555 2671', '(415) 555-2671', '020 7946 0958']) {
    t.deepEqual(found(`call ${phone} 24 hours`), [['phone', phone]]);
  }
  t.deepEqual(found('+49 30 901820 2 times'), [['phone', '+49 30 901820']]);
  t.deepEqual(found('2024-03-09 10:30 020 7946 0958'), [['phone', '020 7946 0958']]);
  t.deepEqual(found('415-555-2671x12'), [['phone', '415-555-2671']]);
  t.deepEqual(found('http://203.0.113.7:8080/a'), [['ip', '203.0.113.7']]);
  t.deepEqual(found('[2001:db8::7]:443'), [['ip', '2001:db8::7']]);
  t.deepEqual(found('::ffff:203.0.113.7'), [['ip', '203.0.113.7']]);
  t.deepEqual(found('/stop?to=x%3Dann%40corp.com'), [['email', 'ann%40corp.com']]);
});

test('look-alikes are not found', (t) => {
  const harmless = [
    ...[
      'ORD-2024-000123',
      'Order 415-555-2671',
      'order no. 4111111111111111',
      '#4111111111111111',
      '112-4155552-6712345',
    ],
    ...['4155552671', '0012345678', '4111111111111112', '4006381333931', '1703440324000', 'ISBN 0-306-40615-2'],
    ...['1.2.3.4', 'v12.40.3.44', 'version 44.50.6.7', 'Chrome/120.0.6.71', '1.3.6.1.4.1.311', '10.0.19041.1'],
    ...['1.0.0+20130313144700', '127.0.0.1', '255.255.255.0', '300.1.1.1', 'react@18.2.0', 'logo@2x.png', '@ann.lee'],
    ...['2024-03-09 08:05:00+01:00', '01.02.2024 10:30', '01/02/2024 - 03/04/2024', '09-03-2024 1030', '2024:03:09'],
    ...['d41d8cd98f00b204e9800998ecf8427e', '41111111-1111-1111-8111-411111111111', '00:1a:2b:3c:4d:5e', 'dead::beef'],
    ...['+48.856614', '0.4111111111111111', '1 234 567 890', '€ 1.234.567,89', '02134-1234', 'DE00370400440532013000'],
    ...[
      'git@github.com:corp/app.git',
      'called 2024-03-09',
      '01.02.-03.04.2024',
      '+628.460.629',
      '9400 4111 1111 1111 1111 22',
      '2019 2020 2021 2022',
    ],
  ];
  t.deepEqual(
    harmless.filter((text) => found(text).length > 0),
    [],
  );
});

test('a value is still found after a long run of near misses', (t) => {
  for (const piece of ['a', 'a@', 'a.', '1', '1 ', '1.', '+1 ', '01-', '2001:', 'DE12 ', '(', '%40']) {
    t.deepEqual(found(`${piece.repeat(20_000)} or ann@corp.com`).at(-1), ['email', 'ann@corp.com']);
  }
});
