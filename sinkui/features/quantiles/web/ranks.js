// The Ranks tab: the reference disc or interval, beside its image on the data.
import { element } from "../../../live/web/dom.js";
import { FIGURES } from "../../../live/web/movie.js";
import { SvgView } from "../../../live/web/svg_view.js";
import { TimeSlider } from "../../../live/web/time_slider.js";
import { VIEWS } from "../../../live/web/views.js";
import { DiscPicture, IntervalPicture } from "./ranks_pictures.js";

/** @import { Display, Moment } from "../../../live/web/display.js" */
/** @import { Player } from "../../../live/web/player.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/** @import { RanksData, RanksFrame } from "./ranks_pictures.js" */

const NEAR_PX = 14;

/** @extends {SvgView<RanksData>} */
class Ranks extends SvgView {
  time = new TimeSlider("the ranks", () => this.redraw());
  /** @type {number[] | null} */
  pointer = null;

  /** @param {Display} player */
  constructor(player) {
    super(player);
    this.node.role = "group";
    this.node.append(this.time.node);
    this.time.node.append(element("span", {}, "from ranks to data"));
    this.node.onpointermove = (event) => this.point(event);
    this.node.onpointerdown = (event) => this.point(event);
    this.node.onpointerleave = (event) => event.pointerType === "touch" || this.point(null);
    this.time.show(/** @type {Partial<Player>} */ (player).page?.paused ? 0 : 1);
  }

  /** @param {PointerEvent | null} event */
  point(event) {
    const { left, top } = this.node.getBoundingClientRect();
    const onSlider = event?.target instanceof Node && this.time.node.contains(event.target);
    this.pointer = event && !onSlider ? [event.clientX - left, event.clientY - top] : null;
    this.redraw();
  }

  /**
   * @param {Pen} whole
   * @param {Moment} moment
   */
  draw(whole, moment) {
    const { view, pointer } = this;
    const frame = /** @type {RanksFrame | undefined} */ (this.changeIn(moment));
    if (!frame) return;
    const onScreen = whole.width === this.node.clientWidth;
    const pen = whole.part(0, 0, whole.width, whole.height - (onScreen ? this.time.node.offsetHeight : 0));
    const picture = new (view.axes.length > 1 ? DiscPicture : IntervalPicture)(pen, view, frame);
    picture.draw(this.time.t);
    if (!pointer || !onScreen) return;

    const rank = picture.amongRanks(pointer);
    const [k, distance] = nearest(rank ? picture.nodes : picture.rows, pointer);
    if (rank) mark(pen, picture.images[k], picture.nodes[k], picture.aboutNode(k));
    else if (distance < NEAR_PX) mark(pen, picture.rows[k], picture.ranks[k], [...view.names[k], picture.aboutRow(k)]);
  }

  remove() {
    this.time.play(false);
  }
}

/** @type {(points: number[][], to: number[]) => number[]} The index of the nearest point, and its distance. */
function nearest(points, [x, y]) {
  const distances = points.map(([a, b]) => Math.hypot(a - x, b - y) || Number.MAX_VALUE);
  const least = Math.min(...distances);
  return [distances.indexOf(least), least];
}

/** @type {(pen: Pen, pointed: number[], partner: number[], lines: string[]) => void} Join a point of the data to its rank. */
function mark(pen, pointed, partner, lines) {
  const { em, style } = pen;
  pen.line([pointed, partner], style.ink, 1.3, { "stroke-dasharray": "4 3" });
  pen.dots([pointed, partner], style.paper, 7);
  pen.dots([pointed, partner], style.ink, 5);
  const [width, height] = [Math.max(...lines.map((line) => pen.widthOf(line))) + em, (1.3 * lines.length + 0.6) * em];
  const x = Math.max(0, Math.min(pointed[0] - width / 2, pen.width - width));
  // On the side away from the partner, so that it hides neither that nor the line.
  const [above, below] = [pointed[1] - height - em, pointed[1] + em];
  const y = above >= 0 && (partner[1] >= pointed[1] || below + height > pen.height) ? above : below;
  pen.add("rect", { x, y, width, height, rx: 5, fill: style.paper, stroke: style.ink, "stroke-opacity": 0.3 });
  for (const [k, line] of lines.entries()) {
    pen.text(x + 0.5 * em, y + (0.95 + 1.3 * k) * em, line, { anchor: "start", bold: k === 0 });
  }
}

VIEWS.ranks = Ranks;
FIGURES.ranks = { name: "ranks", label: "From ranks to data", shoot: (movie) => movie.throughTime("ranks") };
