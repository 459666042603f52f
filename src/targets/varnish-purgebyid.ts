// Varnish with the purge-by-id convention of collective.purgebyid, in its ban and xkey variants alike.
import { z } from 'zod';
import { UnsendableItem } from './shared/client.ts';
import { purgePath } from './shared/options.ts';
import { VARNISH_OPTIONS, varnishTarget } from './shared/varnish.ts';
import { defineTarget, type Target } from './target.ts';

/** Means the same as a regular expression and as text. Neither variant decodes, so nothing can be escaped. */
const PLAIN_ID = /^[\w:-]+$/;

const options = z.strictObject({
  ...VARNISH_OPTIONS,
  purge_path: purgePath.default('/@@purgebyid'),
});

export const varnishPurgeById = defineTarget({
  options,
  create(settings, context): Target {
    return varnishTarget(settings, context, {
      type: 'varnish-purgebyid',
      tagsPerBatch: 1,
      tagPath: settings.purge_path,
      tagRequests: (tags) =>
        tags.map((tag) => {
          if (!PLAIN_ID.test(tag)) throw new UnsendableItem('An id may hold only letters, digits and _ : -');
          return { path: `${settings.purge_path}/${tag}`, headers: {} };
        }),
    });
  },
});
