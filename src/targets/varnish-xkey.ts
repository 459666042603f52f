// Varnish with vmod_xkey, as in the module's manual and deploy/varnish/xkey.vcl.
import { z } from 'zod';
import { flag, headerName, wholeNumber } from './shared/options.ts';
import { VARNISH_OPTIONS, varnishTarget } from './shared/varnish.ts';
import { defineTarget, type Target } from './target.ts';

/** The default of varnishd's `http_req_hdr_len`, which counts the header's name. */
const HEADER_LINE_BYTES = 8192;
/** Ordinary tags then fill most of one header line. */
const TAGS_PER_BATCH = 256;

const options = z.strictObject({
  ...VARNISH_OPTIONS,
  soft: flag.default(false),
  /** `xkey` by default, and `xkey-softpurge` when soft. */
  header: headerName.optional(),
  header_bytes: wholeNumber(512, 65_536).default(HEADER_LINE_BYTES),
  batch_size: wholeNumber(1, 1000).default(TAGS_PER_BATCH),
});

export const varnishXkey = defineTarget({
  options,
  create(settings, context): Target {
    const header = settings.header ?? (settings.soft ? 'xkey-softpurge' : 'xkey');
    const room = settings.header_bytes - `${header}: `.length;
    return varnishTarget(settings, context, {
      type: 'varnish-xkey',
      tagsPerBatch: settings.batch_size,
      // A request for each line, because Varnish reads only the first line of a repeated header.
      tagRequests: (tags) => fillLines(tags, room).map((line) => ({ path: '/', headers: { [header]: line } })),
      urlHeaders: settings.soft ? { 'soft-purge': '1' } : {},
    });
  },
});

function fillLines(tags: readonly string[], room: number): string[] {
  const lines: string[] = [];
  for (const tag of tags) {
    const last = lines.at(-1);
    if (last && last.length + 1 + tag.length <= room) lines[lines.length - 1] = `${last} ${tag}`;
    else lines.push(tag);
  }
  return lines;
}
