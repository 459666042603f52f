// One piece of text in the cached copy, against the same piece in each render.
import { differsOnlyByTime, type RenderTimes, TIME_WORD } from './time-words.ts';

const WORD = new RegExp(String.raw`${TIME_WORD}|[\p{L}\p{N}]+(?:[.,]\d+)*|\S`, 'giu');
/** With more than this many, words have probably moved, as in a shuffled array, and their places mean nothing. */
const MAX_NOISY_WORDS = 8;
/** Such a line counts more queries for the first render, which filled WordPress's own caches. */
const ABOUT_THE_RENDER = /\b(?:queries|seconds|ms|memory)\b/i;
const CONTEXT_LENGTH = 50;

export interface Excerpts {
  cached: string;
  rendered: string;
}

/** The first difference in a part on which the renders agree, with some text around it. */
export function compareText(cached: string, renders: readonly string[], times: RenderTimes): Excerpts | undefined {
  if (renders.includes(cached)) return undefined;
  const split = (text: string): RegExpExecArray[] => [...text.matchAll(WORD)];
  const old = split(cached);
  const all = [...new Set(renders)].map(split);
  const fresh = all[0] ?? [];

  const isSteady = (at: number): boolean => all.every((words) => words.at(at)?.[0] === fresh.at(at)?.[0]);
  const noisy = fresh.filter((_, at) => !isSteady(at)).length;
  const isNoisy = all.length > 1;
  if (isNoisy && (noisy > fresh.length / 2 || (ABOUT_THE_RENDER.test(cached) && !/[{;]/.test(cached))))
    return undefined;

  const differs = (at: number): boolean => {
    const [was = '', is = ''] = [old.at(at)?.[0], fresh.at(at)?.[0]];
    return was !== is && !differsOnlyByTime(was, is, times);
  };
  const everyPlace = Array.from({ length: Math.max(old.length, fresh.length) }, (_, at) => at);
  const isAligned = [old, ...all].every(({ length }) => length === fresh.length) && noisy <= MAX_NOISY_WORDS;
  const places =
    !isNoisy || isAligned
      ? everyPlace.filter(isSteady)
      : [
          ...whileTrue(everyPlace, isSteady),
          ...whileTrue(
            everyPlace.map((at) => -1 - at),
            isSteady,
          ),
        ];

  const at = places.find(differs);
  if (at === undefined) return undefined;
  return { cached: around(cached, old.at(at)?.index), rendered: around(renders[0] ?? '', fresh.at(at)?.index) };
}

function whileTrue(places: number[], holds: (at: number) => boolean): number[] {
  const end = places.findIndex((at) => !holds(at));
  return end < 0 ? places : places.slice(0, end);
}

export function around(text: string, at: number = text.length): string {
  const [from, to] = [Math.max(at - CONTEXT_LENGTH, 0), at + 2 * CONTEXT_LENGTH];
  return `${from > 0 ? '…' : ''}${text.slice(from, to).toWellFormed()}${to < text.length ? '…' : ''}`;
}
