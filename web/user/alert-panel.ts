import type { Alert, AlertRule } from '../../lib/client/index.ts';
import { KIND_LABELS } from '../alerts.ts';
import type { App } from '../app.ts';
import { button, field, form, h, setText } from '../dom.ts';
import { messageOf, when } from '../format.ts';

const LISTED = 5;

function describe({ kind, startedAt, endedAt, peak }: Alert): string {
  // The socket tells of an episode's start and end, so its peak is known only afterwards.
  if (endedAt === null) return `${KIND_LABELS[kind]} since ${when(startedAt)}`;
  return `${KIND_LABELS[kind]}, ${peak} bpm: ${when(startedAt)} to ${when(endedAt)}`;
}

export function alertPanel(
  { client, notice }: App,
  userId: number,
): { element: HTMLElement; show(alerts: readonly Alert[]): void } {
  const input = (max: number): HTMLInputElement =>
    h('input', { type: 'number', min: 0, max, step: 'any', class: 'short' });
  const [above, below, seconds] = [input(1000), input(1000), input(86_400)];
  const status = h('p', { role: 'status', class: 'muted' });
  const remove = button('Remove', () => save(null), { hidden: '' });
  const list = h('ul', { class: 'keys' });
  const valueIn = ({ value }: HTMLInputElement): number | undefined =>
    value === '' ? undefined : Number(value);
  const complain = (error: unknown): void => {
    notice(error);
    setText(status, messageOf(error));
  };

  function showRule(rule: AlertRule | null, message: string): void {
    [above.value, below.value, seconds.value] = [
      String(rule?.above ?? ''),
      String(rule?.below ?? ''),
      String(rule?.forSeconds ?? 10),
    ];
    remove.hidden = !rule;
    setText(status, message);
  }

  function save(rule: AlertRule | null): void {
    client
      .setAlertRule(userId, rule)
      .then(() => showRule(rule, rule ? 'Saved. It applies to new beats.' : 'Removed.'), complain);
  }

  client
    .alertRule(userId)
    .then((rule) => showRule(rule, rule ? '' : 'No rule yet. Either bound may stay empty.'), complain);
  const submit = (): void =>
    save({ above: valueIn(above), below: valueIn(below), forSeconds: valueIn(seconds) ?? 0 });
  const fields = [field('Above', above), field('Below', below), field('For seconds', seconds)];
  const editor = form(submit, { class: 'row' }, ...fields, h('button', {}, 'Save'), remove);
  return {
    element: h('section', { class: 'card stack', id: 'alerts' }, h('h2', {}, 'Alerts'), editor, status, list),
    show(alerts) {
      const lines = [
        ...alerts.slice(0, LISTED).map(describe),
        ...(alerts.length > LISTED ? [`and ${alerts.length - LISTED} more`] : []),
      ];
      if (list.textContent !== lines.join(''))
        list.replaceChildren(...lines.map((line) => h('li', { class: 'key episode' }, line)));
    },
  };
}
