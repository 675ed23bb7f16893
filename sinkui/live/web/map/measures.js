// What a map's cells say: their values, colors and words.

/** @import { MapAbout, MapCell } from "../protocol.js" */

const HIGHER_IS_BETTER = ["speed_up", "mass"];
// A run that was cut short has these only as far as it got.
const OF_CONVERGENCE = ["iterations", "work", "speed_up"];
// Viridis, from the worst to the best.
const RAMP = [
  [68, 1, 84],
  [65, 68, 135],
  [42, 120, 142],
  [34, 168, 132],
  [122, 209, 81],
  [253, 231, 37],
];
const FLAT = 1e-4; // a smaller relative spread is the solver's noise

/**
 * Such as 0.0123, 4,230 or 1.2e-6.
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

/** One measure over the cells that have come. */
export class Scale {
  /**
   * @param {string} name
   * @param {MapCell[]} cells
   */
  constructor(name, cells) {
    this.name = name;
    this.rising = HIGHER_IS_BETTER.includes(name);
    const values = cells.map((cell) => this.valueIn(cell)).filter((value) => value !== null);
    const positive = values.filter((value) => value > 0);
    this.empty = !values.length;
    this.high = Math.max(...values);
    this.log = this.high > 10 * Math.min(...positive);
    this.low = Math.min(...(this.log ? positive : values));
    this.flat = !(this.high - this.low > FLAT * Math.abs(this.high));
  }

  /** @param {MapCell} cell */
  valueIn({ status, numbers }) {
    if (status === "diverged" || (status !== "converged" && OF_CONVERGENCE.includes(this.name))) return null;
    return numbers[this.name] ?? (this.name === "speed_up" ? numbers.least_speed_up : null) ?? null;
  }

  /** @param {MapCell} cell */
  isLowerBound({ numbers }) {
    return this.name === "speed_up" && "least_speed_up" in numbers;
  }

  /**
   * From 0 at the lowest value to 1 at the highest.
   * @param {number} value
   */
  share(value) {
    const { low, high } = this;
    if (this.flat) return 0.5;
    return this.log ? Math.log(Math.max(value, low) / low) / Math.log(high / low) : (value - low) / (high - low);
  }

  /** @param {number} share */
  at(share) {
    const { low, high } = this;
    return this.log ? low * (high / low) ** share : low + share * (high - low);
  }

  /** @param {number} share */
  color(share) {
    const place = (this.rising ? share : 1 - share) * (RAMP.length - 1);
    const k = Math.max(0, Math.min(Math.floor(place), RAMP.length - 2));
    const channels = RAMP[k].map((from, c) => Math.round(from + (place - k) * (RAMP[k + 1][c] - from)));
    return { fill: `rgb(${channels})`, ink: place > 2.6 ? "#111" : "#fff" };
  }

  /**
   * The best of those that converged; of equals, the middle one. None if all are equal.
   * @param {MapCell[]} cells In order along an axis.
   */
  best(cells) {
    const done = cells.filter((cell) => cell.status === "converged" && this.valueIn(cell) !== null);
    const scores = done.map((cell) => Number(this.valueIn(cell)) * (this.rising ? -1 : 1));
    const least = Math.min(...scores);
    const ties = done.filter((_, k) => scores[k] - least <= FLAT * Math.abs(least));
    return ties.length === cells.length ? undefined : ties[(ties.length - 1) >> 1];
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
