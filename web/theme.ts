import { button } from './dom.ts';

const KEY = 'heartwire-theme';

/** Follows the system until the user chooses. Graphs read the colours each time they draw. */
export function themeButton(): HTMLButtonElement {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const isDark = (): boolean => (localStorage.getItem(KEY) ?? (system.matches ? 'dark' : 'light')) === 'dark';
  const apply = (): void => {
    document.documentElement.dataset.theme = isDark() ? 'dark' : 'light';
    toggle.setAttribute('aria-pressed', String(isDark()));
    dispatchEvent(new Event('themechange'));
  };
  const toggle = button(
    '◐',
    () => {
      localStorage.setItem(KEY, isDark() ? 'light' : 'dark');
      apply();
    },
    { 'aria-label': 'Dark theme', title: 'Dark theme' },
  );
  system.addEventListener('change', apply);
  apply();
  return toggle;
}
