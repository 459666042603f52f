import type { SiteConfig } from '../../config/config.ts';
import { toTag, withPrefix } from '../../purge/tags.ts';
import type { Guards } from '../auth.ts';
import { BULK_ABOVE } from '../limits.ts';
import { badField } from '../refusal.ts';
import { ADMIN, refusals, SIGNED } from '../schemas/common.ts';
import { purgeAnswer, purgeBody } from '../schemas/purge.ts';
import type { App, Services } from '../services.ts';
import { addSpellings, inField, ownPrefix, ownUrl, siteNamed } from '../sites.ts';
import { writeTicket } from '../ticket.ts';

/** People copy tags from response headers, where they have the prefix already. */
function fullTag({ tagPrefix }: SiteConfig, name: string): string {
  const prefix = withPrefix(tagPrefix, '');
  return prefix + toTag(name.toLowerCase().startsWith(prefix) ? name.slice(prefix.length) : name);
}

export function purgeRoutes(app: App, { config, dispatcher, ownership, pageIndex }: Services, guards: Guards): void {
  app.post('/api/v1/purge', {
    schema: {
      summary: 'Purge tags, URLs, prefixes or everything',
      tags: ['Purges'],
      security: [...ADMIN, ...SIGNED],
      body: purgeBody,
      response: { 202: purgeAnswer, ...refusals(400, 401, 409, 413, 503) },
    },
    preValidation: guards.adminOrSigned,
    async handler({ body, signer }, reply) {
      const site = signer?.site ?? siteNamed(config.sites, body.site);
      if (body.site !== undefined && body.site !== site.name)
        throw badField('site', 'is not the site whose secret signed this');
      const { tags = [], urls = [], prefixes = [], global = false } = body;
      const change = {
        cause: 'manual',
        tags: tags.map((tag) => fullTag(site, tag)),
        urls: urls.map((url, index) => inField(`urls[${index}]`, () => ownUrl(ownership, site, url))),
        prefixes: prefixes.map((prefix, index) =>
          inField(`prefixes[${index}]`, () => ownPrefix(ownership, site, prefix)),
        ),
        global,
      };
      await addSpellings(pageIndex, site, change);
      const accepted = tags.length + urls.length + prefixes.length + Number(global);
      const receipt = await dispatcher.submit({
        site,
        changes: [change],
        nonce: signer?.nonce,
        bulk: accepted > BULK_ABOVE,
      });
      reply.code(202);
      return {
        site: site.name,
        ticket: writeTicket({ site: site.name, ...receipt }),
        accepted,
        dry_run: site.targets.some(({ target }) => target.dryRun),
        notes: dispatcher.widenings(site, change),
      };
    },
  });
}
