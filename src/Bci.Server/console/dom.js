// Builds and updates the page. Text only ever goes in as text, so no name or marker can become markup.

/** @typedef {Node | string | null | false} Child */

/** @type {WeakMap<Element, string>} */
const shownData = new WeakMap();

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) {
    throw new TypeError(`The page has no ${type.name} '${id}'.`);
  }

  return element;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);

/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);

/** @param {string} id */
export const input = (id) => find(id, HTMLInputElement);

/** @param {string} id */
export const select = (id) => find(id, HTMLSelectElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function html(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }

  element.append(...children);
  return element;
}

/**
 * Leaves unchanged text alone, so that a screen reader does not read it again.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (part(id).textContent !== text) {
    part(id).textContent = text;
  }
}

/**
 * @param {string} id
 * @param {unknown} isShown
 */
export function show(id, isShown) {
  find(id, Element).toggleAttribute("hidden", !isShown);
}

/**
 * Rebuilds an element's children only when their data has changed, and keeps the keyboard's place among them.
 * @param {Element} parent
 * @param {unknown} data
 * @param {() => Child[]} build
 */
export function fill(parent, data, build) {
  const key = JSON.stringify(data);
  if (shownData.get(parent) === key) {
    return;
  }

  shownData.set(parent, key);
  const controls = () => [...parent.querySelectorAll("button, input")];
  const focused = controls().findIndex((control) => control === document.activeElement);
  parent.replaceChildren(...build().filter((child) => child !== null && child !== false));
  const control = controls()[focused];
  if (control instanceof HTMLElement) {
    control.focus();
  }
}

/**
 * Sets a list's options. It keeps the operator's choice, across a reload too.
 * @param {string} id
 * @param {{value: string, text: string}[]} options
 * @param {string} [usual] The choice until the operator makes one.
 */
export function setOptions(id, options, usual) {
  const list = select(id);
  fill(list, options, () => options.map(({ value, text }) => new Option(text, value)));
  const wanted = [sessionStorage.getItem(id), usual].find((value) => options.some((option) => option.value === value));
  if (typeof wanted === "string" && list.value !== wanted) {
    list.value = wanted;
  }
}

/**
 * Keeps what has been chosen or typed for as long as this tab lasts.
 * @param {string[]} ids
 */
export function remember(...ids) {
  for (const id of ids) {
    const field = part(id);
    if (field instanceof HTMLInputElement || field instanceof HTMLSelectElement) {
      field.value = sessionStorage.getItem(id) ?? field.value;
      field.addEventListener("input", () => sessionStorage.setItem(id, field.value));
    }
  }
}

/** @param {number} share From 0 to 1. */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {string} time */
export const dayAndTime = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text */
export const emptyItem = (text) => html("li", { className: "empty" }, text);
