// Keeps the view that the address names up to date. All lasting state is in trialbook and its files.

import { Refusal, request } from "./api.js";
import { baseName, byId, fill, input, linkTo, make, setText, showNotices, when } from "./dom.js";
import { CHANGED, showStatus } from "./frame.js";
import { showHome } from "./home.js";
import { modelStatus } from "./model.js";
import { chosenInstance, studyStatus } from "./study.js";
import { tableStatus } from "./table.js";

const POLL_MILLISECONDS = 700;
const VIEWS = { study: studyStatus, model: modelStatus, table: tableStatus };

/** Counts the refreshes, so that an answer which has been overtaken is dropped. */
let latest = 0;
let timer = 0;

function route() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const view = /** @type {(keyof typeof VIEWS)[]} */ (Object.keys(VIEWS)).find((it) => it === parameters.get("view"));
  return { view, file: parameters.get("file") ?? "", sheet: parameters.get("sheet") };
}

/** @param {string} text @param {string} [href] */
function showBanner(text, href) {
  byId("banner").hidden = !text;
  fill(byId("banner"), [text, href], () => [text, ...(href ? [" ", make("a", { href }, "Show it")] : [])]);
}

/** @param {Error} error */
function showFailure(error) {
  showBanner("");
  if (error instanceof Refusal) {
    showStatus({ tone: "bad", heading: "This cannot be shown", text: "", errors: error.notices, buttons: [] });
  } else {
    const text = "Every finished trial is kept. Start trialbook again to carry on; it opens a new tab.";
    showStatus({ tone: "paused", heading: "trialbook has been closed", text, buttons: [] });
  }
}

async function refresh() {
  clearTimeout(timer);
  const [turn, { view, file, sheet }] = [(latest += 1), route()];
  const query = { file, ...(sheet === null ? {} : { sheet }), ...chosenInstance() };
  const state = await request(view ?? "home", query).catch((error) => error);
  if (turn !== latest) return;
  if (!document.hidden) timer = setTimeout(refresh, POLL_MILLISECONDS);
  byId("home").hidden = Boolean(view) || state instanceof Error;
  byId("file").hidden = !byId("home").hidden;
  if (state instanceof Error) return showFailure(state);

  const other = state.running && (state.running.view !== view || state.running.file !== file) ? state.running : null;
  showBanner(other ? `${other.file} is running.` : "", other && linkTo(other.view, other.file));
  if (!view) return showHome(state);
  const status = VIEWS[view](file, state);
  showStatus(status);
  setText("subtitle", state.saved ? `${file} · as saved ${when(state.saved, "medium")}` : file);
  document.title = `${status.heading} · ${baseName(file)} · trialbook`;
}

function arrive() {
  const { view, file } = route();
  for (const open of document.querySelectorAll("dialog")) open.close();
  byId("home").hidden = Boolean(view);
  byId("file").hidden = byId("back").hidden = !view;
  document.title = "trialbook";
  setText("title", view ? baseName(file).replace(/\.[^.]*$/, "") : "");
  setText("subtitle", file);
  showNotices(byId("refusals"), []);
  showStatus({ tone: "plain", heading: "Checking…", text: "", buttons: [] });
  input("instance").value = "";
  byId("understood").toggleAttribute("open", true);
  byId("title").focus();
  refresh();
}

for (const open of document.querySelectorAll("dialog")) {
  open.querySelector("[data-closes]")?.addEventListener("click", () => open.close());
  open.addEventListener("close", () => open.querySelectorAll(".errors").forEach((list) => showNotices(list, [])));
}
byId("sheet").addEventListener("change", () => {
  const { view, file } = route();
  history.replaceState(null, "", `#${new URLSearchParams({ view: view ?? "", file, sheet: input("sheet").value })}`);
  refresh();
});
byId("instance").addEventListener("change", refresh);
document.addEventListener("visibilitychange", refresh);
addEventListener(CHANGED, refresh);
addEventListener("hashchange", arrive);
arrive();
