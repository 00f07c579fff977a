// The chart of each solver's best result against its finished trials.

import { grouped, make } from "./dom.js";

/** @typedef {import("./api.js").Curve} Curve */

const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#8c8c8c"];
/** They keep curves apart where they coincide, and for those who see few colours. */
const DASHES = ["none", "8 5", "2 4"];
const [HEIGHT, TOP, BOTTOM, RIGHT] = [250, 12, 46, 20];
const CHARACTER_WIDTH = 8;

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Round numbers that span `low` to `high` in about `count` steps.
 * @param {number} low @param {number} high @param {number} count
 */
function ticks(low, high, count) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > size * 1e-9 ? 0 : size / 20 || 1;
  const rough = (high - low + 2 * margin) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor((low - margin) / step), Math.ceil((high + margin) / step)];
  return Array.from({ length: last - first + 1 }, (_, place) => (first + place) * step);
}

/** @param {number} value */
function label(value) {
  const isExtreme = value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e12);
  return value.toLocaleString("en", { maximumSignificantDigits: 12, notation: isExtreme ? "scientific" : "standard" });
}

/** @param {number} place */
function pen(place) {
  const [stroke, dashes] = [COLOURS[place % COLOURS.length], DASHES[place % DASHES.length]];
  return { stroke, "stroke-dasharray": dashes, "stroke-width": 2.5, fill: "none" };
}

/** @param {Curve[]} curves @param {number} width */
export function drawChart(curves, width) {
  const entries = curves.map(({ solver, trials, best }, place) => {
    const sample = shape("svg", { width: 24, height: 8, "aria-hidden": "true" }, shape("path", { d: "M0 4H24", ...pen(place) }));
    return make("li", {}, sample, `${solver}: ${best ?? (trials ? "nothing feasible yet" : "no trial yet")}`);
  });
  const legend = make("ul", { className: "legend" }, ...entries);
  const values = curves.flatMap(({ points }) => points.map(([, value]) => value));
  if (values.length === 0) return [legend];

  const levels = ticks(values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b)), 4);
  if (levels.length < 2 || !levels.every(Number.isFinite)) return [legend];
  const steps = width < 500 ? 3 : 8;
  const counts = ticks(0, Math.max(steps, ...curves.map(({ trials }) => trials)), steps);
  const left = 12 + CHARACTER_WIDTH * Math.max(...levels.map((level) => label(level).length));
  const [lowest, highest, floor] = [levels[0], levels[levels.length - 1], HEIGHT - BOTTOM];
  /** @param {number} count */
  const x = (count) => left + ((width - left - RIGHT) * count) / counts[counts.length - 1];
  /** @param {number} value */
  const y = (value) => floor - ((floor - TOP) * (value - lowest)) / (highest - lowest);

  const chart = shape("svg", { width, height: HEIGHT, role: "img", "aria-labelledby": "chart-heading" });
  for (const level of levels) {
    chart.append(
      shape("path", { class: "rule", d: `M${left} ${y(level)}H${width - RIGHT}` }),
      shape("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, label(level)),
    );
  }
  chart.append(
    ...counts.map((count) => shape("text", { x: x(count), y: floor + 20, "text-anchor": "middle" }, grouped(count))),
    shape("text", { x: (left + width - RIGHT) / 2, y: HEIGHT - 5, "text-anchor": "middle" }, "Trials finished by each solver"),
  );
  curves.forEach(({ trials, points }, place) => {
    if (points.length === 0) return;
    const moves = points.map(([count, value], at) => (at ? `H${x(count)}V${y(value)}` : `M${x(count)} ${y(value)}`));
    chart.append(
      shape("path", { d: `${moves.join("")}H${x(trials)}`, ...pen(place) }),
      shape("circle", { cx: x(trials), cy: y(points[points.length - 1][1]), r: 4, fill: pen(place).stroke }),
    );
  });
  return [legend, chart];
}
