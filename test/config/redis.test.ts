import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDir } from '../support/processes.ts';
import { load, refusal, SECRETS } from './support.ts';

function certificate() {
  const cwd = scratchDir('tls');
  const args = 'req -x509 -newkey ed25519 -nodes -subj /CN=test -keyout key -out cert';
  execFileSync('openssl', args.split(' '), { cwd, stdio: 'pipe' });
  return { cert: join(cwd, 'cert'), key: join(cwd, 'key') };
}

const { cert, key } = certificate();
const TLS = {
  REDIS_URL: 'rediss://redis.example',
  REDIS_TLS_CA_FILE: cert,
  REDIS_TLS_CERT_FILE: cert,
  REDIS_TLS_KEY_FILE: key,
};

test('TLS files are read at the start', () => {
  const pem = (file: string) => readFileSync(file, 'utf8').trim();
  expect(load({ ...SECRETS, ...TLS }).redis.tls).toEqual({ ca: pem(cert), cert: pem(cert), key: pem(key) });
});

test.each([
  [{ REDIS_URL: 'redis://redis.example' }, 'REDIS_URL: must begin with rediss'],
  [{ REDIS_TLS_CA_FILE: key }, 'REDIS_TLS_CA_FILE: must hold a certificate'],
  [{ REDIS_TLS_KEY_FILE: undefined }, 'set both, or neither'],
  [{ REDIS_TLS_KEY_FILE: certificate().key }, 'REDIS_TLS_KEY_FILE: is not the key of the certificate'],
])('TLS settings that cannot work are refused (%#)', (change, message) => {
  expect(refusal(() => load({ ...SECRETS, ...TLS, ...change }))).toContain(message);
});
