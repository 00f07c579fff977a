// The view of a Solver workbook: solving it, or starting a study of it.

import { post } from "./api.js";
import { baseName, byId, counted, fill, input, make, quiet } from "./dom.js";
import { correcting, opening, showSheets } from "./frame.js";
import { askForName } from "./home.js";

/**
 * @typedef {import("./api.js").Notice} Notice
 * @typedef {import("./frame.js").Button} Button
 * @typedef {{model?: string, errors?: Notice[], sheets: string[], sheet: string | null, isStudy: boolean}} Model
 */

/** @type {Record<string, string>} */
const HEADINGS = {
  optimal: "The best plan is found",
  feasible: "A plan is found, but not proved to be the best",
  infeasible: "No plan meets every constraint",
  unbounded: "The objective has no limit",
};

/**
 * @param {string} file @param {import("./api.js").FileState<Model>} state
 * @returns {import("./frame.js").Status}
 */
export function modelStatus(file, { content, errors, warnings, job }) {
  const sheet = content?.sheet ?? null;
  const name = `${baseName(file).replace(/\.[^.]*$/, "")} study`;
  /** @type {Button} */
  const study = ["Start a study of it", () => askForName("Compare solvers on this model", name, { file, sheet })];
  const parts = content ? showSheets(content) : [];
  if (!content || content.errors) {
    const status = correcting(file, content?.errors ?? errors);
    const text = "Correct the workbook or its model (in Excel: Data, Solver) and save it. Or start a study, and state the model there.";
    return { ...status, text, buttons: [...status.buttons, study], parts };
  }
  if (job && job.phase !== "ended") {
    const { used, limit, best } = job.search ?? { used: 0, limit: 1, best: null };
    Object.assign(byId("search"), { max: limit, value: used });
    return {
      tone: "plain",
      heading: "Searching",
      text: best === null ? "No plan meets every constraint yet." : `The best so far is ${best}.`,
      buttons: [["Stop and keep the best", job.phase === "stopping" ? null : () => post("stop", { file })]],
      parts: ["search"],
    };
  }
  parts.push("seconds-field");
  const solve = () => post("solve", { file, sheet, seconds: Number(input("seconds").value) });
  const others = [...(content.isStudy ? [] : [study]), opening("Open the original", file)];
  const plan = job?.result;
  if (!plan) {
    const text = `The model: ${content.model}.\nThe plan goes into a copy, and your workbook stays as it is.`;
    return { tone: "plain", heading: "Ready to solve", text, buttons: [["Find the best plan", solve], ...others], errors: job?.errors, warnings, parts };
  }
  showPlan(plan);
  return {
    tone: plan.variables.length + plan.unlisted ? "good" : "bad",
    heading: HEADINGS[plan.status] ?? "No plan was found",
    text: [plan.sentences.join(" "), ...(plan.copy ? [`The plan is in ${plan.copy}.`] : [])].join("\n"),
    buttons: [...(plan.copy ? [opening("Open the solved copy", plan.copy)] : []), ["Solve again", solve], ...others],
    warnings: job.warnings,
    parts: plan.variables.length ? [...parts, "plan"] : parts,
  };
}

/** @param {import("./api.js").Plan} plan */
function showPlan({ variables, unlisted }) {
  /** @param {"th" | "td"} tag @param {string[]} cells */
  const row = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  fill(byId("plan-table"), [variables, unlisted], () => [
    make(
      "table",
      { className: "values" },
      make("thead", {}, row("th", ["Cell", "Label", "Value"])),
      make("tbody", {}, ...variables.map((cells) => row("td", cells))),
    ),
    unlisted ? make("p", {}, quiet(`And ${counted(unlisted, "other variable")}.`)) : "",
  ]);
}
