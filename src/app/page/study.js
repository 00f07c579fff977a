// The view of a study: its check, its run and its report.

import { post } from "./api.js";
import { drawChart } from "./chart.js";
import { baseName, byId, counted, dialog, fill, grouped, input, linkTo, make, quiet, setText, when } from "./dom.js";
import { attempt, correcting, opening, showReport } from "./frame.js";

/**
 * @typedef {object} Study
 * @property {string} version
 * @property {string[][]} rows
 * @property {string[]} plan
 * @property {string[]} programs
 * @property {string | null} folder Where its programs run.
 * @property {string | null} problem
 * @property {string} objective
 * @property {string[]} instances
 * @property {number} trials
 * @property {string} time
 * @property {boolean} isCurrent It was last run as it now stands.
 * @property {boolean} isComplete
 * @property {boolean} isReported
 * @property {number} failed
 *
 * @typedef {import("./api.js").Progress} Progress
 * @typedef {import("./frame.js").Button} Button
 * @typedef {import("./frame.js").Status} Status
 */

/** @type {Record<string, string>} */
const STAGES = {
  pilot: "Pilot: choosing the budget",
  grid: "Grid: trying the settings",
  tuning: "Tuning: searching for settings",
  "run-off": "Run-off: choosing among the best",
  confirmation: "Confirmation: fresh trials to compare",
  ablation: "Testing what tuning gained",
};

/** @param {string} file @param {import("./api.js").FileState<Study>} state @returns {Status} */
export function studyStatus(file, { content: study, errors, warnings, stored, report, job }) {
  if (!study || !stored) return { ...correcting(file, errors), warnings };
  showUnderstanding(study);
  if (job?.progress && job.phase !== "ended") {
    showProgress(study, job.progress);
    return { ...runningStatus(file, job.phase, job.progress), parts: ["progress", "understood"] };
  }
  /** @param {string} label @returns {Button} */
  const running = (label, fresh = false) => [label, () => run(file, study, fresh)];
  const [edit, done] = [opening("Open in your spreadsheet", file), total(stored, "done")];
  if (job?.errors.length) {
    const text = "Every finished trial is kept.";
    const buttons = [running("Try again"), edit];
    return { tone: "bad", heading: "The run could not finish", text, errors: job.errors, warnings, buttons, parts: ["understood"] };
  }
  if (study.isComplete && study.isCurrent && study.isReported && report) {
    const buttons = [opening("Open the report in your spreadsheet", report.workbook)];
    const { next, plans } = report;
    if (study.failed) buttons.push(running("Try the failed trials again"));
    if (next) buttons.push(["Go to the next study", () => (location.hash = linkTo("study", next))]);
    buttons.push(...plans.map((plan) => opening(`Open ${baseName(plan)}`, plan)), opening("Change the study", file));
    if (study.programs.length) buttons.push(running("Run every trial afresh", true));
    if (!report.page) buttons.push(running("Write the report again"));
    return {
      tone: study.failed ? "paused" : "good",
      heading: study.failed ? `The report is ready, but ${counted(study.failed, "trial")} failed` : "The report is ready",
      text: `It was written ${when(report.written)}, from ${counted(done, "trial")}.`,
      buttons,
      warnings: [...warnings, ...(job?.warnings ?? [])],
      parts: [...showReport(file, report), "understood"],
    };
  }
  if (study.isCurrent && !study.isComplete) {
    showProgress(study, stored);
    return {
      tone: "paused",
      heading: "Stopped",
      text: `${trialsDone(stored)} Every finished trial is kept, and only the rest will be run.`,
      buttons: [running("Carry on"), edit],
      warnings,
      parts: ["progress", "understood"],
    };
  }
  const lines = [`The sheet has no errors. It makes up to ${counted(study.trials, "trial")}. ${study.time}`];
  if (done) lines.push(`It will reuse ${counted(done, "trial")} from an earlier run, which shortens that.`);
  if (study.programs.length) lines.push("It starts a program of its own. You will see the command first.");
  lines.push("To change the study, open it, edit it and save. This page checks it again each time.");
  const buttons = [running("Run the study"), edit];
  if (study.problem === "model") buttons.push(["Only find the best plan", () => (location.hash = linkTo("model", file))]);
  if (report) buttons.push(opening("Open the earlier report", report.workbook));
  return { tone: "plain", heading: "Ready to run", text: lines.join("\n"), buttons, warnings, parts: ["understood"] };
}

