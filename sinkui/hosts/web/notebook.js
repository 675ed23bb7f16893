// The player's host in a notebook's cell: it asks the kernel, through the channel of widget.js.
import { element, pause, setText } from "../../live/web/dom.js";
import { bytesOf } from "../../live/web/files.js";
import { unescaped } from "../../live/web/legend.js";
import { Player } from "../../live/web/player.js";

/** @import { Answer, Change, Request } from "../../live/web/protocol.js" */
/** @import { Channel, Model } from "./widget.js" */

/** @typedef {{ model: Model, channel: Channel, css: string, signal: AbortSignal }} Widget */

const CHECK_MS = 400; // a theme changes, and a notebook takes cells off the page, with no event for us

class Cell {
  makesGifs = true;
  node = element("div", { class: "sl-notebook" });
  notes = element("div", { class: "sl-notebook-notes", role: "status" });
  output = element("pre", { class: "sl-notebook-output" });
  /** @type {Player | null} */
  player = null;
  inSight = false;

  /**
   * @param {HTMLElement} parent
   * @param {Widget} widget
   */
  constructor(parent, { model, channel, css, signal }) {
    this.model = model;
    this.channel = channel;
    this.signal = signal;
    // The sheet goes inside, since marimo keeps a widget in a shadow root.
    parent.append(element("style", {}, css), this.node, this.notes, this.output);
    const still = element("style", {}, `.${CSS.escape(model.get("still"))} { display: none }`);
    document.head.append(still);
    this.keepKeys();

    // A replay starts when it is first seen, and not while Run All scrolls past it.
    const sight = new IntersectionObserver((entries) => {
      this.inSight = Boolean(entries.at(-1)?.isIntersecting);
      this.refresh();
    });
    sight.observe(this.node);
    const timer = setInterval(() => this.refresh(), CHECK_MS);
    const load = () => this.load();
    model.on("change:page", load);
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      sight.disconnect();
      model.off("change:page", load);
      still.remove();
      this.player?.remove();
    });
  }

  /** Keep plain keys from the notebook, where x cuts the cell. Modified keys still reach it. */
  keepKeys() {
    const { node, signal } = this;
    /** @param {KeyboardEvent} event */
    const isOurs = ({ ctrlKey, metaKey, shiftKey, altKey, key }) =>
      key === "Enter" ? !(ctrlKey || metaKey || shiftKey || altKey) : key === "z" || !(ctrlKey || metaKey);
    // JupyterLab may hear a key before its target does, and then looks for this attribute.
    /** @param {KeyboardEvent} event */
    const mark = (event) => node.toggleAttribute("data-lm-suppress-shortcuts", isOurs(event));
    window.addEventListener("keydown", mark, { capture: true, signal });
    node.addEventListener("keydown", (event) => isOurs(event) && event.stopPropagation());
    // The notebook would move the focus to the cell.
    node.addEventListener("mousedown", (event) => event.stopPropagation());
  }

  refresh() {
    const { node } = this;
    if (!node.isConnected) return;
    const ink = getComputedStyle(node.parentElement ?? node).color.match(/[\d.]+/g) ?? [];
    node.classList.toggle("sl-dark", Number(ink[1]) > 128);
    if (this.inSight && !this.player?.root.isConnected) {
      this.player = new Player(node, this);
      Object.assign(node, { player: this.player });
      this.sharePlotlysStyle();
      this.load();
    }
    setText(this.notes, this.failures().join("\n"));
    if (this.output.textContent === this.channel.printed) return;
    setText(this.output, this.channel.printed);
    this.output.scrollTop = this.output.scrollHeight;
  }

  /** Why each method of a finished race failed. The player has no line for that, and a student needs it. */
  failures() {
    const { feed, root } = this.player ?? {};
    if (!feed || feed.tracks.length < 2 || root?.dataset.status !== "finished") return [];
    return feed.tracks.flatMap(({ status, message }, k) =>
      status === "converged" ? [] : [`${unescaped(feed.run.tracks[k].label)}: ${message}`],
    );
  }

  sharePlotlysStyle() {
    const sheet = /** @type {HTMLStyleElement | null} */ (document.getElementById("plotly.js-style-global"))?.sheet;
    if (!sheet || this.node.getRootNode() === document) return;
    this.node.before(element("style", {}, [...sheet.cssRules].map(({ cssText }) => cssText).join("\n")));
  }

  load() {
    this.player?.load(JSON.parse(this.model.get("page")));
  }

  /**
   * @param {Request} request
   * @returns {Promise<Answer>}
   */
  async ask(request) {
    const answer = await this.channel.ask(request);
    if (!("fileName" in answer)) return answer;
    return { ...answer, data: new Blob([bytesOf(answer.data)], { type: answer.mediaType }) };
  }

  /** @param {Change} change Sent to the kernel, which sets a new page. */
  async commit(change) {
    while (!this.signal.aborted && this.player?.changes.sent === change.at) {
      const answer = await this.channel.ask({ type: "commit", ...change });
      const problem = answer.refused ?? answer.failed ?? ("unreachable" in answer && "The kernel is not answering.");
      if (problem) this.player.complain(problem);
      if (!("unreachable" in answer)) return;
      await pause(CHECK_MS);
    }
  }
}

/**
 * @param {HTMLElement} parent
 * @param {Widget} widget
 */
export function mount(parent, widget) {
  new Cell(parent, widget);
}
