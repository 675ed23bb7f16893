// The two pictures of the Ranks tab, from quantiles/views/ranks.py: a disc's, and an interval's.
import { clamp } from "../../../live/web/scales.js";
import { GRAY } from "../../../live/web/svg_view.js";

/** @import { View } from "../../../live/web/protocol.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/**
 * @typedef {{ title: string, name: string, low: number, ticks: [number, string][] }} Axis
 * @typedef {View & { axes: Axis[], levels: number[], at: string, rows: Float32Array, near: number[], names: string[][] }} RanksData
 * @typedef {{ rings: number[], places: Float32Array, values: Float32Array, ranks: Float32Array }} RanksFrame
 * @typedef {{ left: number, top: number, width: number, height: number }} Box
 */

const SPOKES = 8;

/** @param {number} turn From 0 to 1, around the color wheel. Each color shows on white and on black. */
const hue = (turn) => `hsl(${Math.round(360 * turn + 20) % 360}, 62%, 45%)`;
/** @param {number} share */
const percent = (share) => `${Math.round(100 * share)}%`;
/** @type {(from: number[], to: number[], t: number) => number[]} */
const between = (from, to, t) => from.map((value, k) => value + t * (to[k] - value));
/** @type {(values: Float32Array, size: number) => number[][]} */
const inGroups = (values, size) =>
  Array.from({ length: values.length / size }, (_, k) => [...values.subarray(k * size, (k + 1) * size)]);

/** What both pictures share. Its lists of points are in pixels. */
class Picture {
  /** @type {number[][]} The reference points at which Q is known. */
  nodes = [];
  /** @type {number[][]} Their images. */
  images = [];
  /** @type {number[][]} The table's rows. */
  rows = [];
  /** @type {number[][]} Their ranks. */
  ranks = [];

  /**
   * @param {Pen} pen
   * @param {RanksData} view
   * @param {RanksFrame} frame
   */
  constructor(pen, view, frame) {
    this.pen = pen;
    this.view = view;
    this.frame = frame;
    this.ownRanks = inGroups(frame.ranks, frame.ranks.length / view.names.length);
  }

  /** @type {(box: Box, words: string) => void} */
  heading({ left, top, width }, words) {
    const { pen } = this;
    const size = pen.fitting(words, width + pen.em, 1.05);
    pen.text(left + width / 2, top - pen.em, words, { bold: true, size: Math.max(size, 0.7) });
  }

  /** @type {(box: Box, axis: Axis, up: boolean, onRight?: boolean) => void} */
  axis({ left, top, width, height }, { title, ticks }, up, onRight = false) {
    const { pen } = this;
    const [edge, outward] = onRight ? [left + width, pen.em] : [left, -pen.em];
    const widest = Math.max(...ticks.map(([, words]) => pen.widthOf(words, 0.92)));
    const every = up ? 1 : Math.ceil((ticks.length * (widest + pen.em)) / width);
    for (const [share, words] of ticks.filter((_, k) => k % every === 0)) {
      const type = { size: 0.92, anchor: up ? (onRight ? "start" : "end") : "middle" };
      if (up) pen.text(edge + 0.3 * outward, top + height * (1 - share), words, type);
      else pen.text(left + width * share, top + height + 0.8 * pen.em, words, type);
    }
    const size = pen.fitting(title, up ? height : width);
    if (up) pen.text(edge + outward * (widest / pen.em + 1.2), top + height / 2, title, { turn: -90, size });
    else pen.text(left + width / 2, top + height + 2.1 * pen.em, title, { size });
  }

  /** @param {Axis} axis The room that its ticks and its title take beside a chart. */
  roomFor({ ticks }) {
    return Math.max(...ticks.map(([, words]) => this.pen.widthOf(words, 0.92))) + 2 * this.pen.em;
  }

  /**
   * Draw the rows on both sides. Those near the chosen covariates are colored, and travel.
   * @type {(t: number, colorOf: (rank: number[]) => string, onChart: (point: number[]) => boolean) => void}
   */
  drawRows(t, colorOf, onChart) {
    const { pen, rows, ranks } = this;
    pen.dots([...ranks, ...rows.filter(onChart)], GRAY, 1.7, 0.42);
    /** @type {Record<string, number[][]>} */
    const byColor = {};
    for (const k of this.view.near) {
      const [color, place] = [colorOf(this.ownRanks[k]), between(ranks[k], rows[k], t)];
      byColor[color] ??= [];
      byColor[color].push(...(t === 1 ? [ranks[k]] : []), ...(onChart(rows[k]) ? [place] : []));
    }
    const radius = this.view.near.length > 400 ? 1.9 : 2.6;
    for (const [color, points] of Object.entries(byColor)) pen.dots(points, color, radius, 0.75);
  }

