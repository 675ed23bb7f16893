// The labels of the paths on a landscape: each one's name, and the numbers of some of its steps.
import { countUpTo, whole } from "../../../live/web/dom.js";
import { clamp } from "../../../live/web/scales.js";

/** @import { Pen } from "../../../live/web/svg_view.js" */
/**
 * A run's places. Its dot is at its point `count`. One with a `dash` is pinned, and is drawn to its end.
 * @typedef {{ x: ArrayLike<number>, y: ArrayLike<number>, iteration: ArrayLike<number>, count: number, color: string, label: string, dash?: string }} Path
 */

const NUMBERED = [10, 100, 1000, 10_000, 30, 300, 3000, 3];
const SAMPLES = 60;
const OFFSETS = [-1.7, 1.7, -3, 3, -4.3, 4.3]; // lines from a path to its name; the nearest that is free wins

/**
 * @param {Pen} plot
 * @param {Path[]} paths
 * @param {(x: number, y: number) => number[]} toPixels
 * @param {number[][]} taken The places of the words that are there already.
 */
export function labelPaths(plot, paths, toPixels, taken) {
  const { em, width, height } = plot;
  /** @param {number[]} point */
  const inView = ([a, b]) => a > 0 && a < width && b > em && b < height - em;
  /** @type {(place: number[], half: number, boxes: number[][]) => number} A label's distance from those boxes. */
  const room = ([a, b], half, boxes) =>
    Math.min(0.4 * em, ...boxes.map(([c, d, other]) => Math.max(Math.abs(a - c) - half - other, Math.abs(b - d) - em)));
  const lengths = paths.map(({ x, count, dash }) => (dash ? x.length : count));
  const samples = paths.map(({ x, y }, index) => {
    const rows = [...Array(Math.min(lengths[index], SAMPLES)).keys()];
    const spread = rows.map((k) => Math.max(k, Math.floor(lengths[index] ** (k / (SAMPLES - 1))) - 1));
    return spread.map((k) => toPixels(x[k], y[k])).filter(inView);
  });
  const words = taken.map(([a, b]) => [a, b, 2.2 * em]);

  paths.forEach(({ x, y, iteration, color, dash }, index) => {
    for (const step of NUMBERED) {
      const row = countUpTo(iteration, step - 0.1);
      if (row >= lengths[index]) continue;
      const [[a, b], number] = [toPixels(x[row], y[row]), whole(iteration[row])];
      const [place, half] = [[a, b + (dash ? 1 : -1) * em], plot.widthOf(number) / 2];
      if (!inView([a, b]) || room(place, half, words) < 0.3 * em) continue;
      words.push([...place, half]);
      plot.dots([[a, b]], color, 4);
      plot.text(place[0], place[1], number, { color });
    }
  });
  paths.forEach(({ color, label }, index) => {
    const size = plot.fitting(label, 0.85 * width, 1.05);
    const half = 0.52 * plot.widthOf(label, size);
    const boxes = [...words, ...samples.flat().map(([a, b]) => [a, b, 0.3 * em])];
    const places = OFFSETS.flatMap((lines) =>
      samples[index].map(([a, b]) => [clamp(a, half + 4, width - half - 4), b + lines * em]),
    ).filter(inView);
    const rooms = places.map((place) => room(place, half, boxes));
    const best = places[rooms.indexOf(Math.max(...rooms))];
    if (!best) return;
    words.push([...best, half]);
    plot.text(best[0], best[1], label, { color, bold: true, size });
  });
}
