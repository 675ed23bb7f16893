// The dependence that is left: each reference point, colored by the covariates of the rows that it is sent to.
import { clamp } from "../../../live/web/scales.js";
import { GRAY, SvgView } from "../../../live/web/svg_view.js";
import { VIEWS } from "../../../live/web/views.js";

/** @import { Moment } from "../../../live/web/display.js" */
/** @import { View } from "../../../live/web/protocol.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/** @typedef {View & { dimension: number, ends: string[] }} DependenceData */

const COLORS = ["#1a80c4", "#d55e00"];
const FULL = 0.25; // a mean that is so many standard deviations off gets the full color
const SHADES = 8;

/** @extends {SvgView<DependenceData>} */
class Dependence extends SvgView {
  /**
   * @param {Pen} pen
   * @param {Moment} moment
   */
  draw(pen, moment) {
    const frame = /** @type {{ points: Float32Array, leaning: Float32Array } | undefined} */ (this.changeIn(moment));
    if (!frame) return;
    const [{ points, leaning }, { dimension, ends }, { em, width, height }] = [frame, this.view, pen];
    // The words stand beside the picture, or below it if that leaves it more room.
    const beside = Math.min(height - 0.6 * em, 0.48 * width);
    const size = Math.max(beside, Math.min(height - 7.5 * em, width - 0.6 * em));
    const [isBelow, round] = [size > beside, dimension > 1];
    const [left, top] = isBelow ? [(width - size) / 2, 0.3 * em] : [0.3 * em, (height - size) / 2];
    const outline = { fill: "none", stroke: GRAY, "stroke-opacity": 0.6 };
    pen.add("rect", { x: left, y: top, width: size, height: size, rx: round ? size / 2 : 0, ...outline });
    if (!round) {
      const middle = [top, top + size].map((y) => [left + size / 2, y]);
      pen.line(middle, GRAY, 1);
      for (const level of [0, 1]) {
        const y = top + 0.7 * em + (1 - level) * (size - 1.4 * em);
        pen.text(left + 0.3 * em, y, `u = ${level}`, { anchor: "start", size: 0.85 });
      }
    }
    /** @type {Map<number, number[][]>} */
    const byShade = new Map();
    leaning.forEach((value, k) => {
      const shade = Math.sign(value) * Math.round(SHADES * Math.sqrt(clamp(Math.abs(value) / FULL, 0, 1)));
      // With one response, the levels go up, and each leans to its side.
      const [a, b] = round ? points.subarray(2 * k, 2 * k + 2) : [clamp(value / FULL, -1, 1), 2 * points[k] - 1];
      if (!byShade.has(shade)) byShade.set(shade, []);
      byShade.get(shade)?.push([left + (size * (1 + 0.95 * a)) / 2, top + (size * (1 - 0.95 * b)) / 2]);
    });
    const radius = round ? (0.5 * size) / Math.sqrt(leaning.length) / pen.style.scale : 2.2;
    for (const [shade, dots] of byShade) {
      const opacity = shade ? Math.max(Math.abs(shade) / SHADES, round ? 0 : 0.5) : 0.25;
      pen.dots(dots, shade ? COLORS[Number(shade > 0)] : GRAY, radius, opacity);
    }

    const [x, room] = isBelow ? [left, width - left] : [left + size + 0.7 * em, width - size - 1.2 * em];
    const middle = isBelow ? top + size + 3.8 * em : height / 2;
    const gone = byShade.size === 1 && byShade.has(0);
    const lines = gone
      ? ["None is left:", "every rank has the", "same mean covariates"]
      : ["Ranks with too many", "rows like", ends[1], "or like", ends[0]];
    lines.forEach((words, k) => {
      const color = gone ? "" : { 2: COLORS[1], 4: COLORS[0] }[k];
      const type = { anchor: "start", color, bold: Boolean(color), size: pen.fitting(words, 0.95 * room) };
      pen.text(x, middle + 1.3 * em * (k - (lines.length - 1) / 2), words, type);
    });
  }
}

VIEWS.dependence = Dependence;