/** @param {Progress} progress @param {"done" | "planned"} count */
const total = (progress, count) => progress.stages.reduce((sum, stage) => sum + stage[count], 0);

/** @param {Progress} progress */
const trialsDone = (progress) => `${grouped(total(progress, "done"))} of ${counted(total(progress, "planned"), "trial")} done.`;

/** @param {string} file @param {string} phase @param {Progress} progress @returns {Status} */
function runningStatus(file, phase, progress) {
  if (phase !== "running") {
    const heading = phase === "stopping" ? "Stopping" : "Writing the report";
    return { tone: "plain", heading, text: "This may take a moment.", buttons: [["Stop", null]] };
  }
  const left = progress.left ? ` About ${progress.left} left, at the pace so far.` : "";
  const text = `${trialsDone(progress)}${left}\nYou may close this tab. The run goes on while trialbook’s own window is open.`;
  return { tone: "plain", heading: "Running", text, buttons: [["Stop", () => post("stop", { file })]] };
}

/**
 * The dialog is filled once, and the agreement names that version, whatever is saved meanwhile.
 * @param {string} file @param {Study} study @param {boolean} fresh
 */
function run(file, study, fresh) {
  if (study.programs.length === 0) return post("run", { file, fresh });
  byId("consent-body").replaceChildren(
    ...study.programs.map((command) => make("pre", {}, command)),
    make("p", {}, `It is started once for each trial, from ${study.folder} unless a working folder is given below. It can be given these values:`),
    rowsTable(programRows(study.rows)),
  );
  byId("agree").onclick = () =>
    attempt(async () => {
      await post("run", { file, fresh, agreed: study.version });
      dialog("consent-dialog").close();
    });
  return dialog("consent-dialog").showModal();
}

/**
 * The blocks of outside programs, and the study's own rows but for those that only plan trials.
 * @param {string[][]} rows
 */
function programRows(rows) {
  const planning = ["tolerance", "stop at target", "replicates", "confirmation", "seed", "alpha"];
  const [own, ...blocks] = rows.reduce((all, row) => {
    if (row.length === 0) all.push([]);
    all[all.length - 1].push(row);
    return all;
  }, /** @type {string[][][]} */ ([[]]));
  const outside = blocks.filter(([, [, solver]]) => solver === "command");
  return [...own.filter(([name]) => !planning.includes(name)), ...outside.flat()];
}

/** @param {string[][]} rows An empty one comes before each solver. */
function rowsTable(rows) {
  const lines = rows.flatMap(([name, ...values], place) => {
    if (name === undefined) return [];
    const cells = [make("th", { scope: "row" }, name), make("td", {}, ...values.map((it) => make("span", {}, it)))];
    return make("tr", { className: rows[place - 1]?.length === 0 ? "opening" : "" }, ...cells);
  });
  return make("table", { className: "rows" }, make("tbody", {}, ...lines));
}

/** @param {Study} study */
function showUnderstanding({ plan, rows }) {
  fill(byId("understood-body"), [plan, rows], () => [
    make("div", { className: "lines" }, ...plan.map((line) => make("p", {}, line))),
    make("h3", {}, "Every setting, with the defaults filled in"),
    rowsTable(rows),
  ]);
}

/** @param {Study} study @param {Progress} progress */
function showProgress({ instances, objective }, { stages, instance, direction, curves }) {
  fill(byId("stages"), stages, () =>
    stages.map(({ name, planned, done }) => {
      const bar = make("progress", { max: planned, value: done });
      return make("label", { className: "stage" }, STAGES[name] ?? name, bar, quiet(`${grouped(done)} of ${grouped(planned)}`));
    }),
  );
  byId("instance-field").hidden = instances.length < 2;
  fill(byId("instance"), instances, () => [
    new Option("The latest", ""),
    ...instances.map((name, place) => new Option(name, String(place))),
  ]);
  const where = instances.length > 1 ? ` on ${instances[instance]}` : "";
  setText("chart-heading", `Best ${objective} so far${where} (${direction === "maximise" ? "higher" : "lower"} is better)`);
  // It has no width until it is shown.
  byId("progress").hidden = false;
  const width = byId("chart").clientWidth;
  fill(byId("chart"), [curves, width], () => drawChart(curves, width));
}

/** @returns {Record<string, string>} */
export const chosenInstance = () => (input("instance").value ? { instance: input("instance").value } : {});
