import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { load, SECRETS } from './support.ts';

const example = readFileSync('.env.example', 'utf8');
const switchedOn = (text: string) => text.replace(/^#(?=\w+=)/gm, '');

function settingsFrom(text: string) {
  const config = load(SECRETS, { '.env': text });
  return JSON.stringify(config, null, 1).replaceAll(config.cwd, '');
}

test('copied unchanged, it changes nothing', () => {
  expect(settingsFrom(example)).toBe(settingsFrom(''));
  expect(example).not.toMatch(/^[^#\n]/m);
});

test('the values that it calls defaults are the real ones', () => {
  const [, defaults] = example.split('are the defaults ---');
  expect(settingsFrom(switchedOn(defaults))).toBe(settingsFrom(''));
});

test("each cache's lines work with all the other settings, and each name has an effect", () => {
  const paragraphs = example.split('\n\n');
  const caches = paragraphs.filter((text) => text.includes('#EDGE_TYPE='));
  const others = paragraphs.filter((text) => !caches.includes(text));
  const types = caches.map((cache) => {
    // An empty value is never looked at, so a wrong name would hide behind one.
    const text = switchedOn([...others, cache].join('\n'))
      .replace(/^REDIS_URL=$/m, '$&redis://127.0.0.1')
      .replace(/^TRUSTED_PROXIES=$/m, '$&127.0.0.1')
      .replace(/^(\w+)=$/gm, '$1=$1-0123456789');
    const { sites, warnings } = load({}, { '.env': text });
    expect(warnings).toEqual([]);
    return sites[0].targets[0].target.type;
  });
  expect(types).toEqual(['cloudflare', 'fastly', 'varnish-xkey', 'nginx', 'worker']);
});
