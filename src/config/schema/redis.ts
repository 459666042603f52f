import { createPrivateKey, X509Certificate } from 'node:crypto';
import type { RedisConfig } from '../../redis/connect.ts';
import { parseRedisUrl } from '../../redis/url.ts';
import { ConfigError } from '../error.ts';
import type { Environment } from '../sources/environment.ts';
import { check } from './check.ts';
import type { Settings } from './settings.ts';
import { parsedBy } from './values.ts';

export function redisConfig(settings: Settings, environment: Environment): RedisConfig {
  const { REDIS_URL: url, REDIS_PREFIX: prefix, REDIS_MIN_REPLICAS: minReplicas } = settings;
  if (url) check(parsedBy(parseRedisUrl), url, () => environment.label('REDIS_URL'));
  else if (minReplicas > 0)
    throw new ConfigError('REDIS_MIN_REPLICAS: needs REDIS_URL; the private Redis has no replica');

  const tls = tlsConfig(environment);
  if (tls && !/^rediss/i.test(url ?? '')) {
    throw new ConfigError('REDIS_URL: must begin with rediss, since a REDIS_TLS_*_FILE is set');
  }
  return { url, prefix, minReplicas, tls };
}

function tlsConfig(environment: Environment): RedisConfig['tls'] {
  const pem = (name: string, holds: string, parse: (text: string) => unknown): string | undefined => {
    const text = environment.file(name);
    try {
      if (text) parse(text);
    } catch {
      throw new ConfigError(`${environment.label(name)}: must hold ${holds} in PEM form`);
    }
    return text;
  };
  const ca = pem('REDIS_TLS_CA_FILE', 'a certificate', (text) => new X509Certificate(text));
  const cert = pem('REDIS_TLS_CERT_FILE', 'a certificate', (text) => new X509Certificate(text));
  const key = pem('REDIS_TLS_KEY_FILE', 'an unencrypted private key', createPrivateKey);
  if (!cert !== !key) throw new ConfigError('REDIS_TLS_CERT_FILE and REDIS_TLS_KEY_FILE: set both, or neither');
  if (cert && key && !new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    throw new ConfigError('REDIS_TLS_KEY_FILE: is not the key of the certificate in REDIS_TLS_CERT_FILE');
  }
  return ca || cert ? { ca, cert, key } : undefined;
}