  /** @param {number} k A node, whose quantile is written out. */
  valuesAt(k) {
    const { axes } = this.view;
    return axes.map(({ name, low }, axis) => {
      const offset = this.frame.values[k * axes.length + axis];
      // Enough digits for a response that lies far from zero.
      const digits = clamp(4 + Math.floor(Math.log10(Math.abs((low + offset) / offset) || 1)), 4, 12);
      return `${name} = ${(low + offset).toLocaleString("en-US", { maximumSignificantDigits: digits })}`;
    });
  }

  get where() {
    return this.view.at ? `at ${this.view.at}` : "on the data";
  }
}

export class DiscPicture extends Picture {
  /** @param {ConstructorParameters<typeof Picture>} given */
  constructor(...given) {
    super(...given);
    const [{ width, height, em }, { axes, rows }, { rings, places }] = given;
    const [stacked, beside, top] = [height > 1.1 * width, this.roomFor(axes[1]), 2 * em];
    const size = stacked ? 0.36 * height : Math.min(0.38 * width, height - 5 * em);
    this.disc = stacked
      ? { left: (width - size) / 2, top, width: size, height: size }
      : { left: 0.5 * em, top: top + (height - 5 * em - size) / 2, width: size, height: size };
    const [left, down] = stacked ? [beside, 2 * top + size + 0.5 * em] : [size + 1.2 * em + beside, top];
    const data = { left, top: down, width: width - left - 0.8 * em, height: height - down - 3 * em };
    this.data = data;
    /** @param {number[]} u */
    const inDisc = ([a, b]) => [this.disc.left + (size * (1 + a)) / 2, this.disc.top + (size * (1 - b)) / 2];
    /** @param {number[]} shares A diverging run's can be huge. */
    const onData = ([a, b]) => [left + data.width * clamp(a, -9, 9), down + data.height * (1 - clamp(b, -9, 9))];
    this.count = places.length / 2 / rings.length;
    this.u = rings.flatMap((radius) =>
      Array.from({ length: this.count }, (_, k) => {
        const angle = (2 * Math.PI * k) / this.count;
        return [radius * Math.cos(angle), radius * Math.sin(angle)];
      }),
    );
    [this.nodes, this.images] = [this.u.map(inDisc), inGroups(places, 2).map(onData)];
    [this.ranks, this.rows] = [this.ownRanks.map(inDisc), inGroups(rows, 2).map(onData)];
  }

  /** @param {number} t */
  draw(t) {
    const { pen, disc, data, view } = this;
    const [r, outline] = [disc.width / 2, { fill: "none", stroke: GRAY, "stroke-opacity": 0.6 }];
    pen.add("circle", { cx: disc.left + r, cy: disc.top + r, r, ...outline });
    pen.add("rect", { x: data.left, y: data.top, width: data.width, height: data.height, ...outline });
    this.heading(disc, "Ranks u, in a disc");
    this.heading(data, `Quantiles Q(u) ${this.where}`);
    for (const [k, axis] of view.axes.entries()) this.axis(data, axis, k === 1);
    /** @param {number[]} point */
    const onChart = ([x, y]) =>
      x >= data.left && x <= data.left + data.width && y >= data.top && y <= data.top + data.height;
    this.drawRows(t, ([a, b]) => hue(1 + Math.round((12 * Math.atan2(b, a)) / Math.PI) / 24), onChart);
    // While the disc travels, its copy would only be in the way.
    if (t === 1) this.drawMesh(this.nodes);
    const carried = this.images.map((image, k) => (onChart(image) ? between(this.nodes[k], image, t) : [Number.NaN]));
    this.drawMesh(t ? carried : this.nodes);
  }

  /** @param {number[][]} points The rings and the spokes go through these, one for each node. */
  drawMesh(points) {
    const [{ pen, count }, { rings }, { levels }] = [this, this.frame, this.view];
    for (let spoke = 0; spoke < SPOKES; spoke++) {
      const along = rings.map((_, ring) => points[ring * count + (spoke * count) / SPOKES]);
      pen.line(along, hue(spoke / SPOKES), 3, { "stroke-linecap": "round" });
    }
    const first = levels.map((level) => count * rings.findIndex((ring) => Math.abs(ring - level) < 1e-9));
    for (const k of first) pen.line([...points.slice(k, k + count), points[k]], pen.style.ink, 1.6);
    // Between two spokes, and further round for each level, so that none collide.
    for (const [ring, k] of first.entries()) {
      const [x, y] = points[k + (((21 - 2 * ring) % 16) * count) / 16];
      if (Number.isFinite(x + y)) pen.text(x, y, percent(levels[ring]), { bold: true });
    }
  }

