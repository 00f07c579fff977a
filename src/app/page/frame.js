// What the views of a study, a model and a table share: the status card, its buttons and the report.

import { Refusal, address, post } from "./api.js";
import { byId, fill, input, make, setText, showNotices } from "./dom.js";

/**
 * @typedef {import("./api.js").Notice} Notice
 * @typedef {[label: string, work: (() => unknown) | null]} Button Without work it is disabled.
 *
 * @typedef {object} Status
 * @property {"plain" | "good" | "paused" | "bad"} tone
 * @property {string} heading
 * @property {string} text
 * @property {Button[]} buttons The first is the next step.
 * @property {Notice[]} [errors]
 * @property {Notice[]} [warnings]
 * @property {string[]} [parts] The ids of the optional parts to show.
 */

const PARTS = ["sheet-field", "seconds-field", "columns", "search", "progress", "plan", "report", "understood"];
/** Sent to the window when the view is out of date. */
export const CHANGED = "trialbook-changed";

let isBusy = false;

/**
 * Does what a button stands for, and shows a refusal in the open dialog or else on the page.
 * @param {() => unknown} work
 */
export async function attempt(work) {
  if (isBusy) return;
  isBusy = true;
  const list = document.querySelector("dialog[open] .errors") ?? byId("refusals");
  showNotices(list, []);
  try {
    await work();
  } catch (error) {
    showNotices(list, error instanceof Refusal ? error.notices : [{ message: "trialbook did not answer." }]);
    list.scrollIntoView({ block: "nearest" });
  }
  isBusy = false;
  dispatchEvent(new Event(CHANGED));
}

/** @param {Status} status */
export function showStatus({ tone, heading, text, buttons, errors = [], warnings = [], parts = [] }) {
  byId("status").dataset.tone = tone;
  if (byId("status-heading").textContent !== heading) showNotices(byId("refusals"), []);
  setText("status-heading", heading);
  setText("status-text", text);
  showNotices(byId("errors"), errors);
  // A run repeats the warnings of the check.
  showNotices(byId("warnings"), [...new Map(warnings.map((it) => [it.message, it])).values()]);
  for (const id of PARTS) byId(id).hidden = !parts.includes(id);
  showButtons(buttons);
}

/**
 * The elements are reused, so the focus stays as Run becomes Stop and then Carry on.
 * @param {Button[]} buttons
 */
function showButtons(buttons) {
  const row = byId("buttons");
  while (row.children.length < buttons.length) row.append(make("button", { type: "button" }));
  [...row.querySelectorAll("button")].forEach((element, place) => {
    if (place >= buttons.length) {
      if (element === document.activeElement) row.querySelector("button")?.focus();
      element.remove();
      return;
    }
    const [label, work] = buttons[place];
    fill(element, label, () => [label]);
    element.className = place === 0 ? "primary" : "";
    element.setAttribute("aria-disabled", String(!work));
    // The second half of a double click on Run must not land on Stop.
    element.onclick = (event) => work && event.detail < 2 && attempt(work);
  });
}

/** @param {string} label @param {string} file @returns {Button} */
export const opening = (label, file) => [label, () => post("open", { file })];

/** @param {string} file @param {Notice[]} errors @returns {Status} */
export function correcting(file, errors) {
  return {
    tone: "bad",
    heading: errors.length === 1 ? "One thing to correct" : "Some things to correct",
    text: "Change the sheet and save it. This page checks it again each time that you save.",
    errors,
    buttons: [opening("Open in your spreadsheet", file)],
  };
}

/** @param {string} file @param {import("./api.js").Report} report @returns {string[]} The part to show. */
export function showReport(file, report) {
  if (!report.page) return [];
  fill(byId("report"), [file, report.page], () => {
    const frame = make("iframe", { title: "The report", src: address("/report", { file }) });
    frame.sandbox.add("allow-scripts");
    return [frame];
  });
  return ["report"];
}

/** @param {{sheets: string[], sheet: string | null}} content @returns {string[]} The part to show. */
export function showSheets({ sheets, sheet }) {
  fill(byId("sheet"), sheets, () => sheets.map((name) => new Option(name, name)));
  if (sheet === null) return [];
  input("sheet").value = sheet;
  return ["sheet-field"];
}
