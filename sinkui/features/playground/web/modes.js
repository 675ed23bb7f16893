// The shapes of the slowest modes: each on the problem's own points, or beside its names.
import { clamp } from "../../../live/web/scales.js";
import { SvgView } from "../../../live/web/svg_view.js";
import { VIEWS } from "../../../live/web/views.js";

/** @import { View } from "../../../live/web/protocol.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/**
 * @typedef {{ title: string, rate: string, color: string, values: Float32Array[], names?: string[] }} Shape
 * @typedef {{ title: string, masses: Float32Array, places: Float32Array }} Side
 * @typedef {View & { modes: Shape[], sides: Side[], dimension: number }} ShapesData
 */

const GRAY = "#7b8494";
const SHADES = 5;

/** @type {(value: number) => number} How strongly to draw a mode's value, whose mean square is 1. */
const strength = (value) => 0.12 + (0.88 * Math.round(SHADES * clamp(Math.abs(value) / 0.9, 0, 1))) / SHADES;

/** @extends {SvgView<ShapesData>} */
class ModeShapes extends SvgView {
  /** @param {Pen} pen */
  draw(pen) {
    const [{ modes, sides, dimension }, { em }] = [this.view, pen];
    const width = pen.width / modes.length;
    modes.forEach((mode, k) => {
      const [middle, room] = [(k + 0.5) * width, width - 0.6 * em];
      pen.text(middle, 0.8 * em, mode.title, {
        color: mode.color,
        bold: true,
        size: pen.fitting(mode.title, room, 1.05),
      });
      pen.text(middle, 2 * em, mode.rate, { size: pen.fitting(mode.rate, room) });
      const part = pen.part(k * width + 0.5 * em, 2.9 * em, width - em, pen.height - 3.1 * em);
      if (mode.names) asBars(part, mode, mode.names);
      else if (dimension === 1) asHistograms(part, mode, sides);
      else asClouds(part, mode, sides);
    });
  }
}

/** @type {(pen: Pen, mode: Shape, names: string[]) => void} */
function asBars(pen, { values: [values], color }, names) {
  const [step, middle] = [Math.min(pen.height / names.length, 2.2 * pen.em), pen.width / 2];
  const reach = (middle - 2) / Math.max(...values.map(Math.abs));
  names.forEach((name, k) => {
    const [length, y] = [reach * values[k], (k + 0.5) * step];
    const box = { x: middle + Math.min(length, 0), y: y - 0.35 * step, width: Math.abs(length), height: 0.7 * step };
    pen.add("rect", { ...box, rx: 2, fill: length > 0 ? color : GRAY });
    const size = Math.min(step / pen.em, Math.max(0.7, pen.fitting(name, middle - 4)));
    const letters = Math.floor((middle - 4) / pen.widthOf("x", size) + 0.01);
    // The end of a long name is kept, since that is often where two differ.
    const words = name.length > letters ? `${name.slice(0, letters / 2)}…${name.slice(1 - letters / 2)}` : name;
    pen.text(middle + (length > 0 ? -4 : 4), y, words, { anchor: length > 0 ? "end" : "start", size });
  });
}

/** @type {(pen: Pen, mode: Shape, sides: Side[]) => void} The source's above the target's. */
function asHistograms(pen, { values, color }, sides) {
  const half = pen.height / 2;
  sides.forEach(({ title, masses, places }, side) => {
    const width = Math.min(pen.width / masses.length, pen.width / 6);
    const [floor, unit] = [(side + 1) * half - 2, (half - 0.9 * pen.em) / Math.max(...masses)];
    masses.forEach((mass, k) => {
      const box = { x: places[k] * (pen.width - width), y: floor - unit * mass, width, height: unit * mass };
      const look = { fill: values[side][k] > 0 ? color : GRAY, opacity: strength(values[side][k]) };
      pen.add("rect", { ...box, ...look, "shape-rendering": "crispEdges" });
    });
    pen.text(0, side * half + 0.5 * pen.em, title, { anchor: "start", size: 0.85, opacity: 0.8 });
  });
}

/** @type {(pen: Pen, mode: Shape, sides: Side[]) => void} Sources are dots, and targets diamonds, as in the plan. */
function asClouds(pen, { values, color }, sides) {
  const box = [0, 1].map((axis) =>
    Math.max(...sides.flatMap(({ places }) => [...places].filter((_, k) => k % 2 === axis))),
  );
  const zoom = Math.min((pen.width - 12) / box[0], (pen.height - 12) / box[1]);
  sides.forEach(({ masses, places }, side) => {
    const radius = clamp(26 / Math.sqrt(masses.length), 1.8, 5) * pen.style.scale;
    masses.forEach((_, k) => {
      const [x, y] = [places[2 * k] - box[0] / 2, box[1] / 2 - places[2 * k + 1]].map((offset) => zoom * offset);
      const transform = `translate(${pen.width / 2 + x} ${pen.height / 2 + y}) rotate(45)`;
      const look = { fill: values[side][k] > 0 ? color : GRAY, opacity: strength(values[side][k]), transform };
      pen.add("rect", {
        x: -radius,
        y: -radius,
        width: 2 * radius,
        height: 2 * radius,
        rx: side ? 0 : radius,
        ...look,
      });
    });
  });
}

VIEWS.modes = ModeShapes;
