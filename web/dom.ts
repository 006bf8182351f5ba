type Child = Node | string | null | false;

/** Builds an element. Strings always become text, never markup. */
export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

export function button(
  label: string,
  onClick: () => void,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const element = h('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', onClick);
  return element;
}

export function form(
  onSubmit: () => void,
  attributes: Record<string, string>,
  ...children: Child[]
): HTMLFormElement {
  const element = h('form', attributes, ...children);
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  return element;
}

export function field(label: string, input: HTMLElement): HTMLLabelElement {
  return h('label', { class: 'field' }, h('span', {}, label), input);
}

/** Leaves equal text alone, so that a screen reader does not announce it again. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function svgPath(
  className: string,
  viewBox: string,
  d = '',
): { svg: SVGSVGElement; path: SVGPathElement } {
  const svg = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  for (const [name, value] of Object.entries({ class: className, viewBox, 'aria-hidden': 'true' }))
    svg.setAttribute(name, value);
  path.setAttribute('d', d);
  svg.append(path);
  return { svg, path };
}

/** Runs `work` every `ms` until `signal` aborts. */
export function every(ms: number, signal: AbortSignal, work: () => void): void {
  const timer = setInterval(work, ms);
  signal.addEventListener('abort', () => clearInterval(timer));
}
