// The view of a table of results: what each column is, and then its report.

import { Refusal, post } from "./api.js";
import { byId, counted, fill, input, make, quiet, when } from "./dom.js";
import { correcting, opening, showReport, showSheets } from "./frame.js";

/**
 * @typedef {import("./api.js").Notice} Notice
 *
 * @typedef {object} Table
 * @property {number} rows
 * @property {[name: string, contents: string][]} columns
 * @property {string[]} guess The words of the `analyze` command that the columns suggest.
 * @property {Notice[]} [errors]
 * @property {string[]} sheets
 * @property {string | null} sheet
 */

/**
 * By the options of `analyze`.
 * @type {Record<string, string>}
 */
const ROLES = {
  response: "The result",
  factors: "A setting that was varied",
  solver: "The solver’s name",
  instance: "The instance’s name",
  "solver-columns": "The results of one solver",
  reached: "Whether it reached its target",
  block: "A seed that runs share",
  where: "Keep only rows where it is…",
};
/** @type {Record<string, string>} */
const SWITCHES = { maximise: "Higher", log: "Compare results by ratio", surface: "Fit a curved surface" };

/** The file whose columns are being chosen although it has a report. */
let editing = "";
addEventListener("hashchange", () => (editing = ""));

/**
 * @param {string} file @param {import("./api.js").FileState<Table>} state
 * @returns {import("./frame.js").Status}
 */
export function tableStatus(file, { content: table, errors, saved, report, job }) {
  const sheets = table ? showSheets(table) : [];
  if (!table || table.errors) return { ...correcting(file, table?.errors ?? errors), parts: sheets };
  if (job && job.phase !== "ended") {
    return { tone: "plain", heading: "Writing the report", text: "This may take a moment.", buttons: [["Make the report", null]] };
  }
  if (report && report.written >= (saved ?? 0) && editing !== file && !job?.errors.length) {
    return {
      tone: "good",
      heading: "The report is ready",
      text: `It was written ${when(report.written)}.`,
      buttons: [opening("Open the report in your spreadsheet", report.workbook), ["Choose the columns again", () => (editing = file)]],
      warnings: job?.warnings.map(inPageWords),
      parts: showReport(file, report),
    };
  }
  // Another sheet's columns must not give way to this sheet's report.
  editing = file;
  fill(byId("column-list"), [file, table.sheet, table.columns], () => columnChoices(table));
  const analyze = async () => {
    await post("analyze", { file, sheet: table.sheet, ...chosenRoles(table) });
    editing = "";
  };
  return {
    tone: "plain",
    heading: "What is in each column?",
    text: `The table has ${counted(table.rows, "row")}. The first choices below are a guess, so please check them. If repeated runs stand side by side, choose “${ROLES.response}” for each of their columns.`,
    buttons: [["Make the report", analyze], opening("Open in your spreadsheet", file)],
    errors: job?.errors.map(inPageWords),
    parts: [...sheets, "columns"],
  };
}

/** @param {Table} table */
function columnChoices({ columns, guess }) {
  input("minimise").checked = true;
  for (const name of Object.keys(SWITCHES)) input(name).checked = guess.includes(`--${name}`);
  /** @param {string} role */
  const guessed = (role) => (guess.includes(`--${role}`) ? guess[guess.indexOf(`--${role}`) + 1] : "");
  return columns.map(([name, contents], place) => {
    const isGuessed = (/** @type {string} */ role) =>
      role === "where" ? guessed(role).startsWith(`${name}=`) : `,${guessed(role)},`.includes(`,${name},`);
    const options = Object.entries(ROLES).map(([role, words]) => new Option(words, role));
    const select = make("select", { id: `role-${place}` }, new Option("Not used", ""), ...options);
    select.value = Object.keys(ROLES).find(isGuessed) ?? "";
    const kept = make("input", { id: `kept-${place}`, ariaLabel: `The value of ${name} to keep`, hidden: select.value !== "where" });
    kept.value = kept.hidden ? "" : guessed("where").slice(name.length + 1);
    select.onchange = () => (kept.hidden = select.value !== "where");
    return make("div", { className: "column" }, make("label", { htmlFor: select.id }, name, quiet(contents)), select, kept);
  });
}

/** @param {Table} table */
function chosenRoles({ columns }) {
  const chosen = columns.map(([name], place) => ({ name, role: input(`role-${place}`).value, kept: input(`kept-${place}`).value }));
  /** @param {string} role */
  const all = (role) => chosen.filter((column) => column.role === role).map(({ name }) => name);
  /** @param {string} role */
  const one = (role) => {
    if (all(role).length > 1) throw new Refusal([{ message: `only one column can be “${ROLES[role]}”` }]);
    return all(role)[0];
  };
  if ((all("response").length === 0) === (all("solver-columns").length === 0)) {
    throw new Refusal([{ message: `choose either “${ROLES.response}” for a column, or “${ROLES["solver-columns"]}” for several` }]);
  }
  return Object.fromEntries([
    ...["response", "factors", "solver-columns"].map((role) => [role, all(role)]),
    ...["solver", "instance", "reached", "block"].map((role) => [role, one(role)]),
    ...Object.keys(SWITCHES).map((name) => [name, input(name).checked]),
    ["filters", chosen.filter(({ role }) => role === "where").map(({ name, kept }) => [name, kept])],
  ]);
}

/**
 * The analysis speaks of the command line's options.
 * @param {Notice} notice
 */
function inPageWords({ cell, message, help }) {
  const names = { ...ROLES, ...SWITCHES };
  /** @param {string} text */
  const reworded = (text) => text.replace(/--([a-z-]+)/g, (option, name) => (name in names ? `“${names[name]}”` : option));
  return { cell, message: reworded(message), help: help && reworded(help) };
}
