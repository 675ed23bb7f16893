import { extremes, fitRange, steady, thin } from "./axes.js";
import { asShapes, sharp } from "./cells.js";
import { isAxis, themed } from "./chart_style.js";
import { countUpTo, unpack, whole } from "./dom.js";
import { THUMBNAIL } from "./pins.js";
import { fillIn, neverEmpty, Plot } from "./plot.js";
import { clamp } from "./scales.js";

/** @import { Display, Moment } from "./display.js" */
/** @import { Feed } from "./feed.js" */
/** @import { Figure, Trace, TraceChanges } from "./plot.js" */
/** @import { Frame, View } from "./protocol.js" */
/** @typedef {Required<View>} ChartView */

const LEAST_PX = 60;
/** @type {Record<string, string>} */
const CLOCK_TITLES = { iteration: "Iteration", work: "Work (passes over the kernel)", seconds: "Solver time (s)" };

/** A view that is a Plotly figure. Traces whose `meta` names a track and a column grow with the playhead. */
export class Chart {
  view = /** @type {ChartView} */ ({});
  /** @type {number[]} The indices of the traces that grow. */
  curves = [];
  /** @type {number[] | null} */
  yRange = null;
  /** @type {number[] | null} The last run's y range. */
  lastY = null;
  /** @type {Record<string, number[]> | null} */
  zoom = null;
  /** @type {Record<number, number[]>} For each curve, the rows worth drawing. */
  kept = {};
  /** @type {Frame | undefined} */
  frame = undefined;
  /** @type {[string, string] | null} The frame's image, and the same as it is drawn. */
  image = null;
  dirty = true;
  checkedVersion = -1;
  subject = "";
  thinning = "";
  drawn = "";

  /** @param {Display} player */
  constructor(player) {
    this.player = player;
    this.plot = new Plot({
      reset: () => this.resetZoom(),
      zoomed: (ranges) => {
        this.zoom = ranges;
        player.repaint();
      },
    });
    this.node = this.plot.node;
  }

  /** @param {ChartView} view */
  load(view) {
    this.view = unpack(view);
    const { data, layout } = this.view;
    this.curves = [...data.keys()].filter((i) => data[i].meta?.column);
    // A zoom or a fitted range outlives a redraw only if the axes still show the same things.
    const subject = JSON.stringify([
      view.id,
      layout.xaxis.title,
      layout.yaxis.title,
      this.curves.map((i) => data[i].meta.column),
    ]);
    if (subject !== this.subject) this.forgetRanges();
    [this.subject, this.dirty, this.node.ariaLabel] = [subject, true, view.title];
  }

  refit() {
    [this.yRange, this.zoom, this.checkedVersion, this.dirty] = [null, null, -1, true];
  }

  forgetRanges() {
    this.lastY = null;
    this.refit();
  }

  resetZoom() {
    this.forgetRanges();
    this.player.repaint();
  }

  get empty() {
    return this.curves.length > 0 && !this.yRange;
  }

  /** Whether its element has another size than it was drawn at. */
  get resized() {
    const [{ layout }, [width, height]] = [this.node, this.size];
    return layout?.width !== width || layout?.height !== height;
  }

  /** Its element's width and height; but never so small that its axes would have no length. */
  get size() {
    const least = LEAST_PX * this.player.style.scale;
    return [Math.max(this.node.clientWidth, 1.5 * least), Math.max(this.node.clientHeight, least)];
  }

  /** @param {Moment} moment */
  async paint(moment) {
    if (this.node._dragging) return false; // redrawing would drop the zoom box
    const { feed } = this.player;
    if (feed && (this.empty || this.outgrown(feed)) && this.fitY(feed)) this.dirty = true;
    const figure = this.dirty || this.resized ? this.figure() : null;
    this.dirty = false;
    const changes = this.changes(moment, Boolean(figure), (figure ?? this.node).layout.xaxis.range);
    const source = moment.frame?.[this.view.id]?.image ?? this.view.layout.images?.[0].source;
    // Decoding first keeps playback from flickering, but would hold a new run back by a refresh.
    if (source !== this.image?.[0]) this.image = source ? [source, await sharp(source, { decode: !figure })] : null;
    await this.plot.draw(figure, changes, this.image?.[1]);
    return !this.node.isConnected || !this.resized;
  }

