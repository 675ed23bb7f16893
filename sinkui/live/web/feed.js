import { countUpTo, pause, unpack } from "./dom.js";

/** @import { Answer, Frame, Host, Opening, RunMessage, Slice, TrackStatus } from "./protocol.js" */

export const NEWEST = -1; // in place of a frame's index
export const NO_ANSWER = "The server is not answering. The run goes on when it is back.";

/**
 * The receiver of a run's slices.
 * @typedef {object} Reader
 * @property {() => number[] | null} wanted The frames to ask for; null to leave the host alone for now.
 * @property {() => void} updated
 * @property {(opening: Opening) => void} restarted The run was dropped, and has begun again.
 */

/** What the browser knows of one run, and the loop that asks for the rest. */
export class Feed {
  /** @type {Record<string, Float32Array>} */
  series = {};
  /** @type {Record<number, Frame>} */
  frames = {};
  /** @type {number[]} */
  keyRows = [];
  /** @type {TrackStatus[]} */
  tracks = [];
  /** @type {Promise<Answer> | null} The last request. */
  asking = null;
  complete = false;
  closed = false;
  version = 0;
  problem = "";

  /** @param {{ token: string, run: RunMessage, first: Slice }} opening With no token, nothing more is asked. */
  constructor({ token, run, first }) {
    this.token = token;
    this.run = run;
    this.absorb(first);
  }

  /** @param {Slice} slice */
  absorb(slice) {
    for (const [name, packed] of Object.entries(slice.series)) {
      const [old, more] = [this.series[name] ?? [], unpack(packed)];
      this.series[name] = new Float32Array(old.length + more.length);
      this.series[name].set(old);
      this.series[name].set(more, old.length);
    }
    Object.assign(this.frames, slice.frames);
    ({ keyRows: this.keyRows, tracks: this.tracks, complete: this.complete } = slice);
    this.version++;
  }

  /**
   * @param {number} track
   * @param {string} name
   */
  column(track, name) {
    return this.series[`${track}.${name}`] ?? new Float32Array();
  }

  clocks() {
    return this.tracks.map((_, track) => this.column(track, this.run.clock));
  }

  /**
   * Whether a track has ended, and all its rows are here.
   * @param {number} track
   */
  whole(track) {
    const { status, rows } = this.tracks[track];
    return status !== "running" && this.column(track, "iteration").length === rows;
  }

  get running() {
    return this.tracks.some((track) => track.status === "running");
  }

  get ended() {
    return this.tracks.every((_, track) => this.whole(track));
  }

  /** The earliest time: 0 if the run shows where it begins, and otherwise `start`. */
  get first() {
    return this.clocks()[0][0] === 0 && this.run.halfSteps ? 0 : this.start;
  }

  /** The first time after 0. */
  get start() {
    const firsts = this.clocks().map((clock) => clock.find((time) => time > 0) ?? Infinity);
    return Math.min(...firsts, this.run.limit);
  }

  /** The clock up to which every track is known. */
  get horizon() {
    const ends = this.clocks().map((clock) => clock.at(-1) ?? 0);
    const open = ends.filter((_, track) => !this.whole(track));
    return Math.max(this.start, open.length ? Math.min(...open) : Math.max(...ends));
  }

  /** The time at which the clock will end, or at worst could. */
  get extent() {
    if (this.running) return this.run.limit;
    return Math.max(this.start, ...this.tracks.map((track) => Math.fround(track.end)));
  }

  /** @param {number} time */
  rowsAt(time) {
    return this.clocks().map((clock) => countUpTo(clock, time));
  }

  /**
   * The index of the frame that belongs to `time`; −1 if the scene has no frames.
   * @param {number} time
   */
  keyAt(time) {
    return countUpTo(this.keyRows, Math.max(0, this.rowsAt(time)[0] - 1)) - 1;
  }

  /** @param {number} time */
  has(time) {
    return this.keyAt(time) < 0 || this.keyAt(time) in this.frames;
  }

  /**
   * The frames still to fetch, those just ahead of `time` first.
   * @param {number} time
   */
  missing(time) {
    const here = this.keyAt(time);
    const all = [...this.keyRows.keys()].filter((index) => !(index in this.frames));
    return [...all.filter((index) => index >= here), ...all.filter((index) => index < here).reverse()];
  }

  get full() {
    return this.complete && this.missing(0).length === 0;
  }

  /**
   * The latest frame at `time` that is here.
   * @param {number} time
   */
  latestKey(time) {
    let key = this.keyAt(time);
    while (key > 0 && !(key in this.frames)) key--;
    return key;
  }

  /**
   * Ask for one slice, and take it in if that is the answer.
   * @param {Host} host
   * @param {number[]} want
   */
  async ask(host, want) {
    const have = Object.fromEntries(Object.entries(this.series).map(([name, rows]) => [name, rows.length]));
    this.asking = host.ask({ type: "slice", token: this.token, run: this.run.id, have, want });
    const answer = await this.asking;
    if ("series" in answer) this.absorb(answer);
    return answer;
  }

  /**
   * Ask until all is here. Silence is no reason to give up: a network can come back at any time.
   * @param {Host} host
   * @param {Reader} reader
   */
  async pull(host, reader) {
    for (let failures = 0; this.token && !this.closed && !this.full; ) {
      const want = reader.wanted();
      if (!want || (this.complete && !want.length)) {
        await pause(50);
        continue;
      }
      const answer = await this.ask(host, want);
      // If the run is gone, the page is about to send its new one.
      if (this.closed || "gone" in answer) return;
      if ("restart" in answer) return reader.restarted(answer.restart);
      if ("series" in answer) [failures, this.problem] = [0, ""];
      else if ("failed" in answer) [this.closed, this.problem] = [true, answer.failed];
      else if ("refused" in answer) this.problem = answer.refused;
      else if (failures) this.problem = NO_ANSWER;
      reader.updated();
      if (!("series" in answer)) await pause(Math.min(500 * ++failures, 3000));
    }
  }
}
