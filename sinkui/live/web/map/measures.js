// The values, colors and descriptions of a map's cells.
import { clamp, shareOf } from "../scales.js";

/** @import { MapAbout, MapCell } from "../protocol.js" */

const HIGHER_IS_BETTER = ["speed_up", "mass", "profit", "within_label", "right_labels"];
// The other measures are of the solution that a run ends on.
const OF_EFFORT = ["iterations", "work", "speed_up"];
// Viridis, from the worst to the best.
const RAMP = [
  [68, 1, 84],
  [65, 68, 135],
  [42, 120, 142],
  [34, 168, 132],
  [122, 209, 81],
  [253, 231, 37],
];
const FLAT = 1e-4; // a smaller relative spread would not show in the numbers

/**
 * A short number: 0.0123, 4,230, 1.2e-6.
 * @param {number} value
 */
export function short(value) {
  const size = Math.abs(value);
  if (size >= 100 && size < 1e6) return Math.round(value).toLocaleString("en-US");
  const rounded = Number(value.toPrecision(3));
  return size === 0 || (size >= 1e-3 && size < 100) ? String(rounded) : rounded.toExponential().replace("+", "");
}

/**
 * How a run that did not converge ended, in words.
 * @param {string} status
 * @param {MapAbout} about
 */
export function ending(status, { limit, seconds }) {
  if (status === "stopped at the map's limit") return `${status} of ${short(limit)} iterations`;
  return status === "out of time" ? `stopped after ${seconds} s` : status;
}

/** @type {(one: { value: number, noise: number }, other: { value: number, noise: number }) => boolean} */
function tie(one, other) {
  return Math.abs(one.value - other.value) <= one.noise + other.noise + FLAT * Math.abs(one.value);
}

/** One measure's color scale, over the converged cells. The others' values are not final. */
export class Scale {
  /**
   * @param {string} name
   * @param {MapCell[]} cells
   * @param {boolean} showsNoise Whether the map varies the tolerance itself.
   */
  constructor(name, cells, showsNoise) {
    this.name = name;
    this.rising = HIGHER_IS_BETTER.includes(name);
    this.ofEffort = OF_EFFORT.includes(name);
    const readings = this.readings(cells).map((each) => (showsNoise ? { ...each, noise: 0 } : each));
    // Whatever cannot be told from zero gets one color.
    const floor = Math.max(...readings.filter(({ value, noise }) => noise && value <= noise).map(({ noise }) => noise));
    const values = readings.map(({ value }) => (name.endsWith("_gap") ? Math.max(value, floor) : value));
    const positive = values.filter((value) => value > 0);
    this.count = values.length;
    this.empty = !values.length;
    this.high = Math.max(...values);
    this.log = this.high > 10 * Math.min(...positive);
    this.low = Math.min(...(this.log ? positive : values));
    this.floored = this.low === floor;
    this.flat = this.high === this.low || readings.every((one) => readings.every((other) => tie(one, other)));
  }

  /** @param {MapCell} cell */
  valueIn({ status, numbers }) {
    if (status !== "converged") return null;
    return numbers[this.name] ?? (this.name === "speed_up" ? numbers.least_speed_up : null) ?? null;
  }

  /**
   * The cells that have a value, with how far off it may be.
   * @param {MapCell[]} cells
   */
  readings(cells) {
    return cells.flatMap((cell) => {
      const value = this.valueIn(cell);
      return value === null ? [] : [{ cell, value, noise: cell.noise[this.name] ?? 0 }];
    });
  }

  /**
   * A value of the scale, in words.
   * @param {number} value
   */
  spell(value) {
    return `${this.floored && value === this.low ? "≤" : ""}${short(value)}`;
  }

  /** @param {MapCell} cell */
  isLowerBound({ numbers }) {
    return this.name === "speed_up" && "least_speed_up" in numbers;
  }

  /**
   * A value's position on the scale, from 0 to 1.
   * @param {number} value
   */
  share(value) {
    return this.flat ? 0.5 : shareOf(Math.max(value, this.low), this.low, this.high, this.log);
  }

  /** @param {number} share */
  color(share) {
    const place = (this.rising ? share : 1 - share) * (RAMP.length - 1);
    const k = clamp(Math.floor(place), 0, RAMP.length - 2);
    const channels = RAMP[k].map((from, c) => Math.round(from + (place - k) * (RAMP[k + 1][c] - from)));
    return { fill: `rgb(${channels})`, ink: place > 2.6 ? "#111" : "#fff" };
  }

  /**
   * The cell that is better than every other, by more than their noise. None if there is a tie.
   * @param {MapCell[]} cells
   */
  best(cells) {
    const [first, ...others] = this.readings(cells).sort((a, b) => (a.value - b.value) * (this.rising ? -1 : 1));
    // The only run to converge is the fastest, but its plan has been compared with no other.
    if (!others.length && !this.ofEffort) return undefined;
    return others.some((other) => tie(first, other)) ? undefined : first?.cell;
  }
}

/**
 * A cell's place and numbers, a line each.
 * @param {MapAbout} about
 * @param {number[]} place
 * @param {MapCell | undefined} cell
 */
export function describe(about, place, cell) {
  const where = about.axes.map(({ symbol, words }, k) => `${symbol} = ${words[place[k]]}`).join(", ");
  if (!cell) return [where, "Not computed yet"];
  const { numbers, status, message } = cell;
  const ended = message || ending(status, about);
  const lines = about.measures.flatMap(([name, label]) => {
    const [value, least] = [numbers[name], numbers.least_speed_up];
    if (name === "speed_up" && least) return [`${label}: over ${short(least)}× (Sinkhorn was cut short)`];
    return typeof value === "number" ? [`${label}: ${short(value)}${name === "speed_up" ? "×" : ""}`] : [];
  });
  return [where, ended[0].toUpperCase() + ended.slice(1), ...lines];
}
