// A view that draws itself as SVG, at any size: on screen, in a saved picture, or as a pin's thumbnail.
import { svgAddress, svgMarkup } from "./cells.js";
import { FONT, SIZE } from "./chart_file.js";
import { element, unpack } from "./dom.js";
import { THUMBNAIL } from "./pins.js";
import { svgElement } from "./rulers.js";

/** @import { Display, Moment, Style } from "./display.js" */
/** @import { Player } from "./player.js" */
/** @import { View } from "./protocol.js" */
/** @typedef {{ anchor?: string, color?: string, size?: number, bold?: boolean, turn?: number, opacity?: number }} Type */

export const GRAY = "#868d99"; // for outlines, in both themes
const TYPE = 13; // pixels
const LETTER = 0.55; // a letter's usual width, in sizes of the type

/** Draws into an SVG element. Every style is an attribute, so that a copy needs no style sheet. */
export class Pen {
  /**
   * @param {number} width
   * @param {number} height
   * @param {Style} style
   */
  constructor(width, height, style) {
    this.width = width;
    this.height = height;
    this.style = style;
    this.em = TYPE * style.scale;
    this.node = svgElement("svg", { width, height, "font-family": `${style.font}, ${FONT}`, fill: style.ink });
  }

  /**
   * A pen for a part of this one's room, beyond which it draws nothing.
   * @type {(x: number, y: number, width: number, height: number) => Pen}
   */
  part(x, y, width, height) {
    const pen = new Pen(Math.max(width, 1), Math.max(height, 1), this.style);
    for (const [name, value] of Object.entries({ x, y })) pen.node.setAttribute(name, String(value));
    this.node.append(pen.node);
    return pen;
  }

  /**
   * @param {string} tag
   * @param {Record<string, unknown>} attributes
   */
  add(tag, attributes) {
    this.node.append(svgElement(tag, attributes));
  }

  /**
   * A line through points. One that is not finite breaks it.
   * @param {number[][]} points
   * @param {string} stroke
   * @param {number} width
   * @param {Record<string, unknown>} [more]
   */
  line(points, stroke, width, more = {}) {
    let [d, lifted] = ["", true];
    for (const [x, y] of points) {
      const known = Number.isFinite(x + y);
      if (known) d += `${lifted ? "M" : "L"}${x.toFixed(1)} ${y.toFixed(1)}`;
      lifted = !known;
    }
    const look = { fill: "none", stroke, "stroke-width": width * this.style.scale, "stroke-linejoin": "round" };
    if (d) this.add("path", { d, ...look, ...more });
  }

  /**
   * @param {number[][]} points
   * @param {string} stroke
   * @param {number} radius
   * @param {number} [opacity]
   */
  dots(points, stroke, radius, opacity = 1) {
    const d = points.map(([x, y]) => (Number.isFinite(x + y) ? `M${x.toFixed(1)} ${y.toFixed(1)}h0` : "")).join("");
    const look = { stroke, "stroke-width": 2 * radius * this.style.scale, "stroke-linecap": "round", opacity };
    if (d) this.add("path", { d, ...look });
  }

  /**
   * One line of text, centered on `y`, with a little of the background around it.
   * @param {number} x
   * @param {number} y
   * @param {string} words
   * @param {Type} [type] Its `size` is a factor.
   */
  text(x, y, words, { anchor = "middle", color, size = 1, bold, turn = 0, opacity = 1 } = {}) {
    const type = { "text-anchor": anchor, "font-size": size * this.em, "font-weight": bold ? 700 : 400, opacity };
    const place = { y: 0.35 * size * this.em, transform: `translate(${x.toFixed(1)} ${y.toFixed(1)}) rotate(${turn})` };
    const halo = { stroke: this.style.paper, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
    this.node.append(svgElement("text", { ...place, ...type, ...halo, fill: color || this.style.ink }, words));
  }

  /** @type {(words: string, size?: number) => number} */
  widthOf(words, size = 1) {
    return words.length * LETTER * size * this.em;
  }

  /**
   * The size of type, at most `size`, at which `words` fit in `room`.
   * @type {(words: string, room: number, size?: number) => number}
   */
  fitting(words, room, size = 1) {
    return Math.min(size, room / this.widthOf(words));
  }
}

/**
 * Round values in a range, at most about `count` of them.
 * @type {(low: number, high: number, count: number) => number[]}
 */
export function ticksIn(low, high, count) {
  const least = Math.abs(high - low) / Math.max(count, 1);
  const step = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(least))).find((k) => k >= least) ?? 1;
  const [first, last] = [Math.ceil(Math.min(low, high) / step), Math.floor(Math.max(low, high) / step)];
  return Array.from({ length: last - first + 1 || 0 }, (_, k) => (first + k) * step);
}

