// Strings become text nodes here and nowhere become markup, so nothing that an endpoint sends can run.

/** @typedef {(Node | string)[]} Content */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {Content} content
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, className, ...content) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...content);
  return element;
}

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, kind, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof kind)) {
    throw new Error(`the page has no ${selector}`);
  }
  return element;
}

/**
 * Runs something that the user asked for, shows what came of it and has the page refreshed.
 * @param {HTMLOutputElement} output
 * @param {() => Promise<Content>} action
 */
export async function act(output, action) {
  try {
    output.replaceChildren(...(await action()));
    output.classList.remove("bad");
  } catch (error) {
    output.replaceChildren(error instanceof Error ? error.message : String(error));
    output.classList.add("bad");
  }
  document.dispatchEvent(new Event("stale"));
}

/**
 * @param {string} label
 * @param {HTMLOutputElement} output
 * @param {() => Promise<Content>} action
 * @returns {HTMLButtonElement}
 */
export function button(label, output, action) {
  const element = make("button", "", label);
  element.type = "button";
  element.addEventListener("click", () => act(output, action));
  return element;
}

/**
 * @param {HTMLFormElement} form
 * @param {(values: Record<string, string>) => Promise<Content>} action gets the fields that are filled in
 */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(find("output", HTMLOutputElement, form), () => action(filledIn(form)));
  });
}

/**
 * @param {HTMLFormElement} form
 * @returns {Record<string, string>}
 */
export function filledIn(form) {
  return Object.fromEntries([...new FormData(form)].filter(([, value]) => value).map(([name, value]) => [name, String(value)]));
}

/** @type {WeakMap<Element, {id: number, json: string}>} */
const rendered = new WeakMap();

/**
 * Makes a list show items. One that has not changed keeps its element, and so its focus and selection.
 * @template {{id: number}} T
 * @param {HTMLElement} list
 * @param {T[]} items
 * @param {(item: T, previous: Element | undefined) => Element} render
 */
export function sync(list, items, render) {
  const shown = new Map([...list.children].map((element) => [(rendered.get(element) || {}).id, element]));
  const elements = items.map((item) => {
    const previous = shown.get(item.id);
    const json = JSON.stringify(item);
    if (previous && (rendered.get(previous) || {}).json === json) {
      return previous;
    }
    const element = render(item, previous);
    rendered.set(element, { id: item.id, json });
    return element;
  });
  [...list.children].filter((element) => !elements.includes(element)).forEach((element) => element.remove());
  elements.forEach((element, i) => list.children[i] === element || list.insertBefore(element, list.children[i] || null));
}
