import { hash, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest, preValidationHookHandler } from 'fastify';
import type { Config, SiteConfig } from '../config/config.ts';
import { nodeHashes } from '../signer/node-hashes.ts';
import { verify } from '../signer/signer.ts';
import { parseJson, rawBody } from './json-body.ts';
import { Refusal } from './refusal.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set when a site's secret signed the request. */
    signer: { site: SiteConfig; nonce: string } | null;
  }
}

/** Hooks that authenticate a request, and only then parse its body. */
export interface Guards {
  signed: preValidationHookHandler;
  admin: preValidationHookHandler;
  adminOrSigned: preValidationHookHandler;
}

export function createGuards({ sites, adminToken }: Config): Guards {
  const secrets = sites.flatMap((site) => site.secrets);
  const siteOfSecret = sites.flatMap((site) => site.secrets.map(() => site));
  const tokenDigest = hash('sha256', adminToken, 'buffer');

  function checkSignature(request: FastifyRequest): void {
    const content = { method: request.method, path: request.routeOptions.url ?? '', body: rawBody(request) };
    const verdict = verify(content, request.headers as Record<string, unknown>, secrets, { hashes: nodeHashes });
    if (!verdict.valid) throw new Refusal(401, verdict.reason);
    request.signer = { site: siteOfSecret[verdict.secretIndex] as SiteConfig, nonce: verdict.nonce };
  }

  function checkAdmin(request: FastifyRequest): void {
    const token = /^Bearer +(\S.*)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!token) throw new Refusal(401, 'Send the header "Authorization: Bearer" with ADMIN_TOKEN');
    if (!timingSafeEqual(hash('sha256', token, 'buffer'), tokenDigest))
      throw new Refusal(401, 'The token is not ADMIN_TOKEN');
  }

  const guard =
    (check: (request: FastifyRequest) => void): preValidationHookHandler =>
    (request, _reply, done) => {
      check(request);
      if (request.routeOptions.schema?.body) request.body = parseJson(rawBody(request));
      done();
    };

  return {
    signed: guard(checkSignature),
    admin: guard(checkAdmin),
    adminOrSigned: guard((request) =>
      'x-signature' in request.headers ? checkSignature(request) : checkAdmin(request),
    ),
  };
}
