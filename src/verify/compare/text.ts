// One piece of text in the cached copy, against the same piece in each render.
import { differsOnlyByTime, type RenderTimes, TIME_WORD } from './time-words.ts';

const ESCAPE = String.raw`%[0-9a-f]{2}|\\u[0-9a-f]{4}`;
const WORD = new RegExp(String.raw`${TIME_WORD}|${ESCAPE}|[\p{L}\p{N}]+(?:[.,]\d+)*|\S`, 'giu');
/** Such a line counts more queries for the first render, which filled WordPress's own caches. */
const ABOUT_THE_RENDER = /^[^{;]*\d ?(?:queries|seconds|ms)\b[^{;]*$/i;
const MAX_ABOUT_LENGTH = 300;
const CONTEXT_LENGTH = 50;

export interface Excerpts {
  cached: string;
  rendered: string;
}

export interface TextComparison {
  /** The first difference in a part on which the renders agree, with some text around it. */
  excerpts?: Excerpts;
  /** How much of the text the renders disagree on: from 0 to 1. */
  randomShare: number;
}

export function compareText(cached: string, renders: readonly string[], times: RenderTimes): TextComparison {
  if (renders.includes(cached)) return { randomShare: 0 };
  const old = wordsOf(cached);
  const all = [...new Set(renders)].map(wordsOf);
  const places = steadyPlaces(old, all);
  const fresh = all[0] ?? [];
  const randomShare = Math.max(1 - places.length / Math.max(fresh.length, 1), 0);

  // What little is steady in such a text is so by chance.
  const isMostlyNoise = all.length > 1 && fresh.filter((_, at) => !isSteady(all, at)).length > fresh.length / 2;
  const isAboutTheRender = all.length > 1 && cached.length < MAX_ABOUT_LENGTH && ABOUT_THE_RENDER.test(cached);
  if (isMostlyNoise || isAboutTheRender) return { randomShare: 1 };

  const at = places.find((place) => {
    const [was = '', is = ''] = [old.at(place), fresh.at(place)];
    return was !== is && !differsOnlyByTime(was, is, times);
  });
  if (at === undefined) return { randomShare };
  return { randomShare, excerpts: { cached: aroundWord(cached, at), rendered: aroundWord(renders[0] ?? '', at) } };
}

const wordsOf = (text: string): string[] => text.match(WORD) ?? [];

const isSteady = (renders: string[][], at: number): boolean =>
  renders.every((words) => words.at(at) === renders[0]?.at(at));

/** Where the number of words varies, only the two ends can be lined up. Places from the end are negative. */
function steadyPlaces(cached: string[], renders: string[][]): number[] {
  const length = Math.max(cached.length, renders[0]?.length ?? 0);
  const everyPlace = Array.from({ length }, (_, at) => at);
  if (renders.length === 1 || renders.every((words) => words.length === cached.length)) {
    return everyPlace.filter((at) => isSteady(renders, at));
  }
  return [everyPlace, everyPlace.map((at) => -1 - at)].flatMap((places) => {
    const end = places.findIndex((at) => !isSteady(renders, at));
    return end < 0 ? places : places.slice(0, end);
  });
}

const aroundWord = (text: string, place: number): string => around(text, [...text.matchAll(WORD)].at(place)?.index);

export function around(text: string, at: number = text.length): string {
  const [from, to] = [Math.max(at - CONTEXT_LENGTH, 0), at + 2 * CONTEXT_LENGTH];
  return `${from > 0 ? '…' : ''}${text.slice(from, to).toWellFormed()}${to < text.length ? '…' : ''}`;
}
