import { field, form, h } from './dom.ts';

// In session storage: never in the URL, and gone with the tab.
const KEY = 'heartwire-token';

export function storedToken(): string | undefined {
  return sessionStorage.getItem(KEY) ?? undefined;
}

export function forgetToken(): void {
  sessionStorage.removeItem(KEY);
}

export function tokenForm(complaint: string, onToken: () => void): HTMLElement {
  const input = h('input', {
    type: 'password',
    required: '',
    autocomplete: 'off',
    pattern: '\\s*(Bearer +)?[\\w.\\-]+\\s*',
  });
  const submit = (): void => {
    sessionStorage.setItem(KEY, input.value.trim().replace(/^Bearer +/, ''));
    onToken();
  };
  return form(
    submit,
    { class: 'card narrow' },
    h('h1', { tabindex: -1 }, 'Enter your access token'),
    h(
      'p',
      { class: 'muted' },
      'It stays in this tab. To make one:',
      h('br'),
      h('code', {}, "npx heartwire token --user '*'"),
    ),
    field('Token', input),
    h('p', { role: 'alert', class: 'problem' }, complaint),
    h('button', { class: 'primary' }, 'Continue'),
  );
}
