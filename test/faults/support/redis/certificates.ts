import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchDir } from '../../../support/processes.ts';

export type Certificates = ReturnType<typeof createCertificates>;

/** A private authority, and a certificate from it for 127.0.0.1 that serves for both ends. */
export function createCertificates() {
  const cwd = scratchDir('tls');
  const create = (name: string, more = '') => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    const args = `req -x509 -days 1 -subj /CN=${name} -out ${name}.pem ${key}${more}`;
    execFileSync('openssl', args.split(' '), { cwd, stdio: 'pipe' });
  };
  create('authority');
  create('node', ' -CA authority.pem -CAkey authority.key -addext subjectAltName=IP:127.0.0.1');
  const [ca, cert, key] = ['authority.pem', 'node.pem', 'node.key'].map((file) => join(cwd, file));
  return { ca, cert, key, env: { REDIS_TLS_CA_FILE: ca, REDIS_TLS_CERT_FILE: cert, REDIS_TLS_KEY_FILE: key } };
}
