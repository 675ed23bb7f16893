// The Landscape tab: contours of the duality gap, and the paths of runs across them.
import { countUpTo, element, whole } from "../../../live/web/dom.js";
import { unescaped } from "../../../live/web/legend.js";
import { clamp, eased } from "../../../live/web/scales.js";
import { SvgView } from "../../../live/web/svg_view.js";
import { VIEWS } from "../../../live/web/views.js";
import { drawAxes, drawContours, short } from "./landscape_ground.js";
import { labelPaths } from "./landscape_labels.js";

/** @import { Display, Moment } from "../../../live/web/display.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/** @import { Frame, Ground } from "./landscape_ground.js" */
/** @import { Path } from "./landscape_labels.js" */

const ZOOM = 4; // the view holds still, and then closes in by this factor
const ZOOMING = 0.3; // of each stage
const MARGIN = 1.15;
const OFF_CENTER = 0.17;
const TRAILING = 3; // earlier points that stay in view
/** @type {Record<string, string>} */
const DASHES = { dash: "7 5", dot: "2 4", dashdot: "8 4 2 4" };

/** @extends {SvgView<Ground>} */
class Landscape extends SvgView {
  caption = "";
  follow = element("input", { type: "checkbox", checked: "" });
  switch = element(
    "label",
    { class: "sl-follow", title: "Magnify as the run nears the optimum. Its end shows the whole path." },
    this.follow,
    "Zoom in",
  );

  /** @param {Display} player */
  constructor(player) {
    super(player);
    this.node.role = "group";
    this.follow.onchange = () => {
      player.remember("follow", this.follow.checked ? "1" : "0");
      this.redraw();
    };
    this.node.append(this.switch);
  }

  /** @param {Ground} view */
  load(view) {
    super.load(view);
    this.switch.hidden = this.empty;
    if (this.player.choices.follow) this.follow.checked = this.player.choices.follow === "1";
  }

  /**
   * @param {Pen} pen
   * @param {Moment} moment
   */
  draw(pen, { rows, time }) {
    const [{ feed }, { view }, { em }] = [this.player, this, pen];
    if (!feed) return;
    const runs = feed.run.tracks.map(({ color, label }, track) => {
      const [x, y, iteration] = ["x", "y", "iteration"].map((name) => feed.column(track, name));
      const count = Math.min(rows[track], x.length);
      return { x, y, iteration, color, count, label: `${unescaped(label)}: ${steps(iteration[count - 1] ?? 0)}` };
    });
    const pins = (view.pinned ?? []).map(({ x, y, iteration, color, label, dash }) => {
      const name = `Pinned: ${pinName(label, view)}, ${steps(iteration.at(-1))}`;
      return { x, y, iteration, color, dash, label: name, count: countUpTo(iteration, time) };
    });
    const [left, top] = [4.6 * em, 0.3 * em];
    const plot = pen.part(left, top, pen.width - left - 0.5 * em, pen.height - top - 3 * em);
    const start = view.start ?? [runs[0].x[0], runs[0].y[0]];
    const frame = frameFor(start, plot);
    const pixel = this.extent(start, [...runs, ...pins], frame);
    const atEnd = feed.ended && time >= feed.extent;
    const zoom = this.follow.checked && !atEnd ? zoomFor(runs[0], frame, pixel) : 1;
    const scale = zoom / pixel;
    /** @type {(x: number, y: number) => number[]} */
    const toPixels = (x, y) => [frame.x + scale * x, frame.y - scale * y];

    const hasContours = drawContours(plot, frame, view, scale);
    drawAxes(pen, { ...frame, left, top }, view, scale);
    const labelled = [toPixels(0, 0), [3 * em, em], [plot.width - 3 * em, em]];
    if (view.start) {
      const [x, y] = toPixels(view.start[0], view.start[1]);
      plot.dots([[x, y]], pen.style.ink, 3);
      if (isNear(x, y, plot)) plot.text(x, y + em, "start");
      labelled.push([x, y + em]);
    }
    for (const pin of pins) this.drawPath(plot, pin, toPixels, pin.x.length);
    for (const run of runs.toReversed()) this.drawPath(plot, run, toPixels, run.count);
    const [x, y] = toPixels(0, 0);
    const beside = [x + (start[0] > 0 ? -2.6 : 2.6) * em, y + (start[1] > 0 ? 1.3 : -1.3) * em];
    plot.text(x, y, "★", { size: 1.2 });
    plot.text(beside[0], beside[1], "optimum", { bold: true });
    labelPaths(plot, [...runs, ...pins], toPixels, [...labelled, beside]);
    if (zoom > 1.5) plot.text(0.5 * em, em, `magnified ${short(zoom, 1)}×`, { anchor: "start", bold: true });
    this.caption = hasContours ? this.reading(runs[0].count - 1) : "The dual is flat here, to rounding.";
    Object.assign(this.node.dataset, { zoom, paths: runs.length + pins.length });
  }

  /** @param {number} row */
  reading(row) {
    const name = this.view.series?.at(-1) ?? "";
    const value = this.player.feed?.column(0, name)[row] ?? Number.NaN;
    if (Number.isNaN(value)) return "";
    if (name === "height") return `Contours of the duality gap. At the dot: ${short(Math.max(value, 0), 2)}`;
    return `Duality gap, in a plane with ${Math.floor(100 * value + 0.005)}% of the error`;
  }

