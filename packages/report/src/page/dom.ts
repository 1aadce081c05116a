/** The element that the report's writer is known to have put in `parent`. */
export function find<T extends Element = HTMLElement>(parent: ParentNode, selector: string): T {
  const found = parent.querySelector<T>(selector);
  if (!found) throw new Error(`The report has no ${selector}`);
  return found;
}

/** Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  created.className = className;
  created.append(...children);
  return created;
}

export function jsonIn<T>(parent: ParentNode): T {
  return JSON.parse(find(parent, 'script[type="application/json"]').textContent ?? "");
}

export function bytesIn(parent: ParentNode): ArrayBuffer {
  const text = atob(find(parent, 'script[type="application/octet-stream"]').textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

/** Calls `action` once, when `target` first comes near the screen. */
export function whenNear(target: Element, action: () => void): void {
  const observer = new IntersectionObserver(
    (entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      action();
    },
    { rootMargin: "1500px" },
  );
  observer.observe(target);
}
