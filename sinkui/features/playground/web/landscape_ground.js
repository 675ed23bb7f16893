// The landscape's contours and axes, as playground/landscape/ground.py describes them.
import { rounded } from "../../../live/web/numbers.js";
import { clamp } from "../../../live/web/scales.js";
import { GRAY, ticksIn } from "../../../live/web/svg_view.js";

/** @import { View } from "../../../live/web/protocol.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/**
 * @typedef {{ title: string, color: string, best: number | null }} Axis
 * @typedef {{ width: number, height: number, x: number, y: number }} Frame The plot's size, and the optimum's pixel.
 * @typedef {View & { levels: number[], directions: Float32Array, radii: Float32Array, axes: Axis[], unit: number, start: number[] | null }} Ground
 */

const HILL = { light: "#e69f00", dark: "#8fa8c8" };
const MOST_DIGITS = 5; // of a price on an axis; beyond them, it is written as a difference

/** @type {(value: number, digits: number) => string} */
export function short(value, digits) {
  const near = rounded(value, digits);
  const size = Math.abs(near);
  const plain = !size || (size >= 1e-3 && size < 1e6);
  const words = plain ? (near + 0).toLocaleString("en-US", { maximumFractionDigits: 12 }) : near.toExponential();
  return words.replace("e+", "e").replace(/^-/, "−");
}

/**
 * Draw the contours that are in view, darker toward the top of the hill. Returns whether there are any.
 * @param {Pen} plot
 * @param {Frame} frame
 * @param {Ground} ground
 * @param {number} scale Pixels to a unit.
 */
export function drawContours(plot, frame, { levels, directions, radii }, scale) {
  const { width, height, em } = plot;
  const [rays, corner] = [directions.length / 2, 0.6 * Math.hypot(width, height)];
  const fill = Number(plot.style.ink.match(/\d+/)?.[0]) > 128 ? HILL.dark : HILL.light;
  /** @type {{ level: number, points: number[][] }[]} */
  const drawn = [];
  const sizes = levels.map((_, k) => radii[k * rays] * scale);
  // However many contours there are, the top stays pale enough for a path to show on it.
  const tint = Math.min(0.05, 0.45 / sizes.filter((size) => size > 12 && size < 2 * corner).length);
  for (let k = levels.length - 1; k >= 0; k--) {
    const own = radii.subarray(k * rays, (k + 1) * rays).map((radius) => Math.min(radius * scale, 50 * corner));
    const [least, most] = [Math.min(...own), Math.max(...own)];
    const size = Math.sqrt(least * Math.min(most, corner));
    if (least > 2 * corner || size < 12) continue;
    const points = Array.from(own, (r, ray) => [
      frame.x + r * directions[2 * ray],
      frame.y - r * directions[2 * ray + 1],
    ]);
    // Contours fade in and out, so that nothing jumps as the view closes in.
    const fade = clamp(Math.min(size / 12 - 1, 2 - least / corner), 0, 1);
    const look = { fill, "fill-opacity": tint * fade, "stroke-opacity": 0.8 * fade };
    plot.line([...points, points[0]], GRAY, k % 3 ? 0.6 : 1.3, look);
    if (size > 2.5 * em) drawn.push({ level: levels[k], points });
  }
  const taken = [-2.6, 2.6].map((side) => [frame.x + side * em, frame.y - em]);
  const decades = drawn.filter(({ level }) => levels.indexOf(level) % 3 === 0);
  for (const { level, points } of [...decades, ...(decades.length < 3 ? drawn : [])]) {
    // Below, and on the side away from the start.
    /** @param {number[]} point */
    const aside = ([x, y]) => Math.abs(Math.atan2(y - frame.y, x - frame.x) - (frame.x < width / 2 ? 2 : 1.1));
    const [place] = points
      .filter(([x, y]) => x > 2 * em && x < width - 2 * em && y > em && y < height - em)
      .sort((a, b) => aside(a) - aside(b));
    if (!place || taken.some(([x, y]) => Math.abs(x - place[0]) < 3.5 * em && Math.abs(y - place[1]) < 1.3 * em))
      continue;
    taken.push(place);
    plot.text(place[0], place[1], short(level, 1), { opacity: 0.85 });
  }
  return drawn.length > 0;
}

/**
 * @param {Pen} pen
 * @param {Frame & { left: number, top: number }} box The plot's.
 * @param {Ground} ground
 * @param {number} scale Pixels to a unit.
 */
export function drawAxes(pen, { left, top, width, height, x, y }, { axes, unit }, scale) {
  const { em } = pen;
  pen.add("rect", { x: left, y: top, width, height, fill: "none", stroke: GRAY, "stroke-opacity": 0.5 });
  axes.forEach(({ title, color, best }, up) => {
    const [room, origin] = up ? [height, height - y] : [width, x];
    const span = Math.abs((room * unit) / scale);
    const whole = best !== null && Math.abs(best) < 10 ** (MOST_DIGITS - 2) * span && span > 2e-3;
    const middle = whole ? best : 0;
    const [first, last] = [0, room].map((pixel) => middle + ((pixel - origin) * unit) / scale);
    for (const value of ticksIn(first, last, room / (up ? 3 : 5) / em)) {
      const along = origin + ((value - middle) * scale) / unit;
      let words = short(value, MOST_DIGITS + 1);
      if (best !== null && !whole) words = value ? `${value > 0 ? "+" : ""}${words}` : "best";
      if (up) pen.text(left - 0.3 * em, top + height - along, words, { anchor: "end", size: 0.92 });
      else if (along < room - 1.2 * em) pen.text(left + along, top + height + 0.8 * em, words, { size: 0.92 });
    }
    const type = { color, bold: Boolean(color), size: pen.fitting(title, room + 3 * em, 1.05) };
    if (up) pen.text(0.6 * em, top + height / 2, title, { ...type, turn: -90 });
    else pen.text(left + width / 2, top + height + 2.2 * em, title, type);
  });
}