  /**
   * The series that the y axis must fit.
   * @param {Feed} feed
   */
  columns(feed) {
    /** @type {Trace[]} */
    const traces = this.view.data;
    return traces.flatMap(({ meta, y }) =>
      meta?.guide ? [] : [meta?.column ? feed.column(meta.track, meta.column) : y],
    );
  }

  /**
   * Whether rows that came after the axis was fitted lie beyond it.
   * @param {Feed} feed
   */
  outgrown(feed) {
    const { layout, floor } = this.view;
    if (!this.yRange || layout.yaxis.range || this.checkedVersion === feed.version) return false;
    this.checkedVersion = feed.version;
    const [low, high] = extremes(this.columns(feed), layout.yaxis.type === "log", floor, true) ?? this.yRange;
    return low < this.yRange[0] || high > this.yRange[1];
  }

  /** @param {Feed} feed */
  fitY(feed) {
    const { data, layout, floor } = this.view;
    if (this.curves.every((i) => !feed.column(data[i].meta.track, data[i].meta.column).length)) return false;
    const fitted = fitRange(this.columns(feed), layout.yaxis.type === "log", floor, feed.complete);
    this.yRange = layout.yaxis.range ?? steady(this.lastY, fitted, this.player.axis.loose);
    this.lastY = this.yRange;
    return this.yRange !== null;
  }

  /**
   * The traces that differ from what is drawn.
   * @param {Moment} moment
   * @param {boolean} everything
   * @param {number[]} range The time axis's range.
   */
  changes({ rows, frame }, everything, range) {
    /** @type {TraceChanges} */
    const changes = new Map();
    if (frame && (everything || frame !== this.frame)) {
      const traces = unpack(frame[this.view.id]?.traces ?? {});
      for (const [index, change] of Object.entries(traces)) changes.set(Number(index), neverEmpty(change));
    }
    this.frame = frame;
    const { feed, axis } = this.player;
    if (!feed || !this.curves.length) return changes;

    const thinning = `${feed.version} ${range}`;
    if (everything || thinning !== this.thinning) this.kept = {};
    const counts = this.curves.map((index) => {
      const { track, column, ahead } = this.view.data[index].meta;
      return Math.min(ahead ? Infinity : rows[track], feed.column(track, column).length);
    });
    if (!everything && `${counts} ${range}` === this.drawn) return changes;
    [this.thinning, this.drawn] = [thinning, `${counts} ${range}`];

    const heads = this.curves.map((index, k) => {
      const { track, column, head } = this.view.data[index].meta;
      const [x, y] = [feed.column(track, feed.run.clock), feed.column(track, column)];
      this.kept[index] ??= thin(x, y, range, axis.log);
      const kept = this.kept[index];
      const shown = counts[k] ? [...kept.slice(0, countUpTo(kept, counts[k] - 2)), counts[k] - 1] : [];
      changes.set(index, neverEmpty({ x: shown.map((row) => x[row]), y: shown.map((row) => y[row]) }));
      // A gap ends where it can no longer be measured, which may leave a lone point and no line.
      const last = head ? shown.findLast((row) => Number.isFinite(y[row])) : undefined;
      return last === undefined ? [null, null] : [x[last], y[last]];
    });
    const text = this.curves.map((index, k) => {
      const [{ label = "", percent }, y] = [this.view.data[index].meta, heads[k][1]];
      return percent && y !== null ? `${(100 * y).toFixed(y < 0.1 ? 1 : 0)}%` : label;
    });
    return changes.set(this.view.data.length, { x: heads.map(([x]) => x), y: heads.map(([, y]) => y), text });
  }