/** @template {View} V */
export class SvgView {
  /** @type {Element} The last drawing, beside which a subclass may put its controls. */
  drawing = svgElement("svg");
  node = element("div", { class: "sl-svg", role: "img" }, this.drawing);
  view = /** @type {V} */ ({});
  /** @type {Moment} */
  moment = { time: 0, rows: [] };
  /** @type {unknown[] | undefined} The last change, as it came and unpacked. */
  unpacked = undefined;
  dirty = true;
  drawnAt = "";

  /** @param {Display} player */
  constructor(player) {
    this.player = player;
  }

  /** @param {V} view */
  load(view) {
    [this.view, this.dirty, this.node.ariaLabel] = [unpack(view), true, view.title];
    this.node.dataset.kind = view.kind;
  }

  /** Whether it has only a message, which is the view's `empty`. */
  get empty() {
    return Boolean(this.view.empty);
  }

  get resized() {
    return `${this.node.clientWidth} ${this.node.clientHeight}` !== this.drawnAt;
  }

  /**
   * A subclass draws here.
   * @param {Pen} _pen
   * @param {Moment} _moment
   */
  draw(_pen, _moment) {}

  /** @param {Moment} moment Its frame's part for this view is wanted, unpacked. */
  changeIn({ frame }) {
    const packed = frame?.[this.view.id];
    if (packed !== this.unpacked?.[0]) this.unpacked = [packed, unpack(packed)];
    return /** @type {unknown} */ (this.unpacked?.[1]);
  }

  /** @param {Moment} moment */
  async paint(moment) {
    const changed = this.view.series || moment.frame?.[this.view.id] !== this.moment.frame?.[this.view.id];
    this.moment = moment;
    if (changed || this.dirty || this.resized) this.redraw();
    return true;
  }

  redraw() {
    const { clientWidth: width, clientHeight: height } = this.node;
    const pen = new Pen(width, height, this.player.style);
    if (width && !this.empty) this.draw(pen, this.moment);
    this.drawing.replaceWith(pen.node);
    [this.drawing, this.dirty, this.drawnAt] = [pen.node, false, `${width} ${height}`];
  }

  /** @param {string} caption */
  picture(caption) {
    const { clientWidth, clientHeight } = this.node;
    const [{ width }, top] = [SIZE, 52];
    const height = Math.round(Math.min(SIZE.height, (width * clientHeight) / clientWidth)) + top;
    const pen = new Pen(width, height, { ...this.player.style, font: "Arial", scale: 1.4 });
    pen.add("rect", { width, height, fill: pen.style.paper });
    const settings = /** @type {Partial<Player>} */ (this.player).controls?.captions().join(", ");
    const title = [this.view.title, settings, caption].filter(Boolean).join(". ");
    pen.text(20, 26, title, { anchor: "start", bold: true, size: pen.fitting(title, width - 40) });
    if (!this.empty) this.draw(pen.part(12, top - 6, width - 24, height - top), this.moment);
    return pen.node;
  }

  /** @param {Moment} moment */
  async thumbnail(moment) {
    const pen = new Pen(THUMBNAIL.width, THUMBNAIL.height, { ...this.player.style, scale: 0.7 });
    if (!this.empty) this.draw(pen, { ...moment, time: Infinity });
    return svgAddress(svgMarkup(pen.node));
  }
}
