import { clockRange, steady } from "./axes.js";
import { eased } from "./scales.js";

/** @import { Feed } from "./feed.js" */
/** @import { SceneMessage } from "./protocol.js" */

const GLIDE_MS = 600;
const LINEAR_UP_TO = 400; // steps; longer runs get a logarithmic axis

/** The time axis that all of a scene's curves share. */
export class TimeAxis {
  log = false;
  /** @type {boolean | null} The user's choice of scale, for all runs. */
  chosenLog = null;
  /** @type {number[]} */
  range = [0, 1];
  /** Whether axes move only when they must, as in a preview. They are refitted on release. */
  loose = false;
  fittedLoosely = false;
  fitsEnd = false;
  pinnedUpTo = 0; // the end of the longest pinned curve
  /** @type {boolean | null | undefined} */
  sceneLog = undefined;
  /** @type {{ from: number[], to: number[], began: number } | null} */
  glide = null;

  /**
   * Load a scene. Returns whether the axis was refitted.
   * @param {SceneMessage} scene
   * @param {Feed} feed
   * @param {{ sameRun: boolean, loose: boolean }} how
   */
  load(scene, feed, { sameRun, loose }) {
    const letGo = this.loose && !loose && this.fittedLoosely;
    const afresh = !sameRun || scene.logX !== this.sceneLog || letGo;
    const traces = scene.panels.flat().flatMap((view) => view.data ?? []);
    const pinnedUpTo = Math.max(0, ...traces.map((trace) => trace.meta?.ghost ?? 0));
    [this.loose, this.sceneLog] = [loose, scene.logX];
    if (afresh && !loose) this.log = this.chosenLog ?? scene.logX ?? feed.extent / feed.start > LINEAR_UP_TO;
    if (!afresh && pinnedUpTo === this.pinnedUpTo) return false;
    this.pinnedUpTo = pinnedUpTo;
    this.fit(feed);
    return true;
  }

  /** @param {Feed} feed */
  toggleLog(feed) {
    this.log = !this.log;
    [this.chosenLog, this.loose] = [this.log, false];
    this.fit(feed);
  }

  /** @param {Feed} feed */
  fit(feed) {
    [this.glide, this.fitsEnd, this.fittedLoosely] = [null, !feed.running, this.loose];
    this.range = this.loose ? steady(this.range, this.fitted(feed), true) : this.fitted(feed);
  }

  /** @param {Feed} feed */
  fitted({ start, extent, horizon, running }) {
    const end = this.loose && running && !this.log ? 2 * horizon : extent;
    return clockRange(start, Math.max(end, this.pinnedUpTo), this.log);
  }

  /**
   * Animate the range from the iteration limit to a slow run's end. Returns whether it moved.
   * @param {Feed} feed
   * @param {number} now
   */
  tick(feed, now) {
    if (!this.fitsEnd && !feed.running) {
      this.fitsEnd = true;
      const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
      this.glide = { from: this.range, to: this.fitted(feed), began: still ? -Infinity : now };
    }
    if (!this.glide) return false;
    const { from, to, began } = this.glide;
    const share = Math.min((now - began) / GLIDE_MS, 1);
    this.range = share < 1 ? from.map((end, k) => end + eased(share) * (to[k] - end)) : to;
    if (share === 1) this.glide = null;
    return true;
  }
}
