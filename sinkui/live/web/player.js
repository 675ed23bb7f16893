import { Bar } from "./bar.js";
import { Changes } from "./changes.js";
import { Controls } from "./controls.js";
import { Display } from "./display.js";
import { element, pause } from "./dom.js";
import { historyOf, undoByKey } from "./history.js";
import { Loader } from "./loader.js";
import { MapPanel } from "./map/panel.js";
import { Pins } from "./pins.js";
import { Playhead } from "./playhead.js";
import { SaveMenu } from "./save_menu.js";

/** @import { Moment } from "./display.js" */
/** @import { Feed } from "./feed.js" */
/** @import { Follow } from "./loader.js" */
/** @import { Host, Opening, Page } from "./protocol.js" */

/** A display with a playhead and controls. All that it knows of the outside is its host. */
export class Player extends Display {
  /** @type {Page | null} */
  page = null;
  /** @type {Loader | null} The run that will replace the one on screen, once it has a picture. */
  coming = null;
  playhead = new Playhead();
  showsResult = false;
  maximized = false; // a view asks the host for all of the window's height
  opened = ""; // names the last scene and run that were opened

  /**
   * @param {HTMLElement} parent
   * @param {Host} host
   * @param {boolean} hasRuns If not, it shows still charts or a form, with no playback.
   */
  constructor(parent, host, hasRuns = true) {
    super(parent, host);
    this.changes = new Changes(this);
    this.hand = this.changes; // as the editors know it
    this.controls = new Controls(this);
    this.saveMenu = new SaveMenu(this);
    this.bar = new Bar(this);
    this.pins = new Pins(this);
    this.map = new MapPanel(this);
    this.root.dataset.testid = hasRuns ? "player" : "charts";
    this.root.addEventListener("keydown", (event) => this.onKey(event));
    if (!hasRuns) return;
    this.root.append(element("div", { class: "sl-stage" }, this.grid)); // with room for a map
    this.root.prepend(this.controls.node, this.bar.node, this.bar.runners);
    this.root.append(this.pins.node, this.bar.message);
    this.root.tabIndex = -1;
    // Plotly cancels the press that would move the focus here.
    this.grid.addEventListener("pointerdown", () => {
      if (!this.grid.contains(document.activeElement)) this.root.focus({ preventScroll: true });
    });
  }

  /**
   * Show the host's page. What is on screen stays until the new run has a picture.
   * @param {Page} page
   */
  load(page) {
    const result = page.controls?.find(({ kind }) => kind === "ReplayOrResult")?.text === "result";
    if (page.lesson && page.lesson !== this.page?.lesson) this.playhead.pausedAt = page.paused && !result ? 0 : null;
    const offered = (page.controls ?? []).filter(({ name }) => page.brief?.controls.includes(name) ?? true);
    [this.page, this.editable] = [page, offered];
    for (const { name, replaced } of this.editable) {
      if (replaced && historyOf(name).now === null) historyOf(name).record(replaced);
    }
    this.restyle();
    this.changes.hear(page);
    this.controls.load(offered);
    this.map.load();
    this.saveMenu.load(page.downloads);
    if (this.changes.busy) return;

    this.root.classList.toggle("sl-brief", Boolean(page.brief));
    this.root.classList.toggle("sl-result", result);
    if (result !== this.showsResult) this.showResult(result);
    const relinked = Object.entries(page.choices ?? {}).some(([name, text]) => this.choices[name] !== text);
    this.choices = { ...page.choices };
    const { scene, run, first, token = "" } = page;
    if (this.opened === `${scene.id} ${token}` && !this.axis.loose && !relinked) return this.repaint();
    if (run && first) return this.open({ scene, run, first, token });
    this.opened = `${scene.id} ${token}`;
    this.show(scene, null);
  }

  /**
   * @param {Opening} opening
   * @param {{ follow?: Follow, resumed?: boolean }} how As `Loader` takes them.
   */
  open(opening, how = {}) {
    this.opened = `${opening.scene.id} ${opening.token}`;
    this.closeFeeds();
    this.coming = new Loader(this, opening, how);
    this.coming.start();
    this.repaint();
  }

  /** @param {Loader} loader */
  adopt({ scene, feed, sameRun, atEnd, isPreview }) {
    if (!sameRun) this.playhead.reset(feed, { atEnd, brisk: Boolean(this.feed) });
    this.coming = null;
    this.show(scene, feed, { sameRun, loose: isPreview });
    this.bar.load(feed.run);
    this.pins.load(scene.pins);
  }

