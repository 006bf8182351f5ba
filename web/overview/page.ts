import { HeartwireClientError } from '../../lib/client/index.ts';
import { pause } from '../../lib/client/timing.ts';
import { counted } from '../../lib/domain/counted.ts';
import type { App } from '../app.ts';
import { button, every, h, setText } from '../dom.ts';
import { type Tile, tile } from './tile.ts';

const LIST_EVERY_MS = 3000;
const PAGE_SIZE = 1000;
/** Tiles that only fly past during a scroll are never followed. */
const SETTLE_MS = 150;

function emptyNote(): HTMLElement {
  const curl = `curl ${location.origin}/heart-beats -d '{"userId":1,"hri":70,"qrs":"N"}'`;
  const advice = h(
    'p',
    { class: 'muted' },
    'Connect a sensor, or send a beat. New users appear here by themselves.',
  );
  return h('div', { class: 'card', hidden: '' }, h('h2', {}, 'No data yet'), advice, h('code', {}, curl));
}

export function overview(app: App, initialSearch: string): HTMLElement {
  const { client, signal, notice } = app;
  const search = h('input', {
    type: 'search',
    inputmode: 'numeric',
    placeholder: 'Find a user',
    'aria-label': 'Find a user',
    value: initialSearch,
  });
  const summary = h('p', { class: 'muted', role: 'status' }, 'Connecting');
  const grid = h('ul', { class: 'tiles' });
  const empty = emptyNote();
  const more = button('Show more', () => render(limit + PAGE_SIZE), { hidden: '' });
  const tiles = new Map<number, Tile>();
  const onScreen = new Set<Element>();
  let userIds: number[] = [];
  let limit = PAGE_SIZE;
  let settling: ReturnType<typeof setTimeout> | undefined;

  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) onScreen.add(target);
      else onScreen.delete(target);
    }
    clearTimeout(settling);
    settling = setTimeout(() => {
      for (const each of tiles.values()) each.setVisible(onScreen.has(each.element));
    }, SETTLE_MS);
  });

  function drop(userId: number, { element, setVisible }: Tile): void {
    setVisible(false);
    observer.unobserve(element);
    onScreen.delete(element);
    element.remove();
    tiles.delete(userId);
  }

  function render(newLimit = limit): void {
    limit = newLimit;
    const matches = userIds.filter((userId) => String(userId).includes(search.value.trim()));
    const shown = new Set(matches.slice(0, limit));
    for (const [userId, each] of tiles) if (!shown.has(userId)) drop(userId, each);
    // Tiles that stay are not moved, so that focus and scroll position stay too.
    let previous: Element | undefined;
    for (const userId of shown) {
      const each = tiles.get(userId) ?? tile(app, userId);
      if (!tiles.has(userId)) {
        tiles.set(userId, each);
        if (previous) previous.after(each.element);
        else grid.prepend(each.element);
        observer.observe(each.element);
      }
      previous = each.element;
    }
    const total = counted(userIds.length, 'user');
    setText(
      summary,
      matches.length === userIds.length ? total : `${matches.length.toLocaleString('en-US')} of ${total}`,
    );
    empty.hidden = userIds.length > 0;
    more.hidden = matches.length <= limit;
  }

  async function keepListing(): Promise<void> {
    // A long list is asked for less often.
    for (; !signal.aborted; await pause(LIST_EVERY_MS + userIds.length, signal)) {
      try {
        userIds = await client.users();
        if (!signal.aborted) render();
      } catch (error) {
        notice(error);
        setText(
          summary,
          error instanceof HeartwireClientError && error.status === 403
            ? `Not allowed. ${error.message}`
            : 'Offline',
        );
      }
    }
  }

  search.addEventListener('input', () => {
    history.replaceState(null, '', search.value ? `?${new URLSearchParams({ q: search.value })}` : './');
    render(PAGE_SIZE);
  });
  every(1000, signal, () => {
    for (const each of tiles.values()) if (onScreen.has(each.element)) each.refresh();
  });
  signal.addEventListener('abort', () => {
    for (const [userId, each] of tiles) drop(userId, each);
  });
  void keepListing();
  const heading = h(
    'div',
    { class: 'heading' },
    h('div', {}, h('h1', { tabindex: -1 }, 'Hearts'), summary),
    search,
  );
  return h('div', { class: 'stack' }, heading, empty, grid, more);
}
