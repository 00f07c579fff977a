// The first view: the work in the folder, and the ways to start.

import { Refusal, post, request } from "./api.js";
import { baseName, byId, dialog, fill, input, linkTo, make, quiet, setText, when } from "./dom.js";
import { attempt } from "./frame.js";

/**
 * @typedef {{file: string, view: string | null, hasResults: boolean, saved: number | null}} Entry
 * @typedef {{folder: string, templates: {problem: string, about: string}[], files: Entry[], isCut: boolean}} Home
 */

const MAX_UPLOAD_BYTES = 50_000_000;
const CHOICES = { model: "a Solver workbook", table: "a table of results", study: "a study sheet" };

/** @param {Home} home */
export function showHome({ folder, templates, files, isCut }) {
  const work = files.filter((entry) => entry.view);
  setText("title", work.length ? "Your work" : "Welcome to trialbook");
  setText("subtitle", `Your studies and their results are kept in ${folder}`);
  byId("work").hidden = work.length === 0;
  byId("work-cut").hidden = !isCut;
  fill(byId("work-list"), work, () => work.map((entry) => fileItem(entry, entry.view ?? "")));
  fill(byId("problems"), templates, () =>
    templates.map(({ problem, about }, place) => {
      const radio = make("input", { type: "radio", name: "problem", value: problem, checked: place === 0 });
      return make("label", { className: "choice" }, radio, make("span", {}, make("strong", {}, problem), quiet(about)));
    }),
  );
  byId("start-template").onclick = () => askForName("Start from a template", freeName(files), null);
  for (const [view, noun] of Object.entries(CHOICES)) {
    byId(`start-${view}`).onclick = () => askForFile(view, noun, files);
  }
}

/** @param {Entry} entry @param {string} view */
function fileItem({ file, hasResults, saved }, view) {
  const note = `${hasResults ? "Has results · saved" : "Saved"} ${when(saved ?? 0)}`;
  return make("li", {}, make("a", { href: linkTo(view, file) }, file, quiet(note)));
}

/** @param {Entry[]} files */
function freeName(files) {
  for (let number = 1; ; number += 1) {
    const name = number === 1 ? "my study" : `my study ${number}`;
    if (!files.some(({ file }) => file.toLowerCase() === `${name}.xlsx`)) return name;
  }
}

/**
 * @param {string} heading @param {string} name
 * @param {{file: string, sheet: string | null} | null} model The workbook to study, in place of a template.
 */
export function askForName(heading, name, model) {
  const form = /** @type {HTMLFormElement} */ (byId("template-form"));
  setText("template-heading", heading);
  byId("problem-field").hidden = model !== null;
  input("name").value = name;
  form.onsubmit = (event) => {
    event.preventDefault();
    const source = model ?? { problem: new FormData(form).get("problem") };
    attempt(async () => {
      const made = await post("new", { name: input("name").value, tune: input("tune").checked, ...source });
      location.hash = linkTo("study", made.file);
    });
  };
  dialog("template-dialog").showModal();
}

/** @param {string} view @param {string} noun @param {Entry[]} files */
function askForFile(view, noun, files) {
  const isWorkbook = (/** @type {Entry} */ { file }) => !/\.(csv|tsv|tab)$/i.test(file);
  const fitting = view === "model" ? files.filter(isWorkbook) : files;
  const chooser = input("upload");
  setText("choose-heading", `Choose ${noun}`);
  byId("choose-here").hidden = fitting.length === 0;
  byId("choose-list").replaceChildren(...fitting.map((entry) => fileItem(entry, view)));
  byId("browse").onclick = () => chooser.click();
  chooser.onchange = () =>
    attempt(async () => {
      const body = chooser.files?.[0];
      chooser.value = "";
      if (!body) return;
      if (body.size > MAX_UPLOAD_BYTES) {
        const message = `${body.name} is larger than ${MAX_UPLOAD_BYTES / 1e6} MB`;
        throw new Refusal([{ message, help: "copy it into this folder yourself, and choose it there" }]);
      }
      const copy = await request("upload", { file: baseName(body.name) }, { method: "POST", body });
      location.hash = linkTo(view, copy.file);
    });
  dialog("choose-dialog").showModal();
}
