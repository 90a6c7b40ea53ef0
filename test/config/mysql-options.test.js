import test from 'ava';
import { parseEndpoint } from '../../dist/config/url.js';

function parse(query, scheme = 'mysql') {
  const warnings = [];
  const endpoint = parseEndpoint(`${scheme}://ann@db/shop?${query}`, '/app', 'source', (text) => warnings.push(text));
  return { ...endpoint, warnings };
}

const CA = { 'ssl-ca': '/app/ca.pem' };
const MEANINGS = [
  ['sslaccept=strict', 'VERIFY_IDENTITY'],
  ['sslaccept=strict&sslcert=ca.pem', 'VERIFY_IDENTITY', CA],
  ['sslaccept=accept_invalid_certs&sslcert=ca.pem', 'REQUIRED', CA],
  ['ssl={"rejectUnauthorized":true}', 'VERIFY_IDENTITY'],
  ['ssl={"rejectUnauthorized":false}', 'REQUIRED'],
  ['ssl={"ca":"ca.pem"}', 'VERIFY_CA', CA],
  ['tls=false', 'DISABLED', { 'get-server-public-key': 'true' }],
  ['ssl_verify_cert=true&ssl_ca=ca.pem', 'VERIFY_CA', CA],
  ['ssl_verify_cert=True&ssl_verify_identity=True&ssl_ca=ca.pem', 'VERIFY_IDENTITY', CA],
  ['useSSL=false&verifyServerCertificate=false', 'DISABLED', {}, 'jdbc:mysql'],
  ['useSSL=true', 'PREFERRED', {}, 'jdbc:mysql'],
  ['useSSL=true&requireSSL=true', 'REQUIRED', {}, 'jdbc:mysql'],
  ['useSSL=true&verifyServerCertificate=true', 'VERIFY_IDENTITY', {}, 'jdbc:mysql'],
  ['useSsl=true', 'VERIFY_IDENTITY', {}, 'jdbc:mariadb'],
  ['useSsl=true&trustServerCertificate=true', 'REQUIRED', {}, 'jdbc:mariadb'],
  ['useSsl=true&serverSslCert=ca.pem&disableSslHostnameVerification=true', 'VERIFY_CA', CA, 'jdbc:mariadb'],
  ['tls=true', 'VERIFY_IDENTITY'],
  ['tls=skip-verify', 'REQUIRED'],
  ['ssl_mode=required&sslverify=true&sslca=ca.pem', 'VERIFY_IDENTITY', CA],
  ['ssl_mode=required&sslcert=c&sslkey=k', 'required', { 'ssl-cert': '/app/c', 'ssl-key': '/app/k' }],
];

test("each tool's spelling of TLS becomes the mysql client's, which reads as itself", (t) => {
  for (const [query, mode, files, scheme] of MEANINGS) {
    const { options, warnings } = parse(query, scheme);
    t.deepEqual({ options, warnings }, { options: { 'ssl-mode': mode, ...files }, warnings: [] }, query);
    t.deepEqual(parse(new URLSearchParams(options)).options, options, query);
  }
});

test('an option that cannot be honoured is refused, and its value is not shown', (t) => {
  for (const query of [
    'sslidentity=planted',
    'trustCertificateKeyStorePassword=planted',
    'tls=planted',
    'ssl=planted',
    'ssl={"passphrase":"planted"}',
    'sslverify=planted',
    'protocol=planted',
    'read_default_file=planted',
    'ssl-mode=DISABLED&sslaccept=strict',
  ]) {
    t.notRegex(t.throws(() => parse(query), { message: /^source: / }, query).message, /planted/);
  }
});

test('options say where to go, tuning passes quietly, and the unknown gets a warning', (t) => {
  t.like(parse('socket=(/run/m.sock)&database=zoo&passwd=pw'), {
    host: '/run/m.sock',
    database: 'zoo',
    password: 'pw',
  });
  t.is(parse('socket=tmp/m.sock').host, '/app/tmp/m.sock');
  t.deepEqual(parse('connection_limit=5&parseTime=true&serverTimezone=UTC').warnings, []);
  t.regex(parse('colour=red').warnings[0], /"colour" is not known/);
});
