import { decoded, element, icon } from "../../../live/web/dom.js";
import { ICONS } from "../../../live/web/icons.js";
import { clamp } from "../../../live/web/scales.js";
import { VIEWS } from "../../../live/web/views.js";
import { button, toolButton } from "../../../live/web/widgets.js";
import { morphOf } from "./morph.js";
import { Stage } from "./stage.js";

/** @import { Display, Moment } from "../../../live/web/display.js" */
/** @import { Player } from "../../../live/web/player.js" */
/** @import { View } from "../../../live/web/protocol.js" */
/** @typedef {Required<View> & { before: string, palette: string, aspect: number, subject: string, large: boolean }} PhotoView */

const ENLARGE = "M4 4h6v2H6v4H4zM20 4v6h-2V6h-4V4zM20 20h-6v-2h4v-4h2zM4 20v-6h2v4h4v2z";

/** A photo before and after, with a wipe between them. */
class Picture {
  view = /** @type {PhotoView} */ ({});
  dirty = false;
  shown = "";
  subject = "";
  under = element("img", { alt: "", class: "sl-under" }); // the original, which shows through during a morph
  after = element("img", { alt: "The recolored photo", class: "sl-after" });
  before = element("img", { alt: "The original photo", class: "sl-before" });
  palette = element("img", { alt: "The palette photo", class: "sl-palette" });
  wipe = element("input", { type: "range", min: 0, max: 100, value: 30, "aria-label": "Before and after wipe" });

  /** @param {Display} display */
  constructor(display) {
    this.display = display;
    /** The player; null in a moving figure. */
    this.player = "playhead" in display ? /** @type {Player} */ (display) : null;
    this.stage = this.player && new Stage(this.player);
    const labels = ["Before", "After"].map((words) => element("span", {}, words));
    const parts = [this.under, this.after, this.before, this.palette];
    const line = element("div", { class: "sl-wipe-line" }, ...labels);
    this.frame = element("div", { class: "sl-wipe" }, ...parts, line, this.wipe, this.tools());
    this.node = element("div", { class: "sl-picture" }, this.frame);
    this.wipe.oninput = () => this.wipeTo(this.wipe.valueAsNumber);
    this.followPointer();
  }

  tools() {
    const title = "Play the change from the old colors to the new";
    const morph = button({ class: "sl-morph", title }, icon(ICONS.play), "Morph");
    morph.onclick = () => {
      morphOf(this.display).play();
      if (this.player?.playhead.playing) this.player.skipToEnd();
      this.display.repaint();
    };
    const enlarge = toolButton(icon(ENLARGE), "Full screen", () => this.stage?.toggleFullScreen(this.node));
    enlarge.hidden = !document.fullscreenEnabled;
    return element("div", { class: "sl-picture-tools" }, morph, enlarge);
  }

  /** Let the pointer drag the wipe. The range input is for keys: iOS moves it only by its thumb. */
  followPointer() {
    const { frame } = this;
    let wiping = false;
    /** @param {PointerEvent} event */
    const follow = (event) => {
      if (!wiping || !frame.hasPointerCapture(event.pointerId)) return;
      const { left, width } = frame.getBoundingClientRect();
      this.wipeTo((100 * (event.clientX - left)) / width);
    };
    frame.onpointerdown = (event) => {
      const onButton = /** @type {Element} */ (event.target).closest("button");
      // A tap beside an open drawer is meant to close that.
      wiping = !(event.button || onButton || this.stage?.isUnderDrawer(frame));
      if (!wiping) return;
      frame.setPointerCapture(event.pointerId);
      if (event.pointerType !== "touch") follow(event); // a finger may be about to scroll
    };
    frame.onpointermove = frame.onpointerup = follow;
  }

  /** @param {number} percent */
  wipeTo(percent) {
    this.wipe.value = String(percent);
    this.frame.style.setProperty("--wipe", `${clamp(percent, 0, 100)}%`);
  }

  /** @param {PhotoView} view */
  load(view) {
    // A preview has no photos of its own, and keeps those of the last view.
    if (view.before || !this.view.id) this.view = view;
    this.dirty ||= Boolean(view.before);
    if (!this.player || !this.stage) return;
    this.stage.large = view.large;
    this.stage.update();
    const isNew = view.subject !== this.subject;
    if (!view.before) morphOf(this.display).hold(1);
    else if (isNew && !matchMedia("(prefers-reduced-motion)").matches) morphOf(this.display).play();
    this.subject = view.subject;
  }

  /** @param {Moment} moment */
  async paint(moment) {
    const { id, before, palette, aspect } = this.view;
    const [morph, after, dirty] = [morphOf(this.display), moment.frame?.[id]?.image ?? before, this.dirty];
    const t = morph.at(moment);
    if (after !== this.shown || dirty) {
      this.dirty = false;
      await Promise.all((dirty ? [after, before] : [after]).map(decoded));
      this.after.src = this.shown = after;
    }
    if (dirty) {
      [this.under.src, this.before.src, this.palette.src] = [before, before, palette];
      this.node.parentElement?.style.setProperty("--aspect", String(aspect));
    }
    [this.after.style.opacity, this.under.hidden] = [String(t), t === 1];
    return morph.played === null;
  }

  /** @param {Moment} moment */
  async thumbnail({ frame }) {
    return frame?.[this.view.id]?.image;
  }

  remove() {
    this.stage?.remove();
  }
}

VIEWS.picture = Picture;
