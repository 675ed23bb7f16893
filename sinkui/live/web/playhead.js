import { countUpTo } from "./dom.js";

/** @import { Feed } from "./feed.js" */

// Playback starts at a few steps a second and then speeds up in proportion, so that a class sees
// the first iterations one by one and the ten-thousandth within half a minute.
const STEPS_A_SECOND = 2.5;
const GROWTH_A_SECOND = 0.45;
const BRISK_SECONDS = 4; // but a replay that follows a change takes this long in all
const RACE_SECONDS = 9; // and a race, whose point is how it ends, at most this long

/**
 * The time that lies a share of a short replay after `time`. It moves evenly along a logarithmic
 * axis; along a linear one it gathers speed, to show the first steps.
 * @param {Feed} feed
 * @param {boolean} log
 * @param {number} time
 * @param {number} share
 */
export function briskly({ start, extent }, log, time, share) {
  if (time < start) return Math.min(start, time + 20 * share * start);
  if (log) return time * (extent / start) ** share;
  return start + (Math.sqrt(time - start) + share * Math.sqrt(extent - start)) ** 2;
}

/** A place on a run's clock. It plays, stays at the newest row, or stays at a chosen time. */
export class Playhead {
  time = 0;
  playing = false;
  atEnd = false;
  /** @type {number | null} Later runs open there too. */
  pausedAt = null;
  /** @type {number | null} A factor, once the user has chosen one. */
  speed = null;
  brisk = false;
  /** @type {number | null} */
  lastTick = null;

  /**
   * Start over, for a new run.
   * @param {Feed} feed
   * @param {{ atEnd: boolean, brisk: boolean }} how
   */
  reset(feed, { atEnd, brisk }) {
    [this.time, this.atEnd, this.lastTick] = [feed.first, atEnd, null];
    this.playing = !atEnd && this.pausedAt === null;
    this.brisk = brisk && this.speed === null;
  }

  /** @param {Feed} feed */
  restart(feed) {
    this.pausedAt = null;
    this.reset(feed, { atEnd: false, brisk: false });
  }

  /** @param {Feed} feed */
  toggle(feed) {
    if (this.atEnd || (!this.playing && feed.ended && this.time >= feed.horizon)) this.restart(feed);
    else if (this.playing) this.seek(feed, this.time);
    else [this.playing, this.pausedAt, this.lastTick] = [true, null, null];
  }

  skipToEnd() {
    [this.playing, this.atEnd, this.pausedAt] = [false, true, null];
  }

  /**
   * Pause at `time`.
   * @param {Feed} feed
   * @param {number} time
   */
  seek({ first, horizon, ended }, time) {
    this.time = Math.min(Math.max(time, first), horizon);
    this.atEnd = ended && this.time >= horizon;
    [this.playing, this.pausedAt] = [false, this.atEnd ? null : this.time];
  }

  /**
   * Step to the next or the previous row of any track.
   * @param {Feed} feed
   * @param {number} direction
   */
  step(feed, direction) {
    const clocks = feed.clocks();
    /** @param {number} limit */
    const latest = (limit) => Math.max(0, ...clocks.map((clock) => clock[countUpTo(clock, limit) - 1] ?? 0));
    const here = latest(this.time);
    const next = Math.min(...clocks.map((clock) => clock[countUpTo(clock, here)] ?? Infinity));
    this.seek(feed, direction > 0 ? next : latest(here * (1 - 1e-9)));
  }

  /**
   * Move on, but not past what has arrived. Returns whether it is waiting for more.
   * @param {Feed} feed
   * @param {{ now: number, log: boolean, frozen: boolean }} tick It is `frozen` while another run loads.
   */
  tick(feed, { now, log, frozen }) {
    const seconds = Math.min((now - (this.lastTick ?? now)) / 1000, 0.25);
    this.lastTick = now;
    if (this.atEnd || this.pausedAt !== null) {
      this.time = Math.max(feed.first, Math.min(this.pausedAt ?? Infinity, feed.horizon));
    }
    if (!this.playing || frozen) return !feed.has(this.time) || (this.atEnd && !feed.ended);

    const goal = this.after(feed, log, seconds);
    const next = Math.min(goal, feed.horizon);
    if (feed.has(next)) this.time = next;
    if (feed.ended && this.time >= feed.horizon) this.skipToEnd();
    return !feed.has(next) || (next < goal && !feed.ended);
  }

  /**
   * The time that playing reaches in so many seconds.
   * @param {Feed} feed
   * @param {boolean} log
   * @param {number} seconds
   */
  after(feed, log, seconds) {
    if (this.brisk) return briskly(feed, log, this.time, seconds / BRISK_SECONDS);
    const racing = feed.tracks.length > 1 ? Math.log(feed.extent / feed.start) / RACE_SECONDS : 0;
    const growth = Math.max(GROWTH_A_SECOND, racing);
    const pace = Math.max(STEPS_A_SECOND * feed.start, growth * this.time);
    return this.time + seconds * pace * (this.speed ?? 1) * (feed.run.halfSteps ? 0.4 : 1);
  }
}
