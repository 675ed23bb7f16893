import { element, whole } from "./dom.js";
import { Panel } from "./panel.js";
import { TimeAxis } from "./time_axis.js";

/** @import { Feed } from "./feed.js" */
/** @import { ControlMessage, Frame, Host, SceneMessage } from "./protocol.js" */

/**
 * The state to draw.
 * @typedef {object} Moment
 * @property {number} time The run's clock.
 * @property {number[]} rows Each track's row count.
 * @property {Frame} [frame]
 * @property {string} [frameLabel] Says which iteration the frame is of, if not of the last row.
 * @property {boolean} [waiting] Whether rows or a frame are awaited.
 *
 * @typedef {{ ink: string, paper: string, font: string, scale: number }} Style
 */

const NARROW_PX = 640; // in less, the panels stand one above the other

/** A scene's panels, drawn at one time. It takes the width of its element, and the height `--height`. */
export class Display {
  /** @type {Panel[]} */
  panels = [];
  /** @type {SceneMessage | null} */
  scene = null;
  /** @type {Feed | null} */
  feed = null;
  axis = new TimeAxis();
  /** @type {Record<string, string>} What the panels show, such as their tab. */
  choices = {};
  /** @type {ControlMessage[]} The controls that panels can edit. */
  editable = [];
  /** @type {Style} */
  style = { ink: "", paper: "", font: "", scale: 1 };
  time = 0;
  frameKey = -1; // the index of the frame on screen
  painting = false;
  stale = false;

  /**
   * @param {HTMLElement} parent
   * @param {Host} host
   */
  constructor(parent, host) {
    this.host = host;
    this.grid = element("div", { class: "sl-grid" });
    this.root = element("div", { class: "sl-player" }, this.grid);
    parent.append(this.root);
    this.sizes = new ResizeObserver(() => requestAnimationFrame(() => this.fitWidth()));
    this.sizes.observe(parent);
    this.fitWidth();
    // A theme changes without any event that we could listen to.
    this.watch = setInterval(() => (this.root.isConnected ? this.restyle() : this.remove()), 400);
  }

  fitWidth() {
    const width = this.root.clientWidth;
    if (width) this.root.classList.toggle("sl-narrow", width < NARROW_PX);
  }

  /** @param {number} scale The charts' type and line scale. */
  restyle(scale = this.style.scale) {
    const css = getComputedStyle(this.root);
    const paper = css.getPropertyValue("--st-background-color").trim();
    const style = { ink: css.color, paper, font: css.fontFamily, scale };
    if (JSON.stringify(style) === JSON.stringify(this.style)) return;
    this.style = style;
    for (const panel of this.panels) panel.shown.dirty = true;
    this.repaint();
  }

  /**
   * @param {SceneMessage} scene
   * @param {Feed | null} feed None for charts that do not move.
   * @param {{ sameRun?: boolean, loose?: boolean }} how As `TimeAxis.load` takes them.
   */
  show(scene, feed, { sameRun = false, loose = false } = {}) {
    [this.scene, this.feed] = [scene, feed];
    for (const panel of this.panels.splice(scene.panels.length)) panel.remove();
    for (const [index, views] of scene.panels.entries()) {
      if (index < this.panels.length) this.panels[index].load(views);
      else this.panels.push(new Panel(this, "abcdefgh"[index], views));
    }
    this.layOut();
    if (!feed || this.axis.load(scene, feed, { sameRun, loose })) this.refit();
  }

  /** Place the panels as the first one's tab wants them, and take out those that have no place. */
  layOut() {
    const grid = this.scene?.grids[this.panels[0].shown.view.tab ?? ""] ?? this.scene?.grid ?? {};
    for (const [name, value] of Object.entries(grid)) this.grid.style.setProperty(`--${name}`, value);
    /** @type {Node | null} */
    let next = null;
    for (const { node, area } of this.panels.toReversed()) {
      if (!grid.areas.includes(area)) node.remove();
      else next = node.parentNode ? node : this.grid.insertBefore(node, next);
    }
  }

  refit() {
    for (const panel of this.panels) panel.shown.refit?.();
    this.repaint();
  }

  /**
   * Store a panel's choice, such as a tab.
   * @param {string} name
   * @param {string} text
   */
  remember(name, text) {
    this.choices[name] = text;
  }

  /** Resolves when what is on screen includes every change that the user has made. */
  async upToDate() {
    while (this.painting && this.root.isConnected) await new Promise(requestAnimationFrame);
  }

  repaint() {
    this.stale = true;
    if (!this.painting) this.loop();
  }

  /** Paint while stale, one drawing at a time, so a slow machine skips frames. */
  async loop() {
    this.painting = true;
    try {
      await null; // let the caller finish first
      while (this.stale && this.root.isConnected) {
        this.stale = false;
        await this.paint(this.nextMoment());
        await new Promise(requestAnimationFrame);
        // No observer reports a size that came and went within a frame, though a chart was drawn at it.
        this.stale ||= this.panels.some(({ body, chart }) => body.clientWidth > 0 && chart?.resized);
      }
    } finally {
      this.painting = false;
    }
  }

  /** @returns {Moment} */
  nextMoment() {
    const { feed, time } = this;
    if (!feed) return { time, rows: [] };
    const rows = feed.rowsAt(time);
    this.frameKey = feed.latestKey(time);
    const older = feed.keyRows[this.frameKey] < rows[0] - 1;
    const frameLabel = older ? `at iteration ${whole(this.frameIteration)}` : "";
    return { time, rows, frame: feed.frames[this.frameKey], frameLabel };
  }

  get frameIteration() {
    return this.feed?.column(0, "iteration")[this.feed.keyRows[this.frameKey]] ?? 0;
  }

  /** @param {Moment} moment */
  async paint(moment) {
    const id = this.scene?.id;
    const painted = await Promise.all(this.panels.map((panel) => panel.paint(moment)));
    if (painted.includes(false)) this.stale = true;
    if (id && this.root.dataset.scene !== id) this.root.dataset.scene = id;
  }

  remove() {
    clearInterval(this.watch);
    this.sizes.disconnect();
    for (const panel of this.panels) panel.remove();
    this.root.remove();
  }
}
