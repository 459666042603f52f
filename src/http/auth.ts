import type { FastifyRequest, preValidationAsyncHookHandler, preValidationHookHandler } from 'fastify';
import type { SiteConfig } from '../config/config.ts';
import { nodeHashes } from '../signer/node-hashes.ts';
import { verify } from '../signer/signer.ts';
import { parseJson, rawBody } from './json-body.ts';
import { Refusal } from './refusal.ts';
import { senderOf } from './sender.ts';
import type { Services } from './services.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set when a site's secret signed the request. */
    signer: { site: SiteConfig; nonce: string } | null;
  }
}

/** Hooks that authenticate a request, and only then parse its body. */
export interface Guards {
  signed: preValidationHookHandler;
  /** ADMIN_TOKEN, or a dashboard session. */
  admin: preValidationAsyncHookHandler;
  adminOrSigned: preValidationAsyncHookHandler;
}

export function createGuards({ config: { sites }, access, contacts }: Services): Guards {
  const secrets = sites.flatMap((site) => site.secrets);
  const siteOfSecret = sites.flatMap((site) => site.secrets.map(() => site));

  function checkSignature(request: FastifyRequest): void {
    const content = { method: request.method, path: request.url.split('?', 1)[0] ?? '', body: rawBody(request) };
    const verification = verify(content, request.headers as Record<string, unknown>, secrets, { hashes: nodeHashes });
    if (!verification.valid) {
      const sender = verification.isWellFormed && senderOf(request);
      if (sender) contacts.refused(sender, verification.reason);
      throw new Refusal(401, verification.reason);
    }
    request.signer = { site: siteOfSecret[verification.secretIndex] as SiteConfig, nonce: verification.nonce };
  }

  return {
    signed(request, _reply, done) {
      // Webhooks that arrive together are then checked back to back, and not between socket reads that cool the caches.
      setImmediate(() => {
        try {
          checkSignature(request);
          // A body stays bytes until its signature holds, so the guard is what parses it. Signed routes always have one.
          request.body = parseJson(rawBody(request));
        } catch (error) {
          return done(error as Error);
        }
        done();
      });
    },
    async admin(request, reply) {
      await access.check(request, reply);
      parseBody(request);
    },
    async adminOrSigned(request, reply) {
      if ('x-signature' in request.headers) checkSignature(request);
      else await access.check(request, reply);
      parseBody(request);
    },
  };
}

export function signerOf({ signer }: FastifyRequest): NonNullable<FastifyRequest['signer']> {
  if (!signer) throw new Error('The route lacks its guard');
  return signer;
}

function parseBody(request: FastifyRequest): void {
  if (request.routeOptions.schema?.body) request.body = parseJson(rawBody(request));
}
