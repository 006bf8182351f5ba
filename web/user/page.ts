import { HeartwireClientError } from '../../lib/client/index.ts';
import { liveHeart } from '../../lib/client/live-heart.ts';
import { pause } from '../../lib/client/timing.ts';
import { Episodes } from '../alerts.ts';
import type { App } from '../app.ts';
import { every, h, setText } from '../dom.ts';
import { messageOf, when } from '../format.ts';
import { readout } from '../readout.ts';
import { boundsOf, navigate, rangeOf, type Span, userLink } from '../route.ts';
import { alertPanel } from './alert-panel.ts';
import { createChart } from './chart.ts';
import { dataPanel } from './data-panel.ts';
import { plotFacts } from './facts.ts';
import { hrvPanel } from './hrv-panel.ts';
import { spanPicker } from './span-picker.ts';
import { type Timeline, timelineFor } from './timeline.ts';

const FRAME_MS = 250;
const RETRY_MS = 3000;
const LATEST_SPAN_MS = 300_000;

export interface UserPage {
  userId: number;
  element: HTMLElement;
  show(span: Span): void;
}

export function userPage(app: App, userId: number, firstSpan: Span): UserPage {
  const { client, signal, notice } = app;
  const episodes = new Episodes();
  const alerts = alertPanel(app, userId);
  const hrv = hrvPanel(app, userId);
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
    if (!timeline || signal.aborted) return;
    drawnAtMs = Date.now();
    const plot = timeline.plot(drawnAtMs);
    const bounds = boundsOf(span, drawnAtMs);
    // A device's clock may run ahead of ours.
    if ('lastSeconds' in span) bounds.to = Math.max(bounds.to, plot.timestamps.at(-1) ?? 0);
    chart.draw(plot, bounds, episodes.within(bounds));
    alerts.show(episodes.within(bounds));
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

  const showState = (): void => display.show(heart.state(Date.now()), episodes.open);

  /** Those of the span, and the one that is open now. */
  function loadEpisodes(): void {
    const ranges = 'from' in span ? [span, {}] : [rangeOf(span)];
    const answer = Promise.all(ranges.map((range) => client.alerts(userId, range))).then((lists) =>
      lists.flat(),
    );
    episodes.refresh(answer).then(draw, notice);
  }

  const heart = liveHeart(client, userId, {
    onChange: showState,
    onLive: loadEpisodes,
    onAlert(alert) {
      episodes.add([alert]);
      draw();
    },
    onErased() {
      episodes.clear();
      show(span);
    },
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
    timeline = timelineFor(client, userId, span);
    timeline.add(heart.recent);
    picker.show(span);
    hrv.show(span);
    loadEpisodes();
    setText(
      caption,
      `${'from' in span ? `${when(span.from)} to ${when(span.to)}.` : 'Up to now.'} Drag across the graph to zoom.`,
    );
    draw();
    void load(timeline);
  }

  every(FRAME_MS, signal, () => {
    showState();
    // A long span moves by less than a pixel a frame, and a fixed one not at all.
    const stillMs = 'lastSeconds' in span ? Math.min(span.lastSeconds * 2, 60_000) : 60_000;
    if (Date.now() - drawnAtMs >= stillMs) draw();
  });
  signal.addEventListener('abort', heart.stop);
  showState();
  show(span);

  chart.element.append(overlay);
  const title = h(
    'div',
    {},
    h('a', { class: 'back', href: './' }, '← All hearts'),
    h('h1', { tabindex: -1 }, `User ${userId}`),
    h('div', { class: 'row' }, display.badge, display.flag),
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
    h(
      'div',
      { class: 'panels' },
      alerts.element,
      hrv.element,
      dataPanel(app, userId, () => span),
    ),
  );
  return { userId, element, show };
}