  /** @param {number[]} point */
  amongRanks([x, y]) {
    const { left, top, width } = this.disc;
    return Math.hypot(x - left - width / 2, y - top - width / 2) < width / 2;
  }

  /** @param {number} k */
  aboutNode(k) {
    const u = this.u[k].map((part) => (Math.round(100 * part) / 100 + 0).toFixed(2).replace("-", "−"));
    return [`Q at u = (${u.join(", ")}), on the ${percent(Math.hypot(...this.u[k]))} ring`, ...this.valuesAt(k)];
  }

  /** @param {number} k */
  aboutRow(k) {
    const own = this.view.at ? ", for its own covariates" : "";
    return `On the ${percent(Math.hypot(...this.ownRanks[k]))} ring${own}`;
  }
}

export class IntervalPicture extends Picture {
  /** @param {ConstructorParameters<typeof Picture>} given */
  constructor(...given) {
    super(...given);
    const [{ width, height, em }, { axes, rows }, { rings, places }] = given;
    const band = { top: 2.4 * em, width: 0.22 * width, height: height - 3.4 * em };
    this.unit = { ...band, left: 3.6 * em };
    this.data = { ...band, width: 0.3 * width, left: 0.7 * width - this.roomFor(axes[0]) };
    /** @type {(box: Box, across: number, share: number) => number[]} */
    const at = (box, across, share) => [
      box.left + across * box.width,
      box.top + box.height * (1 - clamp(share, -9, 9)),
    ];
    /** @param {number} k The rows are spread across the band, evenly and the same on both sides. */
    const spread = (k) => 0.05 + 0.9 * ((k * 0.618034) % 1);
    this.nodes = rings.map((level) => at(this.unit, 1, level));
    this.images = Array.from(places, (share) => at(this.data, 0, share));
    this.ranks = this.ownRanks.map(([level], k) => at(this.unit, spread(k), level));
    this.rows = Array.from(rows, (share, k) => at(this.data, spread(k), share));
  }

  /** @param {number} t */
  draw(t) {
    const { pen, unit, data, view } = this;
    /** @type {[number, string][]} */
    const ticks = [0, 0.25, 0.5, 0.75, 1].map((level) => [level, String(level)]);
    for (const { left: x, top: y, width, height } of [unit, data]) {
      pen.add("rect", { x, y, width, height, fill: "none", stroke: GRAY, "stroke-opacity": 0.6 });
    }
    this.heading(unit, "Ranks u");
    this.heading({ ...data, left: 0.4 * pen.width, width: 0.58 * pen.width }, `Quantiles Q(u) ${this.where}`);
    this.axis(unit, { title: "Level", name: "", low: 0, ticks }, true);
    this.axis(data, view.axes[0], true, true);
    /** @param {number} level */
    const colorOf = (level) => hue(0.58 + 0.42 * level);
    /** @param {number[]} point */
    const onChart = ([, y]) => y >= data.top && y <= data.top + data.height;
    this.drawRows(t, ([level]) => colorOf(Math.round(20 * level) / 20), onChart);
    this.frame.rings.forEach((level, k) => {
      const [from, [x, y]] = [this.nodes[k], between(this.nodes[k], this.images[k], t)];
      const width = level === 0.5 ? 3.4 : 1.6;
      const across = t * data.width;
      const through = [[unit.left, from[1]], from, [x, y], [x + across, y]];
      pen.line(onChart(this.images[k]) ? through : through.slice(0, 2), colorOf(level), width);
    });
    const median = this.frame.rings.indexOf(0.5);
    const [x, y] = between(this.nodes[median], this.images[median], t / 2);
    if (t > 0.3) pen.text(x, y, "median", { bold: true });
  }

  /** @param {number[]} point */
  amongRanks([x, y]) {
    const { left, top, width, height } = this.unit;
    return x < left + width + this.pen.em && y > top && y < top + height;
  }

  /** @param {number} k */
  aboutNode(k) {
    return [`Q at u = ${this.frame.rings[k]}`, ...this.valuesAt(k)];
  }

  /** @param {number} k */
  aboutRow(k) {
    return `Level ${this.ownRanks[k][0].toFixed(2)}${this.view.at ? ", for its own covariates" : ""}`;
  }
}