  /**
   * The view as Plotly wants it, before any frame is put in.
   * @returns {Figure}
   */
  figure() {
    const { style, feed, axis } = this.player;
    const [width, height] = this.size;
    const { data, layout } = structuredClone(this.view);
    if (feed && this.curves.length) {
      const color = this.curves.map((index) => data[index].line.color);
      // A curve's head may have a `label`, or its value as a `percent`.
      const [named, valued] = ["label", "percent"].map((key) => this.curves.some((index) => data[index].meta[key]));
      const labels = {
        mode: "markers+text",
        textposition: valued ? "top left" : "middle right",
        textfont: { color, size: 17, weight: 700 },
      };
      const heads = { mode: "markers", marker: { size: 8, color }, hoverinfo: "skip", showlegend: false };
      data.push(named || valued ? { ...heads, ...labels, cliponaxis: false } : heads);
      layout.xaxis = {
        title: { text: CLOCK_TITLES[feed.run.clock] },
        type: axis.log ? "log" : "linear",
        range: [...axis.range],
        exponentformat: feed.run.clock === "seconds" ? "power" : "none",
        separatethousands: true,
      };
      if (!axis.log) layout.xaxis.nticks = mostTicks(axis.range[1], width / style.scale, feed.run.clock);
      layout.yaxis.range = [...(this.yRange ?? [-6, 0])];
      for (const trace of data) if (trace.meta?.guide) Object.assign(trace, guide(feed, trace.meta));
    }
    for (const trace of data) {
      if (trace.line?.width) trace.line.width *= style.scale ** 1.6;
      if (trace.textfont?.size) trace.textfont.size *= Math.min(style.scale, Math.max(0.75, width / 440));
    }
    for (const [name, range] of Object.entries(this.zoom ?? {}))
      Object.assign(layout[name], { range, autorange: false });
    return { data, layout: themed({ ...layout, width, height }, style) };
  }

  /**
   * A small picture of the view at another moment, with no axes.
   * @param {Moment} moment
   */
  async thumbnail(moment) {
    const copy = Object.assign(new Chart(this.player), { view: this.view, curves: this.curves, yRange: this.yRange });
    const figure = copy.figure();
    fillIn(figure, copy.changes(moment, true, figure.layout.xaxis.range), moment.frame?.[this.view.id]?.image);
    for (const image of figure.layout.images ?? []) image.source &&= await asShapes(image.source);
    for (const [name, axis] of Object.entries(figure.layout)) if (isAxis(name)) axis.visible = false;
    Object.assign(figure.layout, { margin: { l: 4, r: 4, t: 4, b: 4 }, annotations: [] });
    figure.data = figure.data.filter(({ mode, meta }) => mode !== "text" && !meta?.ghost);
    return Plotly.toImage(figure, { format: "png", ...THUMBNAIL });
  }

  remove() {
    Plotly.purge(this.node);
  }
}

/**
 * How many ticks a linear time axis may have. Plotly's own choice crowds a narrow chart, and puts
 * some at half iterations on a very short run.
 * @type {(end: number, width: number, clock: string) => number}
 */
function mostTicks(end, width, clock) {
  const label = 9 * (clock === "seconds" ? 5 : whole(Math.round(end)).length) + 22; // pixels
  const fitting = clamp(Math.floor((width - 70) / label), 2, 8);
  return clock === "iteration" ? Math.min(fitting, Math.floor(1.5 * end)) : fitting;
}

/**
 * A reference line that falls as time to the power `guide`, from the first value of column `of`.
 * @param {Feed} feed
 * @param {{ guide: number, of: string }} meta
 */
function guide(feed, { guide: power, of }) {
  const top = feed.column(0, of).find(Number.isFinite) ?? Number.NaN;
  const x = Array.from({ length: 80 }, (_, k) => feed.start * ((2 * feed.extent) / feed.start) ** (k / 79));
  return { x, y: x.map((time) => top * (feed.start / time) ** power) };
}
