// A map as an SVG that needs no style sheet, so that the same drawing is also its file.

import { rounded } from "../numbers.js";
import { svgElement } from "../rulers.js";
import { clamp, valueAt } from "../scales.js";
import { Layout } from "./geometry.js";
import { ending, Scale, short } from "./measures.js";

/** @import { Style } from "../display.js" */
/** @import { MapAbout, MapCell } from "../protocol.js" */
/** @import { Box } from "./geometry.js" */

const GREY = "#868d99";
const RED = "#d53c00";
const LETTER = 0.56; // about a letter's width, in ems
const BAR_STEPS = 24;
/**
 * How each ending is marked, as a path in a box from −1 to 1.
 * @type {Record<string, string>}
 */
const MARKS = {
  diverged: "M-1-1L1 1M-1 1L1-1",
  "out of iterations": "M-1 0L0-1M-1 1L1-1M0 1L1 0",
  "stopped at the map's limit": "M-.45-.9V.9M.45-.9V.9",
  "out of time": "M-.8-1H.8L-.8 1H.8Z",
  refused: "M-1 0H1",
  "lower bound": "M-.7-.9L.8 0L-.7.9",
};

export class Drawing {
  /**
   * @param {{ about: MapAbout, cells: Map<string, MapCell>, measure: string }} map
   * @param {{ width: number, height: number, em: number }} size In pixels.
   * @param {Style} style
   */
  constructor({ about, cells, measure }, { width, height, em }, style) {
    this.about = about;
    this.cells = cells;
    this.em = em;
    this.style = style;
    this.pictures = measure === "pictures";
    this.scale = new Scale(
      measure,
      [...cells.values()],
      about.axes.some(({ name }) => name === "tol"),
    );
    this.bests = this.findBests();
    this.label = about.measures.find(([name]) => name === measure)?.[1] ?? "";
    const type = { "font-family": style.font, "font-size": em, fill: style.ink };
    this.node = svgElement("svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...type });

    const [across, up] = about.axes;
    const wraps = !up && this.pictures;
    const labels = up?.words ?? this.ticks.map((value) => this.scale.spell(value));
    const left = wraps ? 0 : em * (2.1 + LETTER * Math.max(3, ...labels.map((words) => words.length)));
    const right = up && !this.pictures ? (this.scale.floored ? 5.5 : 4.9) * em : 0.4 * em;
    const below = this.drawLegend(width, height) + (wraps ? 0 : 2.9 * em);
    const box = { x: left, y: 0.5 * em, width: width - left - right, height: height - below - 0.5 * em };
    this.layout = new Layout({ ...box, height: Math.max(box.height, 1) }, about.axes, wraps);

    if (up || wraps) this.drawCells();
    else this.drawCurve();
    if (up && !this.pictures) this.drawBar();
    if (!wraps) this.drawAxes(across.label, up?.label ?? this.label);
  }

  /** @param {number[]} place */
  at(place) {
    return this.cells.get(place.join());
  }

  /** Values for the color bar, or for a curve's y axis. */
  get ticks() {
    const { scale } = this;
    const { low, high, log } = scale;
    if (scale.empty || scale.flat) return scale.empty ? [] : [high];
    const inner = [0.25, 0.5, 0.75].map((share) => rounded(valueAt(share, low, high, log), log ? 1 : 3));
    return [low, ...inner.filter((value) => Math.abs(scale.share(value) - 0.5) < 0.4), high];
  }

  /** @type {(tag: string, attributes: Record<string, unknown>, ...children: string[]) => void} */
  add(tag, attributes, ...children) {
    this.node.append(svgElement(tag, attributes, ...children));
  }

  /** @type {(words: string, x: number, y: number, anchor?: string, more?: Record<string, unknown>) => void} */
  text(words, x, y, anchor = "middle", more = {}) {
    this.add("text", { x, y, dy: "0.35em", "text-anchor": anchor, ...more }, words);
  }

  /** @type {(status: string, x: number, y: number, radius: number, color?: string) => void} */
  mark(status, x, y, radius, color = status === "diverged" ? RED : this.style.ink) {
    const transform = `translate(${x} ${y}) scale(${radius})`;
    const stroke = { stroke: color, "stroke-width": 1.6 / radius, "stroke-linecap": "round" };
    this.add("path", { d: MARKS[status] ?? MARKS.refused, transform, fill: "none", ...stroke, "data-mark": status });
  }

  /** @param {number[][]} points */
  bestLine(points) {
    const line = { points: points.join(" "), fill: "none", "stroke-linejoin": "round", "stroke-linecap": "round" };
    this.add("polyline", { ...line, stroke: "#111", "stroke-width": 4.5 });
    this.add("polyline", { ...line, stroke: "#fff", "stroke-width": 2 });
  }

  /**
   * Whether an axis has a best value. A tolerance has none.
   * @param {{ name: string }} axis
   */
  hasBest({ name }) {
    return !this.scale.flat && name !== "tol";
  }

  /** The place of each column's best cell, once the column is complete. */
  findBests() {
    const [across, up] = this.about.axes;
    if (!up || this.pictures || !this.hasBest(up)) return [];
    return across.texts.map((_, i) => {
      const column = up.texts.flatMap((_, j) => this.at([i, j]) ?? []);
      return column.length === up.texts.length ? this.scale.best(column)?.place : undefined;
    });
  }

  /**
   * Draw the legend. Returns its height.
   * @type {(width: number, height: number) => number}
   */
  drawLegend(width, height) {
    const { about, em, scale } = this;
    const cells = [...this.cells.values()];
    const entries = Object.keys(MARKS)
      .filter((mark) => cells.some(({ status }) => status === mark))
      .map((status) => [status, ending(status, about)]);
    if (cells.some((cell) => scale.isLowerBound(cell)))
      entries.push(["lower bound", "or more: Sinkhorn was cut short"]);
    const [across, up] = about.axes;
    if (this.bests.some(Boolean)) entries.unshift(["best", `best ${up.symbol} for each ${across.symbol}`]);
    if (scale.flat && scale.count > 1 && !scale.ofEffort) entries.unshift(["tie", "equal within the tolerance"]);
    let [x, row] = [0, 0];
    const placed = entries.map(([mark, words]) => {
      const length = em * (2.4 + 0.5 * words.length);
      if (x && x + length > width + em) [x, row] = [0, row + 1];
      x += length;
      return { mark, words, left: x - length, row };
    });
    for (const entry of placed) {
      const [left, y] = [entry.left, height - 1.35 * em * (row - entry.row + 0.5)];
      const swatch = { cx: left + 0.7 * em, cy: y, r: 0.4 * em, fill: scale.color(0.5).fill };
      if (entry.mark === "best") this.bestLine([0.25, 1.15].map((ems) => [left + ems * em, y]));
      else if (entry.mark === "tie") this.add("circle", swatch);
      else this.mark(entry.mark, left + 0.7 * em, y, 0.36 * em);
      this.text(entry.words, left + 1.6 * em, y, "start");
    }
    return 1.35 * em * (row + 1);
  }

  drawCells() {
    const { layout, scale, em } = this;
    const known = [...this.cells.values()];
    const digits = Math.max(...known.map((cell) => this.numberOf(cell).length));
    const numbered = layout.width > em * (LETTER * digits + 0.9) && layout.height > 1.5 * em;
    /** @type {(() => void)[]} Labels, drawn over the line. */
    const later = [];
    for (const place of layout.places) {
      const [cell, whole] = [this.at(place), layout.cell(place)];
      const box = { x: whole.x + 0.5, y: whole.y + 0.5, width: whole.width - 1, height: whole.height - 1 };
      if (layout.wraps) this.caption(place, box);
      // Until a cell comes, the nearest one shows through faintly.
      const shown = cell ?? (this.pictures ? undefined : nearest(known, place));
      const value = shown ? scale.valueIn(shown) : null;
      const paint = value === null ? null : scale.color(scale.share(value));
      const fill = paint?.fill ?? (shown?.status === "diverged" ? RED : GREY);
      if (cell?.picture) this.picture(cell.picture, box);
      else this.add("rect", { ...box, fill, opacity: (paint ? 1 : 0.2) * (cell ? 1 : 0.5) });
      this.node.lastElementChild?.setAttribute("data-place", place.join());
      if (cell) later.push(() => this.annotate(cell, box, paint, numbered));
    }
    this.drawBest(!numbered);
    for (const draw of later) draw();
  }

  /** @param {MapCell} cell */
  numberOf(cell) {
    const value = this.scale.valueIn(cell);
    return value === null ? "" : `${this.scale.isLowerBound(cell) ? ">" : ""}${short(value)}`;
  }

  /** @type {(cell: MapCell, box: Box, paint: { fill: string, ink: string } | null, numbered: boolean) => void} */
  annotate(cell, { x, y, width, height }, paint, numbered) {
    const radius = Math.min(0.2 * width, 0.2 * height, 0.5 * this.em);
    const [middleX, middleY] = [x + width / 2, y + height / 2];
    if (cell.status !== "converged" && cell.picture) {
      const corner = [x + width - 1.8 * radius, y + 1.8 * radius];
      this.add("circle", { cx: corner[0], cy: corner[1], r: 1.7 * radius, fill: this.style.paper || "#fff" });
      this.mark(cell.status, corner[0], corner[1], 0.9 * radius);
    } else if (cell.status !== "converged") this.mark(cell.status, middleX, middleY, radius, paint?.ink);
    else if (paint && numbered) {
      // On a patch of its cell's color, so that the line does not run through it.
      const [words, half] = [this.numberOf(cell), 0.62 * this.em];
      const length = this.em * (LETTER * words.length + 0.4);
      const patch = { x: middleX - length / 2, y: middleY - half, width: length, height: 2 * half, rx: half };
      const isBest = this.bests[cell.place[0]]?.[1] === cell.place[1];
      this.add("rect", { ...patch, fill: isBest ? "#fff" : paint.fill, stroke: isBest ? "#111" : "none" });
      this.text(words, middleX, middleY, "middle", { fill: isBest ? "#111" : paint.ink });
    } else if (this.scale.isLowerBound(cell)) this.mark("lower bound", middleX, middleY, 0.7 * radius, paint?.ink);
  }

  /**
   * Caption a picture, and shorten `box` to make room.
   * @type {(place: number[], box: Box) => void}
   */
  caption([k], box) {
    const { symbol, words } = this.about.axes[0];
    box.height -= 1.6 * this.em;
    this.text(`${symbol} = ${words[k]}`, box.x + box.width / 2, box.y + box.height + 0.75 * this.em);
  }

  /** @type {(href: string, box: Box) => void} */
  picture(href, box) {
    // A plan, which is a PNG, is stretched and may be clear. A photo is cropped.
    const isPlan = href.startsWith("data:image/png");
    if (isPlan) this.add("rect", { ...box, fill: GREY, opacity: 0.1 });
    this.add("image", { ...box, href, preserveAspectRatio: isPlan ? "none" : "xMidYMid slice" });
  }

  /** @param {boolean} dotted */
  drawBest(dotted) {
    /** @type {number[][][]} */
    const pieces = [[]];
    for (const place of this.bests) {
      if (place) pieces[pieces.length - 1].push(this.layout.middle(place));
      else pieces.push([]);
    }
    for (const points of pieces.filter(({ length }) => length > 1)) this.bestLine(points);
    for (const points of pieces.filter(({ length }) => dotted || length === 1)) {
      for (const [cx, cy] of points) this.add("circle", { cx, cy, r: 3, fill: "#fff", stroke: "#111" });
    }
    const places = this.bests.filter(Boolean).join(" ");
    this.node.setAttribute("data-best", places);
  }

  /**
   * A value's y on the curve, below a strip for runs with no value.
   * @param {number} value
   */
  heightOf(value) {
    const [{ y, height }, { em }] = [this.layout.box, this];
    return y + height - 0.8 * em - this.scale.share(value) * (height - 3.2 * em);
  }

  drawCurve() {
    const { layout, scale, em } = this;
    const { box } = layout;
    this.add("rect", { ...box, fill: GREY, opacity: 0.08 });
    for (const value of this.ticks) {
      const y = this.heightOf(value);
      this.add("line", { x1: box.x, x2: box.x + box.width, y1: y, y2: y, stroke: GREY, opacity: 0.3 });
      this.text(scale.spell(value), box.x - 0.4 * em, y, "end");
    }
    const cells = layout.places.flatMap((place) => this.at(place) ?? []);
    const points = cells.map((cell) => {
      const value = scale.valueIn(cell);
      return { cell, value, x: layout.middle(cell.place)[0], y: value === null ? box.y + em : this.heightOf(value) };
    });
    const joined = points.map(({ x, y, value }, k) =>
      value === null ? "" : `${k && points[k - 1].value !== null ? "L" : "M"}${x} ${y}`,
    );
    this.add("path", { d: joined.join(""), fill: "none", stroke: GREY, "stroke-width": 2 });
    const best = cells.length === layout.columns && this.hasBest(this.about.axes[0]) ? scale.best(cells) : null;
    for (const { cell, value, x, y } of points) {
      const dot = { cx: x, cy: y, r: 0.4 * em, stroke: this.style.ink, "data-place": cell.place.join() };
      if (value !== null) this.add("circle", { ...dot, fill: scale.color(scale.share(value)).fill });
      const mark = scale.isLowerBound(cell) ? "lower bound" : cell.status;
      if (mark !== "converged") this.mark(mark, x, box.y + em, 0.4 * em);
      if (cell === best) this.text("best", x, y - 1.1 * em);
    }
  }

  drawBar() {
    const { scale, em } = this;
    const { box } = this.layout;
    const [x, step] = [box.x + box.width + 0.5 * em, box.height / BAR_STEPS];
    for (let k = 0; k < BAR_STEPS && !scale.empty; k++) {
      const { fill } = scale.color(scale.flat ? 0.5 : 1 - k / (BAR_STEPS - 1));
      this.add("rect", { x, y: box.y + k * step, width: 0.6 * em, height: step + 0.5, fill });
    }
    for (const value of this.ticks) {
      const y = clamp((1 - scale.share(value)) * box.height, 0.4 * em, box.height - 0.4 * em);
      this.text(scale.spell(value), x + 0.9 * em, box.y + y, "start", { "font-size": 0.92 * em });
    }
  }

  /** @type {(acrossTitle: string, upTitle: string) => void} */
  drawAxes(acrossTitle, upTitle) {
    const { layout, em } = this;
    const [{ box }, [across, up]] = [layout, this.about.axes];
    const bottom = box.y + box.height;
    const longest = Math.max(...across.words.map((words) => words.length));
    const every = Math.ceil((em * (LETTER * longest + 0.3)) / layout.width);
    across.words.forEach((words, k) => {
      const [x] = layout.middle([k]);
      if (k % every) return;
      this.add("line", { x1: x, x2: x, y1: bottom, y2: bottom + 0.25 * em, stroke: GREY });
      this.text(words, x, bottom + 0.85 * em);
    });
    up?.words.forEach((words, k) => {
      if (k % Math.ceil((1.05 * em) / layout.height)) return;
      this.text(words, box.x - 0.4 * em, layout.middle([0, k])[1], "end");
    });
    const bold = { "font-weight": 600 };
    this.text(acrossTitle, box.x + box.width / 2, bottom + 2.1 * em, "middle", bold);
    const transform = `translate(${0.65 * em} ${box.y + box.height / 2}) rotate(-90)`;
    this.text(upTitle, 0, 0, "middle", { ...bold, transform });
  }

  /**
   * A frame of a cell's size at the sliders' position. Beyond the map, it is dashed at the edge.
   * @param {number[]} place
   */
  marker(place) {
    const inside = place.map((index, k) => clamp(index, 0, this.layout.shape[k] - 1));
    const exact = this.layout.wraps ? inside.map(Math.round) : inside;
    const dashes = place.some((index, k) => Math.abs(index - exact[k]) > 0.01) ? "4 3" : "none";
    const frame = { ...this.layout.cell(inside), rx: 3, fill: "none" };
    return svgElement(
      "g",
      { class: "sl-map-marker", "data-place": place.map((index) => Number(index.toFixed(2))) },
      svgElement("rect", { ...frame, stroke: "#fff", "stroke-width": 5 }),
      svgElement("rect", { ...frame, stroke: "#e0218a", "stroke-width": 2.6, "stroke-dasharray": dashes }),
    );
  }
}

/** @type {(cells: MapCell[], place: number[]) => MapCell | undefined} */
function nearest(cells, place) {
  const distances = cells.map((cell) => Math.hypot(...cell.place.map((index, k) => index - place[k])));
  return cells[distances.indexOf(Math.min(...distances))];
}