  /**
   * Store a panel's choice, and commit it if the link keeps it.
   * @param {string} name
   * @param {string} text
   */
  remember(name, text) {
    if (!(name in this.choices) || this.choices[name] === text) return;
    super.remember(name, text);
    this.set(name, text);
  }

  /**
   * Change a setting and commit it, with a preview if `follow` is given.
   * @type {(name: string, text: string, follow?: Follow | null) => void}
   */
  set(name, text, follow) {
    this.changes.move(name, text, follow);
    this.changes.release();
  }

  /**
   * A setting's value, with the changes that the host has not heard yet.
   * @param {string} name
   */
  textOf(name) {
    return this.changes.texts[name] ?? this.page?.controls?.find((control) => control.name === name)?.text;
  }

  /** @param {number} [scale] */
  restyle(scale) {
    const before = this.style;
    super.restyle(scale);
    if (this.style !== before) this.map.draw();
  }

  /** @param {string} problem */
  complain(problem) {
    if (this.feed) this.feed.problem = problem;
    this.repaint();
  }

  /** @param {boolean} result Whether new runs are shown at their end, and not played. */
  showResult(result) {
    this.showsResult = result;
    this.steer((feed) => (result ? this.playhead.skipToEnd() : this.playhead.restart(feed)));
  }

  /**
   * Move the playhead, if there is a run.
   * @param {(feed: Feed) => void} action
   */
  steer(action) {
    if (this.feed) action(this.feed);
    this.repaint();
  }

  skipToEnd() {
    this.steer(() => this.playhead.skipToEnd());
  }

  /**
   * Handle a key pressed in the player, or one that the host passes on from its page.
   * @param {KeyboardEvent} event
   */
  onKey(event) {
    const { target, key } = event;
    if (!(target instanceof Element)) return;
    if (event.ctrlKey || event.metaKey) return undoByKey(event, this.panels);
    if (!this.feed || event.altKey || event.defaultPrevented) return;
    // Keys that mean something to the focused control are left to it.
    if (target.closest("textarea, select, [contenteditable], [role=listbox], input:not([type=range])")) return;
    const { playhead } = this;
    const takesArrows =
      target !== this.bar.scrubber && target.closest("input, [role=slider], [role=radiogroup], [role=tab]");
    if (key === " " && !target.closest("button, summary, a")) this.steer((feed) => playhead.toggle(feed));
    else if (takesArrows) return;
    else if (key === "ArrowRight") this.steer((feed) => playhead.step(feed, 1));
    else if (key === "ArrowLeft") this.steer((feed) => playhead.step(feed, -1));
    else if (key === "Home") this.steer((feed) => playhead.seek(feed, 0));
    else if (key === "End") this.skipToEnd();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  async upToDate() {
    this.controls.stopAutoplay();
    while ((this.changes.busy || this.coming) && this.root.isConnected) await pause(30);
    if (!this.playhead.playing) await super.upToDate();
    else await new Promise((drawn) => (this.onPainted = drawn));
  }

  /** @returns {Moment} */
  nextMoment() {
    if (this.coming?.ready) this.adopt(this.coming);
    const { feed, axis, playhead } = this;
    if (!feed) return super.nextMoment();
    const now = performance.now();
    if (axis.tick(feed, now)) for (const panel of this.panels) panel.timeAxisMoved();
    const waiting = playhead.tick(feed, { now, log: axis.log, frozen: Boolean(this.coming) });
    this.time = playhead.time;
    this.stale = playhead.playing || axis.glide !== null;
    return { ...super.nextMoment(), waiting };
  }

  /** @param {Moment} moment */
  async paint(moment) {
    await super.paint(moment);
    if (!this.feed) return;
    this.bar.paint(this.feed, moment);
    const marks = this.panels.find(({ shown }) => shown.view.marks)?.shown.view.marks;
    for (const slider of this.controls.sliders) slider.mark(marks?.[slider.control.name]);
    this.saveMenu.paint();
    this.pins.capture();
    this.onPainted?.(null);
  }

  closeFeeds() {
    for (const feed of [this.feed, this.coming?.feed]) if (feed) feed.closed = true;
  }

  remove() {
    this.closeFeeds();
    super.remove();
  }
}
