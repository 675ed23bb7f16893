import { clockRange, steady } from "./axes.js";
import { eased } from "./scales.js";

/** @import { Feed } from "./feed.js" */
/** @import { SceneMessage } from "./protocol.js" */

const GLIDE_MS = 600;
const AHEAD = 4; // while a run goes on, a linear axis has room for this many times its length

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
  sceneLog = false;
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
    if (afresh && !loose) this.log = this.chosenLog ?? scene.logX;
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
    const end =
      running && !this.log ? Math.min(extent, Math.max((this.loose ? 2 : AHEAD) * horizon, 10 * start)) : extent;
    return clockRange(start, Math.max(end, this.pinnedUpTo), this.log);
  }

  /**
   * Animate the range to a slow run's end, or to more room for it. Returns whether it moved.
   * @param {Feed} feed
   * @param {number} now
   */
  tick(feed, now) {
    const outgrown = !this.log && !this.glide && feed.horizon > this.range[1];
    if (!this.fitsEnd && (!feed.running || outgrown)) {
      this.fitsEnd = !feed.running;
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