  /**
   * The distance in a pixel at which all paths are in view. One that diverges is let go.
   * @param {number[]} start
   * @param {Path[]} paths
   * @param {Frame} frame
   */
  extent([x, y], paths, frame) {
    const first = reachOf({ x: [x], y: [y] }, 0, frame);
    const furthest = Math.max(first, 1e-15, ...paths.map((path) => reachOf(path, 0, frame)));
    const { radii, directions } = this.view;
    return MARGIN * Math.min(furthest, Math.max(10 * first, Math.min(...radii.slice(-directions.length / 2)) / 200));
  }

  /**
   * @param {Pen} plot
   * @param {Path} path
   * @param {(x: number, y: number) => number[]} toPixels
   * @param {number} upTo How many of its points are joined. Its dot is at its `count`.
   */
  drawPath(plot, { x, y, count, color, dash }, toPixels, upTo) {
    const { start } = this.view;
    const points = start ? [toPixels(start[0], start[1])] : [];
    for (let k = 0; k < upTo; k++) {
      const [point, last] = [toPixels(x[k], y[k]), points.at(-1)];
      if (!last || k === upTo - 1 || Math.hypot(point[0] - last[0], point[1] - last[1]) > 1) points.push(point);
    }
    const look = dash ? { "stroke-dasharray": DASHES[dash], opacity: 0.85 } : {};
    plot.line(clipped(points, plot), color, dash ? 2 : 2.6, look);
    // Each step gets a mark while there is room for it. Late in a run, rows are interpolated.
    const apart = points.filter(
      ([a, b], k) => k && k < 200 && isNear(a, b, plot) && Math.hypot(a - points[k - 1][0], b - points[k - 1][1]) > 7,
    );
    plot.dots(apart, color, dash ? 2 : 2.8);
    const head = count ? [toPixels(x[count - 1], y[count - 1])].filter(([a, b]) => isNear(a, b, plot)) : [];
    plot.dots(head, plot.style.paper, dash ? 6 : 9);
    plot.dots(head, color, dash ? 4.5 : 7.5);
  }
}

/** @param {number} iterations */
const steps = (iterations) => `${whole(Math.ceil(iterations))} step${Math.ceil(iterations) === 1 ? "" : "s"}`;

/** @type {(x: number, y: number, plot: Pen) => boolean} */
const isNear = (x, y, plot) => Math.abs(x) < 2 * plot.width && Math.abs(y) < 2 * plot.height;

/**
 * The distance in a pixel at which a path, from its point `first` on, just fits.
 * @type {(path: { x: ArrayLike<number>, y: ArrayLike<number> }, first: number, frame: Frame) => number}
 */
function reachOf({ x, y }, first, frame) {
  const [right, below] = [frame.width - frame.x, frame.height - frame.y];
  let reach = 0;
  for (let k = first; k < x.length; k++)
    reach = Math.max(reach, Math.max(x[k] / right, -x[k] / frame.x, y[k] / frame.y, -y[k] / below) || 0);
  return reach;
}

/** @type {(start: number[], plot: Pen) => Frame} The optimum stands off center, to leave the start more room. */
function frameFor([x, y], { width, height }) {
  const further = Math.max(Math.abs(x) / width, Math.abs(y) / height) || 1;
  return {
    width,
    height,
    x: width / 2 - ((OFF_CENTER * x) / further || 0),
    y: height / 2 + ((OFF_CENTER * y) / further || 0),
  };
}

/**
 * The magnification that keeps the rest of a run in view. It goes by stages, so that the dot is seen to move.
 * @type {(run: Path, frame: Frame, pixel: number) => number}
 */
function zoomFor(run, frame, pixel) {
  if (run.count <= TRAILING) return 1;
  const reach = Math.max(MARGIN * reachOf(run, run.count - 1 - TRAILING, frame), 1e-14 * pixel);
  const stages = Math.max(0, Math.log(pixel / reach) / Math.log(ZOOM));
  return ZOOM ** (Math.floor(stages) + eased(clamp(((stages % 1) - 1 + ZOOMING) / ZOOMING, 0, 1)));
}

/**
 * A line with its far points drawn in along their segments, since a browser cannot draw to 1e9 pixels.
 * @type {(points: number[][], plot: Pen) => number[][]}
 */
function clipped(points, plot) {
  /** @type {number[][]} */
  const result = [];
  const [reach, gap] = [plot.width + plot.height, [Number.NaN, Number.NaN]];
  for (let k = 1; k < points.length; k++) {
    const [from, to] = [points[k - 1], points[k]];
    let [enters, leaves] = [0, 1];
    for (const axis of [0, 1]) {
      const ends = [-reach, reach].map((edge) => (edge - from[axis]) / (to[axis] - from[axis] || 1e-12));
      [enters, leaves] = [Math.max(enters, Math.min(...ends)), Math.min(leaves, Math.max(...ends))];
    }
    /** @param {number} share */
    const at = (share) => from.map((value, axis) => value + share * (to[axis] - value));
    if (enters < leaves) result.push(...(enters || k === 1 ? [gap, at(enters)] : []), at(leaves));
  }
  return result;
}

/**
 * A pin's algorithm; and its other settings too, if several pins have that algorithm.
 * @type {(label: string, view: Ground) => string}
 */
function pinName(label, { pinned = [] }) {
  const [method] = label.split(/[,:] /);
  const alike = pinned.filter((pin) => pin.label.startsWith(`${method},`)).length > 1;
  return alike ? label.split(": ")[0] : method;
}

VIEWS.landscape = Landscape;
