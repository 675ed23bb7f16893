// Where a map's cells are. They are all of one size, whatever their values.
import { clamp } from "../scales.js";

/** @import { MapAxis } from "../protocol.js" */
/** @typedef {{ x: number, y: number, width: number, height: number }} Box */

/** @type {(axis: MapAxis, value: number) => number} */
const straight = ({ log }, value) => (log ? Math.log(value) : value);

/**
 * The index that a value would have among an axis's, with a fraction if it lies between two.
 * @param {MapAxis} axis
 * @param {number} value
 */
export function indexOf(axis, value) {
  const [places, place] = [axis.texts.map((text) => straight(axis, Number(text))), straight(axis, value)];
  if (places.length < 2) return 0;
  if (places.includes(place)) return places.indexOf(place); // it may be infinite
  const k = clamp(
    places.findLastIndex((each) => each <= place),
    0,
    places.length - 2,
  );
  return k + (place - places[k]) / (places[k + 1] - places[k]);
}

/**
 * The ends of an axis that spans `factor` times as much around a value, as a link holds them.
 * Null if it cannot change.
 * @param {MapAxis} axis
 * @param {number} value
 * @param {number} factor
 */
export function zoomed(axis, value, factor) {
  const ends = [Number(axis.texts[0]), Number(axis.texts.at(-1))];
  const [first, last, low, high] = [...ends, axis.low, axis.high].map((each) => straight(axis, each));
  const span = Math.min(factor * (last - first), high - low);
  const start = clamp(straight(axis, value) - span / 2, low, high - span);
  const [from, to] = [start, start + span].map((place) => (axis.log ? Math.exp(place) : place));
  const relative = (to - from) / Math.max(Math.abs(from), Math.abs(to));
  if (!(relative > 1e-4) || (axis.whole && factor < 1 && ends[1] - ends[0] < axis.texts.length)) return null;
  const digits = 2 + Math.floor(-Math.log10(Math.min(relative / 2, 1)));
  const rounded = [from, to].map((end) => clamp(Number(end.toPrecision(digits)), axis.low, axis.high));
  return rounded[0] < rounded[1] && rounded.join() !== ends.join() ? rounded.join() : null;
}

/** The cells' layout: a plane, the columns of a curve, or wrapped rows of pictures. */
export class Layout {
  /**
   * @param {Box} box
   * @param {MapAxis[]} axes
   * @param {boolean} wraps Whether one axis goes on in the next row.
   */
  constructor(box, axes, wraps) {
    this.box = box;
    this.wraps = wraps;
    this.shape = axes.map(({ texts }) => texts.length);
    const [count, rows = 1] = this.shape;
    this.columns = wraps ? clamp(Math.round(Math.sqrt((count * box.width) / box.height / 1.2)), 1, count) : count;
    this.rows = wraps ? Math.ceil(count / this.columns) : rows;
    this.width = box.width / this.columns;
    this.height = box.height / this.rows;
  }

  /**
   * @param {number[]} place Indices, perhaps fractional.
   * @returns {Box}
   */
  cell([across, up = 0]) {
    const { box, width, height, columns, rows, wraps } = this;
    const k = Math.round(across);
    const [column, row] = wraps ? [k % columns, Math.floor(k / columns)] : [across, rows - 1 - up];
    return { x: box.x + column * width, y: box.y + row * height, width, height };
  }

  /** @param {number[]} place */
  middle(place) {
    const { x, y, width, height } = this.cell(place);
    return [x + width / 2, y + height / 2];
  }

  /** @type {(x: number, y: number) => boolean} */
  contains(x, y) {
    const { box } = this;
    return x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + box.height;
  }

  /**
   * The nearest cell.
   * @type {(x: number, y: number) => number[]}
   */
  placeAt(x, y) {
    const { box, columns, rows, shape } = this;
    const column = clamp(Math.floor((x - box.x) / this.width), 0, columns - 1);
    const row = clamp(Math.floor((y - box.y) / this.height), 0, rows - 1);
    if (this.wraps) return [Math.min(row * columns + column, shape[0] - 1)];
    return [column, rows - 1 - row].slice(0, shape.length);
  }

  /** All cells' places. */
  get places() {
    const [across, up] = this.shape.map((count) => Array.from({ length: count }, (_, k) => k));
    return across.flatMap((i) => (up ? up.map((j) => [i, j]) : [[i]]));
  }
}
