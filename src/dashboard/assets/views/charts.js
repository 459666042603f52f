// Purges, and the time from change to confirmation. Only the marks are SVG, so text keeps its size at any width.
/** @import {Activity} from '../lib/types.js' */
import { request } from '../lib/api.js';
import { find, h, render, svg } from '../lib/dom.js';
import { count, duration, number } from '../lib/format.js';

/** @typedef {Activity['steps'][number]} Step */
/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} headline
 * @property {{name: string, tone: string, of: (step: Step) => number}[]} series Drawn in turn, each over the last.
 * @property {(highest: number) => number} scale
 * @property {(value: number) => string} label
 * @property {(step: Step) => string} describe
 */

/** Tops of the time axis, in seconds, whose halves are round too. */
const TIME_SCALES = [1, 2, 4, 10, 20, 40, 120, 240, 600, 1200, 2400, 7200, 14_400, 43_200, 86_400];
const box = find('#charts', HTMLElement);

/** @returns {Promise<Activity>} */
export const loadActivity = () =>
  request('GET', `dashboard/activity?range=${find('#range :checked', HTMLInputElement).value}`);

/** @param {number} highest */
function countScale(highest) {
  const power = 10 ** Math.floor(Math.log10(Math.max(highest, 1)));
  return power * ([2, 4, 6, 8].find((factor) => factor * power >= highest) ?? 10);
}

/** @param {Activity} activity */
export function showCharts(activity) {
  const { total, known_from: knownFrom } = activity;
  render(
    box,
    chart(activity, {
      title: activity.dry_run ? 'Items logged in the dry run' : 'Items purged',
      headline: number(total.purged),
      series: [
        { name: '', tone: 'strong', of: ({ purged, rejected }) => purged + rejected },
        {
          name: total.rejected ? `${number(total.rejected)} rejected` : '',
          tone: 'alarming',
          of: (step) => step.rejected,
        },
      ],
      scale: countScale,
      label: (value) => value.toLocaleString('en', { notation: 'compact' }),
      describe: ({ purged, rejected }) =>
        `${count(purged, 'item')} purged${rejected ? `, ${number(rejected)} rejected` : ''}`,
    }),
    chart(activity, {
      title: 'Change to confirmation',
      headline: total.median_ms === null ? '–' : duration(total.median_ms),
      series: [
        {
          name: total.slowest_ms === null ? '' : `slowest, ${duration(total.slowest_ms)}`,
          tone: 'faint',
          of: (step) => step.slowest_ms ?? 0,
        },
        { name: total.median_ms === null ? '' : 'median', tone: 'strong', of: (step) => step.median_ms ?? 0 },
      ],
      scale: (ms) => 1000 * (TIME_SCALES.find((seconds) => seconds * 1000 >= ms) ?? Math.ceil(ms / 1000)),
      label: (ms) => duration(ms).replace('.0', ''),
      describe: (step) => `median ${duration(step.median_ms ?? 0)}, slowest ${duration(step.slowest_ms ?? 0)}`,
    }),
    knownFrom !== null &&
      h('p', { class: 'hint' }, `Purges before ${timeOf(knownFrom, activity)} are too far back in the log to show.`),
  );
}

/** @type {(time: number, activity: Activity) => string} */
function timeOf(time, { steps, step_ms }) {
  const weekday = steps.length * step_ms > 3_600_000 ? 'short' : undefined;
  return new Date(time).toLocaleString(undefined, { weekday, hour: 'numeric', minute: '2-digit' });
}

/** @type {(activity: Activity, chart: Chart) => Element} */
function chart(activity, { title, headline, series, scale, label, describe }) {
  const { steps } = activity;
  const top = scale(Math.max(...series.flatMap(({ of }) => steps.map(of))));
  const columns = steps.map((step, index) => {
    const bars = series.flatMap(({ tone, of }) => {
      // However small beside the highest, a value must not look like none.
      const height = Math.max((of(step) / top) * 100, 2);
      return of(step) > 0 ? svg('rect', { class: tone, x: index + 0.15, width: 0.7, y: 100 - height, height }) : [];
    });
    const tip = svg('title', {}, `${timeOf(step.from, activity)}: ${describe(step)}`);
    return (
      bars.length > 0 && svg('g', {}, tip, svg('rect', { class: 'hit', x: index, width: 1, height: 100 }), ...bars)
    );
  });
  const times = [steps[0], steps[steps.length / 2]].map((step) => timeOf(step?.from ?? 0, activity));
  /** @type {(name: string, labels: string[]) => Element} */
  const axis = (name, labels) =>
    h('div', { class: name, 'aria-hidden': 'true' }, ...labels.map((text) => h('span', {}, text)));
  const legend = series.map(({ name, tone }) => name && h('span', { class: tone }, name)).reverse();

  return h(
    'figure',
    { class: 'chart' },
    h(
      'figcaption',
      {},
      h('span', { class: 'hint' }, title),
      h('strong', {}, headline),
      h('span', { class: 'legend' }, ...legend),
    ),
    axis('values', [label(top), label(top / 2), '0']),
    svg(
      'svg',
      {
        viewBox: `0 0 ${steps.length} 100`,
        preserveAspectRatio: 'none',
        role: 'img',
        'aria-label': `${title}, over time`,
      },
      ...columns,
    ),
    axis('times', [...times, 'now']),
  );
}
