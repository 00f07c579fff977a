// Building and updating elements. Strings go in as text nodes only.

/** @typedef {Node | string} Child */

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @param {string} id */
export const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<NoInfer<HTMLElementTagNameMap[Tag]>>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {string} text */
export const quiet = (text) => make("span", { className: "quiet" }, text);

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuilds an element only when its data has changed, so that focus, a selection and a screen
 * reader are left alone. A link that had the focus gets it back.
 * @param {Element} element @param {unknown} data @param {() => Child[]} build
 */
export function fill(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  const focused = element.querySelector("a:focus")?.getAttribute("href");
  element.replaceChildren(...build());
  [...element.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
}

/** @param {string} id @param {string} text */
export function setText(id, text) {
  fill(byId(id), text, () => (text ? [text] : []));
}

/** Any other first word may be a name, whose case matters. */
const PLAIN_START = /^(an?|the|this|there|no|only|choose|cannot) /;

/** @param {string} text */
const sentence = (text) => (/\n|[.?]$/.test(text) ? text : `${text}.`);

/** @param {Element} list @param {import("./api.js").Notice[]} notices */
export function showNotices(list, notices) {
  fill(list, notices, () =>
    notices.map(({ cell, message, help }) => {
      const text = make("div", {}, make("p", {}, sentence(message.replace(PLAIN_START, capitalised))));
      if (help) text.append(make("p", {}, quiet(sentence(capitalised(help)))));
      return make("li", {}, cell ? make("span", { className: "cell" }, cell) : "", text);
    }),
  );
}

/** @param {string} text */
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {number} number */
export const grouped = (number) => number.toLocaleString("en");

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} time @param {"short" | "medium"} [timeStyle] */
export function when(time, timeStyle = "short") {
  const date = new Date(time);
  if (date.toDateString() === new Date().toDateString()) return `today at ${date.toLocaleTimeString(undefined, { timeStyle })}`;
  return `on ${date.toLocaleDateString(undefined, { dateStyle: "medium" })}`;
}

/** @param {string} view @param {string} file */
export const linkTo = (view, file) => `#${new URLSearchParams({ view, file })}`;

/** @param {string} file */
export const baseName = (file) => file.slice(file.lastIndexOf("/") + 1);
