import { h, setText } from '../dom.ts';
import { counted, when } from '../format.ts';
import type { Plot } from './plot.ts';

const LISTED_RESETS = 5;

export interface Figures {
  element: HTMLElement;
  show(values: readonly string[]): void;
}

export function figures(...names: string[]): Figures {
  const values = names.map(() => h('dd', {}, '–'));
  return {
    element: h(
      'dl',
      { class: 'figures' },
      ...names.map((name, i) => h('div', {}, h('dt', {}, name), values[i] ?? null)),
    ),
    show(texts) {
      for (const [i, value] of values.entries()) setText(value, texts[i] ?? '–');
    },
  };
}

/** The graph in words and numbers. */
export function plotFacts(): { element: HTMLElement; show(plot: Plot): void } {
  const numbers = figures('Lowest', 'Average', 'Highest', 'Beats');
  const ectopics = h('li', { class: 'key ectopic' });
  const resets = h('li', { class: 'key reset' });
  return {
    element: h('div', { class: 'stack' }, numbers.element, h('ul', { class: 'keys' }, ectopics, resets)),
    show(plot) {
      const { min, mean, max } = plot.figures ?? {};
      numbers.show([
        ...[min, mean, max].map((bpm) => (bpm === undefined ? '–' : `${Math.round(bpm)} bpm`)),
        plot.beats.toLocaleString('en-US'),
      ]);
      setText(
        ectopics,
        `${counted(plot.ectopics.length, 'ectopic beat')} (A supraventricular, V ventricular, F fusion)`,
      );
      const listed = plot.resets
        .slice(-LISTED_RESETS)
        .map(({ timestamp, label }) => `${label} at ${when(timestamp)}`);
      const lead = plot.resets.length > LISTED_RESETS ? ', the last: ' : ': ';
      setText(
        resets,
        counted(plot.resets.length, 'reset') + (listed.length > 0 ? lead + listed.join('; ') : ''),
      );
    },
  };
}
