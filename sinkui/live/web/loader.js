import { Feed, NEWEST } from "./feed.js";

/** @import { Player } from "./player.js" */
/** @import { Opening } from "./protocol.js" */

// A run that ends this soon is waited for, so that the axes fit it from the start.
const GRACE_MS = 450;
// At the end of a run, earlier frames are fetched once nothing has moved for so long.
const STILL_MS = 700;
const MOST_FRAMES = 40; // in one request

/**
 * Which picture a preview shows: that of the end of its run, or that of the playhead's time. With
 * "start" it is the run's replay, which thus need not wait for the host's page.
 * @typedef {"end" | "here" | "start"} Follow
 */

/** Fetches one run for the player, in the order in which the playhead will need its frames. */
export class Loader {
  /**
   * @param {Player} player
   * @param {Opening} opening
   * @param {{ follow?: Follow, resumed?: boolean }} how With `follow` it is a preview. `resumed`
   *   is the run on screen, begun again after it was dropped.
   */
  constructor(player, opening, { follow, resumed = false }) {
    const { playhead, coming } = player;
    this.player = player;
    this.scene = opening.scene;
    this.feed = new Feed(opening);
    this.isPreview = Boolean(follow) && follow !== "start";
    this.opened = performance.now();
    this.sameRun = resumed || opening.run.id === player.feed?.run.id;
    // The page may reuse the run of a preview that has not been drawn yet.
    const inherited = coming?.feed.run.id === opening.run.id && coming.atEnd;
    const toEnd = player.showsResult || follow === "end" || inherited;
    /** @type {boolean} */
    this.atEnd = this.sameRun ? playhead.atEnd : playhead.pausedAt === null && toEnd;
  }

  start() {
    setTimeout(() => this.updated(), GRACE_MS + 10);
    // If the first picture can be drawn now, it goes before the work of fetching the others.
    if (this.ready) setTimeout(() => this.feed.pull(this.player.host, this));
    else this.feed.pull(this.player.host, this);
  }

  /** The time that is on screen, or will be; Infinity for the newest. */
  get time() {
    const { playhead, feed } = this.player;
    const onScreen = feed === this.feed;
    if (onScreen ? playhead.atEnd : this.atEnd) return Infinity;
    return playhead.pausedAt ?? (onScreen || this.sameRun ? playhead.time : 0);
  }

  /** Whether the wait for the end of a short run is over. */
  get settled() {
    return this.feed.complete || this.sameRun || this.atEnd || performance.now() >= this.opened + GRACE_MS;
  }

  /** Whether this run can replace the one on screen. A run that has failed must, to say so. */
  get ready() {
    const { feed, time } = this;
    if (feed.problem) return true;
    if (!this.settled) return false;
    if (time === Infinity) return feed.keyAt(time) < 0 || feed.latestKey(time) in feed.frames;
    return feed.has(time) && (feed.ended || feed.horizon >= time);
  }

  wanted() {
    const { feed, time } = this;
    const { changes, pins } = this.player;
    if (changes.asking) return null; // one request at a time
    // The frame on screen goes alone, so that it does not wait for the others to be drawn.
    if (time === Infinity && !feed.complete) return [NEWEST];
    if (!feed.has(time)) return feed.missing(time).slice(0, 1);
    if (pins.awaits(feed) && feed.ended && !feed.has(Infinity)) return [NEWEST];
    const resting = !changes.busy && (time < Infinity || performance.now() > this.opened + STILL_MS);
    return this.settled && resting ? feed.missing(time).slice(0, MOST_FRAMES) : [];
  }

  updated() {
    this.player.repaint();
  }

  /** @param {Opening} opening */
  restarted(opening) {
    this.player.open(opening, { resumed: this.feed === this.player.feed });
  }
}
