import { HeartwireClientError } from '../../lib/client/index.ts';
import { liveHeart } from '../../lib/client/live-heart.ts';
import { pause } from '../../lib/client/timing.ts';
import type { App } from '../app.ts';
import { every, h, setText } from '../dom.ts';
import { messageOf, when } from '../format.ts';
import { readout } from '../readout.ts';
import { boundsOf, navigate, type Span, userLink } from '../route.ts';
import { createChart } from './chart.ts';
import { plotFacts } from './facts.ts';
import { spanPicker } from './span-picker.ts';
import { rateTimeline, type Timeline } from './timeline.ts';

const FRAME_MS = 250;
const RETRY_MS = 3000;
const LATEST_SPAN_MS = 300_000;

export interface UserPage {
  userId: number;
  element: HTMLElement;
  show(span: Span): void;
}

export function userPage({ client, signal, notice }: App, userId: number, firstSpan: Span): UserPage {
  const display = readout();
  const picker = spanPicker(userId);
  const facts = plotFacts();
  const chart = createChart((from, to) => navigate(userLink(userId, { from, to })), signal);
  const caption = h('p', { class: 'muted' });
  const note = h('p', { role: 'status' });
  const latestLink = h('a', { class: 'button primary', hidden: '' }, 'Show the latest data');
  const overlay = h('div', { class: 'overlay' }, note, latestLink);
  let span = firstSpan;
  let timeline: Timeline | undefined;
  /** What stands in for the graph until history is in. */
  let obstacle: string | null = null;
  let drawnAtMs = 0;

  function draw(): void {
    if (!timeline) return;
    drawnAtMs = Date.now();
    const plot = timeline.plot(drawnAtMs);
    const bounds = boundsOf(span, drawnAtMs);
    // A device's clock may run ahead of ours.
    if ('lastSeconds' in span) bounds.to = Math.max(bounds.to, plot.timestamps.at(-1) ?? 0);
    chart.draw(plot, bounds);
    facts.show(plot);
    const latest = heart.recent.at(-1)?.timestamp;
    const empty = plot.timestamps.length === 0;
    overlay.hidden = !obstacle && !empty;
    setText(
      note,
      obstacle ??
        (!empty
          ? ''
          : latest
            ? `No beats in this range. The latest is from ${when(latest)}.`
            : 'No beats yet.'),
    );
    latestLink.hidden = Boolean(obstacle) || !latest;
    if (latest)
      latestLink.href = userLink(userId, { from: Math.max(0, latest - LATEST_SPAN_MS), to: latest + 1000 });
  }

  const heart = liveHeart(client, userId, {
    onChange: () => display.show(heart.state(Date.now())),
    onRates(rates) {
      timeline?.add(rates);
      drawnAtMs = 0;
    },
    onDenied: notice,
  });

  async function load(own: Timeline): Promise<void> {
    for (; timeline === own && !signal.aborted; await pause(RETRY_MS, signal)) {
      const error = await own.load().catch((thrown: unknown) => thrown);
      if (timeline !== own || signal.aborted) return;
      obstacle = error ? messageOf(error) : null;
      draw();
      notice(error);
      if (!(error instanceof HeartwireClientError && error.retryable)) return;
    }
  }

  function show(next: Span): void {
    [span, obstacle] = [next, 'Loading…'];
    timeline = rateTimeline(client, userId, span);
    timeline.add(heart.recent);
    picker.show(span);
    setText(
      caption,
      `${'from' in span ? `${when(span.from)} to ${when(span.to)}.` : 'Up to now.'} Drag across the graph to zoom.`,
    );
    draw();
    void load(timeline);
  }

  every(FRAME_MS, signal, () => {
    display.show(heart.state(Date.now()));
    // A long span moves by less than a pixel a frame, and a fixed one not at all.
    const stillMs = 'lastSeconds' in span ? span.lastSeconds * 2 : 60_000;
    if (Date.now() - drawnAtMs >= stillMs) draw();
  });
  signal.addEventListener('abort', heart.stop);
  display.show(heart.state(Date.now()));
  show(span);

  chart.element.append(overlay);
  const title = h(
    'div',
    {},
    h('a', { class: 'back', href: './' }, '← All hearts'),
    h('h1', { tabindex: -1 }, `User ${userId}`),
    display.badge,
  );
  const element = h(
    'div',
    { class: 'stack' },
    h('div', { class: 'heading hero' }, title, display.rate),
    h(
      'section',
      { class: 'card stack', 'aria-label': 'Heart rate' },
      picker.element,
      chart.element,
      caption,
      facts.element,
    ),
  );
  return { userId, element, show };
}
