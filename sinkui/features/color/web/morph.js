// The photo's morph from its old colors to its new, (1 − t)·x + t·T(x), and the cloud that goes with it.
import { Chart } from "../../../live/web/chart.js";
import { unpack } from "../../../live/web/dom.js";
import { FIGURES, STEPS } from "../../../live/web/movie.js";
import { eased } from "../../../live/web/scales.js";
import { VIEWS } from "../../../live/web/views.js";

/** @import { Display, Moment } from "../../../live/web/display.js" */
/** @import { Movie } from "../../../live/web/movie.js" */
/** @typedef {{ x: Float32Array, y: Float32Array, marker: { color: string[] } }} Points */

const MILLISECONDS = 2400;
const LONGEST_STEP_MS = 120; // so that a page that is busy loading does not skip the morph

/** One display's morph time t, the same in all its panels. */
class Morph {
  t = 1;
  /** @type {number | null} Milliseconds played, if playing. */
  played = null;
  /** @type {Moment | null} */
  moment = null;
  lastTick = 0;

  play() {
    [this.t, this.played, this.lastTick] = [0, 0, performance.now()];
  }

  /** @param {number} t */
  hold(t) {
    [this.t, this.played] = [t, null];
  }

  /** @param {Moment} moment */
  at(moment) {
    if (this.played === null || moment === this.moment) return this.t;
    const now = performance.now();
    this.played += Math.min(now - this.lastTick, LONGEST_STEP_MS);
    [this.moment, this.lastTick] = [moment, now];
    if (this.played < MILLISECONDS) this.t = eased(this.played / MILLISECONDS);
    else this.hold(1);
    return this.t;
  }
}

/** @type {WeakMap<Display, Morph>} */
const morphs = new WeakMap();

/** @param {Display} display */
export function morphOf(display) {
  const morph = morphs.get(display) ?? new Morph();
  morphs.set(display, morph);
  return morph;
}

/** A chart of colors. Its second trace starts at the view's `start`, and ends at the frame's. */
class Cloud extends Chart {
  /** @param {Moment} moment */
  paint(moment) {
    const { id, start } = /** @type {typeof this.view & { start: Points }} */ (this.view);
    const [t, end] = [morphOf(this.player).at(moment), moment.frame?.[id]?.traces?.[1]];
    if (t === 1 || !end) return super.paint(moment);
    return super.paint({ ...moment, frame: { [id]: { traces: { 1: between(start, unpack(end), t) } } } });
  }
}

/**
 * @param {Points} start
 * @param {Points} end
 * @param {number} t
 */
function between(start, end, t) {
  /** @type {(from: number, to: number) => number} */
  const mix = (from, to) => from + t * (to - from);
  /** @type {(color: string, at: number) => number} */
  const channel = (color, at) => Number.parseInt(color.slice(at, at + 2), 16);
  const color = start.marker.color.map((from, k) => {
    const levels = [1, 3, 5].map((at) => Math.round(mix(channel(from, at), channel(end.marker.color[k], at))));
    return `rgb(${levels})`;
  });
  return {
    x: Array.from(start.x, (from, k) => mix(from, end.x[k])),
    y: Array.from(start.y, (from, k) => mix(from, end.y[k])),
    marker: { color },
  };
}

VIEWS.cloud = Cloud;

/**
 * Record the morph of the photo and its color cloud.
 * @param {Movie} movie
 */
async function shoot(movie) {
  const grid = { areas: '"a b"', columns: "5fr 2fr", rows: "1fr" };
  await movie.showPlan({ panels: movie.scene.panels.slice(0, 2), grid });
  movie.caption.parentElement?.replaceChildren(movie.caption); // it has no curve to name
  for (let step = 0; step <= STEPS; step++) {
    const share = eased(step / STEPS);
    morphOf(movie.display).hold(share);
    await movie.shoot([`t = ${share.toFixed(2)}`], step / STEPS);
  }
}

FIGURES.picture = { name: "morph", label: "The morph", leads: true, shoot };
