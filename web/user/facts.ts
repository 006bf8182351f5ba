import { counted } from '../../lib/domain/counted.ts';
import { h, setText } from '../dom.ts';
import { when } from '../format.ts';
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
      ectopics.className = plot.summary ? 'key band' : 'key ectopic';
      if (plot.summary) {
        const { stepMs, resets: count } = plot.summary;
        const step = stepMs < 60_000 ? `${stepMs / 1000} s` : `${stepMs / 60_000} min`;
        setText(
          ectopics,
          `Each point is the mean of ${step}, in a band from the lowest to the highest. Only beats with a value count. Zoom in for single beats.`,
        );
        setText(resets, counted(count, 'reset'));
        return;
      }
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
