// Requests to trialbook, and the shapes of its answers.

/**
 * @typedef {{cell?: string | null, message: string, help?: string | null}} Notice
 * @typedef {{view: string, file: string}} Route
 * @typedef {{solver: string, trials: number, points: [number, number][], best: string | null}} Curve
 * @typedef {{name: string, planned: number, done: number}} Stage
 * @typedef {{stages: Stage[], left: string | null, instance: number, direction: string, curves: Curve[]}} Progress
 * @typedef {{workbook: string, written: number, page: number | null, next: string | null, plans: string[]}} Report
 * @typedef {{status: string, sentences: string[], variables: string[][], unlisted: number, copy: string | null}} Plan
 *
 * @typedef {object} Job
 * @property {"running" | "reporting" | "stopping" | "ended"} phase
 * @property {Progress | null} progress
 * @property {{used: number, limit: number, best: string | null} | null} search
 * @property {Notice[]} warnings
 * @property {Notice[]} errors
 * @property {Plan | null} result
 */

/**
 * @template Content
 * @typedef {object} FileState
 * @property {Content | null} content Null if the file has errors.
 * @property {Notice[]} errors
 * @property {Notice[]} warnings
 * @property {number | null} saved
 * @property {Progress | null} stored
 * @property {Report | null} report
 * @property {Job | null} job
 * @property {Route | null} running
 */

const token = new URLSearchParams(location.search).get("token") ?? "";

/** trialbook answered, and said no. */
export class Refusal extends Error {
  /** @param {Notice[]} notices */
  constructor(notices) {
    super(notices[0].message);
    this.notices = notices;
  }
}

/** @param {string} path @param {Record<string, string>} [query] */
export function address(path, query) {
  return `${path}?${new URLSearchParams({ token, ...query })}`;
}

/** @param {string} name @param {Record<string, string>} [query] @param {RequestInit} [options] */
export async function request(name, query, options) {
  const response = await fetch(address(`/api/${name}`, query), options);
  if (response.ok) return response.json();
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Refusal(isJson ? (await response.json()).errors : [{ message: await response.text() }]);
}

/** @param {string} name @param {object} body */
export function post(name, body) {
  const headers = { "content-type": "application/json" };
  return request(name, {}, { method: "POST", headers, body: JSON.stringify(body) });
}
