import type { SiteConfig } from '../../config/config.ts';
import { toTag, withoutPrefix, withPrefix } from '../../purge/tags.ts';
import { normaliseUrl } from '../../purge/urls.ts';
import type { Guards } from '../auth.ts';
import { addressIn, guessFrom } from '../guesses.ts';
import { BULK_ABOVE } from '../limits.ts';
import { badField } from '../refusal.ts';
import { ADMIN, refusals, SIGNED } from '../schemas/common.ts';
import { purgeAnswer, purgeBody } from '../schemas/purge.ts';
import type { App, Services } from '../services.ts';
import { addSpellings, inField, ownPrefix, ownUrl, siteNamed } from '../sites.ts';
import { writeTicket } from '../ticket.ts';

function fullTag({ tagPrefix }: SiteConfig, name: string): string {
  return withPrefix(tagPrefix, toTag(withoutPrefix(tagPrefix, name)));
}

export function purgeRoutes(app: App, services: Services, guards: Guards): void {
  const { config, dispatcher, ownership, pageIndex, history } = services;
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
      const guesses = body.guess ? await addGuesses(services, site, tags, change) : [];
      await addSpellings(pageIndex, site, change);
      const accepted = tags.length + urls.length + prefixes.length + Number(global);
      const receipt = await dispatcher.submit({
        site,
        changes: [change],
        nonce: signer?.nonce,
        bulk: accepted > BULK_ABOVE,
      });
      history.noteManualPurge(site.name, change);
      reply.code(202);
      return {
        site: site.name,
        ticket: writeTicket({ site: site.name, ...receipt }),
        accepted,
        dry_run: site.targets.some(({ target }) => target.dryRun),
        notes: [...guesses, ...dispatcher.widenings(site, change)],
      };
    },
  });
}

/** Adds to the purge what was probably meant by it, and returns a note on each addition. `typed` are its tags as given. */
async function addGuesses(
  { ownership, history }: Services,
  site: SiteConfig,
  typed: readonly string[],
  purge: { tags: string[]; urls: string[] },
): Promise<string[]> {
  const names: string[] = [];
  for (const [index, tag] of typed.entries()) {
    const address = addressIn(site, tag);
    if (address) purge.urls.push(inField(`tags[${index}]`, () => ownUrl(ownership, site, address)));
    else names.push(tag);
  }
  await history.save();
  const guesses = await guessFrom(history.stories, site, names, purge.urls);
  purge.tags.push(...guesses.tags.map((tag) => fullTag(site, tag)));
  purge.urls.push(...guesses.urls.map(normaliseUrl).filter((url) => ownership.ownsUrl(site, url)));
  const remark = names.length < typed.length ? ['An address was given as a tag, so it is purged as an address.'] : [];
  return [...remark, ...guesses.notes];
}
