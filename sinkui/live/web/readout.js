import { element } from "./dom.js";
import { rulers, svgElement } from "./rulers.js";

/** @import { Panel } from "./panel.js" */
/** @import { Readout as Lines } from "./protocol.js" */
/** @typedef {{ row: number, column: number, from?: number[] }} Target `from` is a point's place. */

const NEAR_PX = 16;

/** A tooltip of where the mass under the pointer goes, with the host's numbers. */
export class Readout {
  marks = svgElement("svg");
  tip = element("div", { class: "sl-tip", role: "tooltip" });
  node = element("div", { class: "sl-readout-layer", hidden: "" }, this.marks, this.tip);
  /** @type {PointerEvent | null} */
  pointer = null;
  asking = false;
  asked = "";

  /** @param {Panel} panel */
  constructor(panel) {
    this.panel = panel;
    panel.body.addEventListener("pointermove", (event) => this.point(event.buttons ? null : event));
    panel.body.addEventListener("pointerdown", (event) => this.point(event));
    panel.body.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.point(null));
  }

  /** @param {PointerEvent | null} pointer */
  point(pointer) {
    this.pointer = pointer;
    this.update();
  }

  /** @returns {Target | null} */
  target() {
    const { view, node } = this.panel.shown;
    if (!this.pointer || !view.probe || !("_fullLayout" in node)) return null;
    const { toPixels, toData } = rulers(node);
    const here = toData(this.pointer);
    const { trace, rows, columns } = view.probe;
    if (trace === undefined) {
      const [column, row] = here.map((place) => Math.round(place) - 1);
      if (row < 0 || row >= rows || column < 0) return null;
      // Beyond the last column are the row sums, if the chart has them.
      return column < columns ? { row, column } : view.layout?.xaxis2 ? { row, column: -1 } : null;
    }
    const [x, y] = toPixels(here);
    const points = view.data?.[trace] ?? {};
    const places = Array.from(points.x, (first, k) => [first, points.y[k]]);
    const distances = places.map(toPixels).map(([a, b]) => Math.hypot(a - x, b - y));
    const row = distances.indexOf(Math.min(...distances));
    return distances[row] < NEAR_PX ? { row, column: -1, from: places[row] } : null;
  }

  /** Refresh the tooltip for a new pointer or picture. One request at a time, for the newest. */
  async update() {
    const { feed, frameKey, host } = this.panel.player;
    const target = feed?.token ? this.target() : null;
    if (!feed || !target) {
      [this.node.hidden, this.asked] = [true, ""];
      return;
    }
    const { row, column } = target;
    const question = { token: feed.token, view: this.panel.shown.view.id, frame: frameKey, row, column };
    const text = JSON.stringify(question);
    if (this.asking || text === this.asked) return;
    [this.asking, this.asked] = [true, text];
    const answer = await host.ask({ type: "probe", ...question });
    this.asking = false;
    if (this.asked === text) this.draw(target, "lines" in answer ? answer : {});
    this.update();
  }

  /**
   * @param {Target} target
   * @param {Lines} answer
   */
  draw({ row, from }, { lines, ends = [], shares = [] }) {
    this.node.hidden = !lines;
    if (!lines || !this.pointer) return;
    const { toPixels, toData, area } = rulers(this.panel.shown.node);
    /** @type {(from: number[], to: number[], width: number, opacity: number) => SVGElement} */
    const stroke = ([x1, y1], [x2, y2], width, opacity) =>
      svgElement("line", { x1, y1, x2, y2, opacity, "stroke-width": width });
    const [middle, next] = [1, 2].map((k) => toPixels([0, row + k])[1]);
    this.marks.replaceChildren(
      ...(from
        ? ends.map((end, k) => stroke(toPixels(from), toPixels(end), 1 + 5 * shares[k], 0.9))
        : [stroke([area.left, middle], [area.left + area.width, middle], Math.max(next - middle, 2), 0.14)]),
    );
    this.tip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    // Beside the pointer, on whichever side has the room.
    const [x, y] = toPixels(toData(this.pointer));
    /** @type {(at: number, size: number, room: number) => string} */
    const beside = (at, size, room) => `${Math.max(0, at + 18 + size < room ? at + 18 : at - 18 - size)}px`;
    // Above a point whose mass goes down, so that it hides none of the lines.
    const goesDown = ends.length > 0 && toPixels(ends[0])[1] > y;
    this.tip.style.left = beside(x, this.tip.offsetWidth, this.node.clientWidth);
    this.tip.style.top = beside(y, this.tip.offsetHeight, goesDown ? 0 : this.node.clientHeight);
  }
}
