import { Chart } from "./chart.js";
import { chartPicture, savePicture } from "./chart_file.js";
import { element, setText } from "./dom.js";
import { EDITORS } from "./editor.js";
import { setWrapping } from "./fitting.js";
import { legendEntry } from "./legend.js";
import { Readout } from "./readout.js";
import { VIEWS } from "./views.js";
import { button, toolButton } from "./widgets.js";

/** @import { Display, Moment } from "./display.js" */
/** @import { Editor } from "./editor.js" */
/** @import { View } from "./protocol.js" */
/** @import { Drawer } from "./views.js" */

/** One cell of the grid: tabs, a legend, and whichever view is chosen. Only that one is drawn. */
export class Panel {
  tabs = element("div", { class: "sl-tabs" });
  note = element("span", { class: "sl-note" });
  legend = element("div", { class: "sl-legend" });
  notice = element("div", { class: "sl-notice" });
  body = element("div", { class: "sl-body" }, this.notice);
  caption = element("div", { class: "sl-frame-caption" }); // the frame's, under a view that is `captioned`
  /** @type {View[]} */
  views = [];
  /** @type {Editor | undefined} */
  editor = undefined;
  chosen = ""; // the title of the user's last choice

  /**
   * @param {Display} player
   * @param {string} area The panel's grid area.
   * @param {View[]} views
   */
  constructor(player, area, views) {
    this.player = player;
    this.area = area;
    this.fit = toolButton("Fit", "Reset the zoom (drag on the chart to zoom)", () => this.chart?.resetZoom());
    this.tools = element(
      "div",
      { class: "sl-tools" },
      this.fit,
      toolButton("PNG", "Save this chart as PNG", () => this.save("png")),
      toolButton("SVG", "Save this chart as SVG", () => this.save("svg")),
    );
    this.readout = new Readout(this);
    this.body.append(this.readout.node, this.tools);
    this.head = element("div", { class: "sl-head" }, this.tabs, this.note);
    this.node = element(
      "section",
      { class: "sl-panel", style: `--area: ${area}` },
      this.head,
      this.legend,
      this.body,
      this.caption,
    );
    this.sizes = new ResizeObserver(() => this.shown.resized && player.repaint());
    this.sizes.observe(this.body);
    /** @type {Drawer} */
    this.shown = new Chart(player); // until `load` knows the kind
    this.load(views);
  }

  get chart() {
    return this.shown instanceof Chart ? this.shown : null;
  }

  /** The shown view's Undo and Redo, if it has any. */
  get undoButtons() {
    return this.editor && !this.editor.node.hidden ? this.editor.undoButtons : this.shown.undoButtons;
  }

  /** @param {View[]} views */
  load(views) {
    // A board that has just been asked for comes to the front.
    const added = views.find(({ id, editor }) => editor && !this.views.some((known) => known.id === id));
    if (added && this.views.length) this.chosen = added.title;
    this.views = views;
    const tabs = views.map((view) =>
      views.length > 1 ? button({ onclick: () => this.choose(view) }, view.title) : element("span", {}, view.title),
    );
    this.tabs.replaceChildren(...tabs);
    const { tab } = this.player.choices;
    this.show(views.find((view) => (tab && view.tab ? view.tab === tab : view.title === this.chosen)) ?? views[0]);
  }

  /** @param {View} view The user's choice. */
  choose(view) {
    this.chosen = view.title;
    if (view.tab) this.player.remember("tab", view.tab);
    this.show(view);
    this.player.layOut();
    this.player.repaint();
  }

  /** @param {View} view */
  show(view) {
    const Kind = VIEWS[view.kind ?? "chart"];
    if (this.shown.constructor !== Kind) {
      this.shown.remove?.();
      this.shown.node.remove();
      this.shown = new Kind(this.player);
    }
    if (!this.shown.node.parentNode) this.body.prepend(this.shown.node);
    this.shown.load(view);
    for (const box of [this.head, this.caption]) [box.style.minHeight, box.dataset.width] = ["", ""];
    this.tools.hidden = !this.chart && !(this.shown.picture && this.player.feed);
    this.fit.hidden = !this.chart;
    this.caption.hidden = !view.captioned;
    this.tabs.querySelectorAll("button").forEach((tab, k) => {
      tab.ariaPressed = String(this.views[k] === view);
    });
    /** @type {Record<string, any>[]} */
    const traces = view.legend ?? view.data ?? [];
    this.legend.replaceChildren(...traces.filter((trace) => trace.name && trace.showlegend !== false).map(legendEntry));
    this.offerEditor();
  }

  /** Lay a view's editor over that view. */
  offerEditor() {
    const edited = this.views.find((view) => view.editor);
    const control = this.player.editable.find(({ name }) => name === edited?.control);
    const Kind = control && EDITORS[edited?.editor ?? ""];
    if (this.editor?.constructor !== Kind) {
      this.editor?.remove();
      this.editor = Kind && new Kind(this, control);
      if (this.editor) this.readout.node.before(this.editor.node);
      if (this.editor) this.body.before(this.editor.tools);
    }
    if (!this.editor || !control) return;
    for (const part of [this.editor.node, this.editor.tools]) part.hidden = this.shown.view.editor === undefined;
    this.editor.load(control);
  }

  timeAxisMoved() {
    if (this.chart?.curves.length) this.shown.dirty = true;
  }

  /** @param {"png" | "svg"} format */
  async save(format) {
    await this.player.upToDate();
    const { chart, shown, player } = this;
    const { feed, time } = player;
    // A plan is that of a frame, which may be older than the curves' last row.
    const hasFrame = feed?.frames[player.frameKey]?.[shown.view.id];
    const lastRow = (feed?.rowsAt(time)[0] ?? 0) - 1;
    const grows = chart?.curves.length || shown.view.series;
    const iteration = hasFrame ? player.frameIteration : grows && feed?.column(0, "iteration")[lastRow];
    const isEarly = Number.isFinite(iteration) && (hasFrame || iteration) && !(feed?.ended && time >= feed.extent);
    const stem = isEarly ? `${shown.view.id}-iteration-${iteration}` : shown.view.id;
    const parts = [isEarly ? `Iteration ${iteration}` : "", this.caption.hidden ? "" : this.caption.textContent];
    const caption = parts.filter(Boolean).join(". ");
    const svg = chart ? await chartPicture(chart, caption) : shown.picture?.(caption);
    if (svg) await savePicture(svg, stem, format);
  }

  /** @param {Moment} moment */
  async paint(moment) {
    if (!this.body.clientWidth && (!this.node.parentNode || this.shown.dirty || this.chart)) return true;
    const painted = await this.shown.paint(moment);
    const { view, empty } = this.shown;
    // Late in a run pictures are kept only now and then, so say which one this is.
    const older = moment.frame?.[view.id] && moment.frameLabel;
    setWrapping(this.note, older || view.note || "", this.head);
    const caption = this.shown.caption ?? moment.frame?.[view.id]?.caption ?? moment.frame?.caption;
    if (view.captioned && caption !== undefined) setWrapping(this.caption, caption);
    setText(this.notice, (empty && ((!this.player.feed?.complete && view.pending) || view.empty)) || "");
    if (this.editor && !this.editor.node.hidden) this.editor.place();
    this.readout.update();
    return painted;
  }

  remove() {
    this.sizes.disconnect();
    this.shown.remove?.();
    this.node.remove();
  }
}
