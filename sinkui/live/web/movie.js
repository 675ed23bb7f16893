// The pictures of a moving figure. They are drawn on a second display, off screen, at a slide's size.

import { capture } from "./capture.js";
import { Display } from "./display.js";
import { element, setText, whole } from "./dom.js";
import { Feed, NEWEST } from "./feed.js";
import { trackEntry } from "./legend.js";
import { briskly } from "./playhead.js";

/** @import { Player } from "./player.js" */
/** @import { SceneMessage } from "./protocol.js" */
/** @import { Slider } from "./sliders.js" */
/** @import { Task } from "./task.js" */
/** @typedef {{ canvas: HTMLCanvasElement, milliseconds: number }} Shot */

const MILLISECONDS = 5000;
const LAST_MILLISECONDS = 800; // the end is held, so that a loop can be read
export const STEPS = 60;
const TYPE_SCALE = 1.15;

/**
 * The moving figures that a `kind` of view adds, each before the replay if it `leads`.
 * @type {Record<string, { name: string, label: string, leads?: boolean, shoot: (movie: Movie) => Promise<void> }>}
 */
export const FIGURES = {};

/** A copy of the player's view, and the pictures that are taken of it. */
export class Movie {
  /** @type {HTMLCanvasElement[]} */
  canvases = [];
  caption = element("span");

  /**
   * @param {Player} player One with a run.
   * @param {Task} task
   */
  constructor(player, task) {
    this.player = player;
    this.task = task;
    this.scene = /** @type {SceneMessage} */ (player.scene);
    this.feed = /** @type {Feed} */ (player.feed);
    this.holder = element("div", { class: "sl-movie", "aria-hidden": "true", inert: "" });
    player.root.after(this.holder);
    this.display = new Display(this.holder, player.host);
    this.display.choices = { ...player.choices };
    this.display.axis.chosenLog = player.axis.chosenLog;
    this.display.root.prepend(
      element("div", { class: "sl-caption" }, ...this.feed.run.tracks.map(trackEntry), this.caption),
    );
    const pins = this.scene.pins.map((pin) => trackEntry({ ...pin, label: `Pinned: ${pin.label}` }));
    this.pins = element("div", { class: "sl-legend" }, ...pins);
    this.display.root.append(this.pins);
    this.display.restyle(TYPE_SCALE);
  }

  /** @returns {Shot[]} */
  get shots() {
    const count = this.canvases.length;
    // A GIF counts in hundredths of a second.
    const each = 10 * Math.floor((MILLISECONDS - LAST_MILLISECONDS) / Math.max(count - 1, 1) / 10);
    return this.canvases.map((canvas, k) => ({ canvas, milliseconds: k < count - 1 ? each : MILLISECONDS - each * k }));
  }

  /** Record the run from start to end. */
  async replay() {
    const { feed, display } = this;
    await this.waitFor(() => feed.full);
    this.show(this.scene, feed);
    for (let step = 0; step <= STEPS; step++) {
      display.time = step < STEPS ? briskly(feed, display.axis.log, feed.start, step / STEPS) : Infinity;
      if (!step) display.time = feed.first;
      const rows = feed.rowsAt(display.time);
      const iteration = Math.max(...rows.map((count, track) => feed.column(track, "iteration")[count - 1] ?? 0));
      await this.shoot([`iteration ${whole(Math.ceil(iteration))}`], step / STEPS);
    }
  }

  /**
   * Show some panels at the plan at which the player is paused, or else at the last.
   * @param {Pick<SceneMessage, "panels" | "grid">} layout
   */
  async showPlan(layout) {
    const { feed, display, player } = this;
    display.time = player.playhead.pausedAt ?? Infinity;
    if (display.time === Infinity) player.skipToEnd();
    await this.waitFor(() => feed.has(display.time) && (feed.ended || display.time < Infinity));
    this.pins.remove(); // such a figure has no curves
    this.show({ ...this.scene, ...layout }, feed);
  }

  /** @param {string} kind Record the view of this kind alone, through its own time t. */
  async throughTime(kind) {
    const { display } = this;
    const views = this.scene.panels.flat().filter((view) => view.kind === kind);
    await this.showPlan({ panels: [views], grid: { areas: '"a"', columns: "1fr", rows: "1fr" } });
    const { time } = display.panels[0].shown;
    time?.play(false);
    await display.upToDate();
    for (let step = 0; step <= STEPS; step++) {
      time?.show(step / STEPS);
      const plan = `iteration ${whole(display.frameIteration)}`;
      await this.shoot([plan, `t = ${(step / STEPS).toFixed(2)}`], step / STEPS);
    }
  }

  /** @param {() => boolean} hasArrived Whether the feed has all that the figure needs. */
  waitFor(hasArrived) {
    return this.task.until(hasArrived, "Finishing the run", () => this.feed.problem);
  }

  /**
   * Record a run's end at each of a slider's values.
   * @param {Slider} slider
   */
  async sweep(slider) {
    const { name, sweep = [] } = slider.control;
    this.show(this.scene, this.feed);
    this.display.time = Infinity;
    for (const [step, text] of sweep.entries()) {
      const request = { token: this.player.page?.token ?? "", settings: { [name]: text }, clock: null, moving: false };
      const opening = await this.task.ask({ type: "preview", ...request });
      if (!("first" in opening)) throw new Error("The view has changed. Try again.");
      const feed = new Feed(opening);
      while (!feed.complete || !feed.has(Infinity)) {
        const answer = this.task.checked(await feed.ask(this.player.host, feed.running ? [] : [NEWEST]));
        if (!("series" in answer)) throw new Error("The view has changed. Try again.");
      }
      this.display.show(opening.scene, feed, { loose: step > 0 });
      await this.shoot([], step / sweep.length, { [name]: text });
    }
  }

  /**
   * @param {SceneMessage} scene
   * @param {Feed} feed
   */
  show(scene, feed) {
    this.display.show(scene, feed);
    for (const [index, panel] of this.display.panels.entries()) {
      panel.chosen = this.player.panels[index].chosen;
      panel.load(panel.views);
    }
  }

  /**
   * Take one picture, captioned with the sliders' values and then `words`.
   * @param {string[]} words
   * @param {number} done
   * @param {Record<string, string>} [changed] Sliders' values that differ from the player's.
   */
  async shoot(words, done, changed) {
    this.task.report(done, "Drawing");
    setText(this.caption, [...this.player.controls.captions(changed), ...words].join("  ·  "));
    this.display.repaint();
    await this.display.upToDate();
    this.canvases.push(await capture(this.holder, this.display.style.paper));
  }

  remove() {
    this.display.remove();
    this.holder.remove();
  }
}
