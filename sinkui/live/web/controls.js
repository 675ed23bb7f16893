import { element } from "./dom.js";
import { MapSwitch } from "./map/tools.js";
import { Slider, Stops } from "./sliders.js";
import { button, optionsOf } from "./widgets.js";

/** @import { Player } from "./player.js" */
/** @import { ControlMessage } from "./protocol.js" */

const MOST_BUTTON_LETTERS = 24; // longer choices get a menu

/** A choice, shown as buttons or a menu. */
class Choice {
  /**
   * @param {ControlMessage} control
   * @param {Player} player
   */
  constructor(control, player) {
    const { label, help, options = [] } = control;
    this.control = control;
    this.player = player;
    const inMenu = options.map(([, words]) => words).join("").length > MOST_BUTTON_LETTERS;
    this.menu = element("select", { "aria-label": label }, ...optionsOf(options));
    this.menu.onchange = () => this.choose(this.menu.value);
    this.buttons = options.map(([value, words]) => button({ value, onclick: () => this.choose(value) }, words));
    const group = element("div", { class: "sl-choice", role: "group", "aria-label": label }, ...this.buttons);
    this.node = element(
      "div",
      { class: "sl-option", title: help },
      element("span", {}, label),
      inMenu ? this.menu : group,
    );
  }

  /** @param {string} text */
  choose(text) {
    this.show(text);
    this.player.set(this.control.name, text, this.player.showsResult ? "end" : null);
  }

  /** @param {string} text */
  show(text) {
    this.menu.value = text;
    for (const each of this.buttons) each.ariaPressed = String(each.value === text);
  }
}

class ReplayOrResult extends Choice {
  /**
   * @param {ControlMessage} control
   * @param {Player} player
   */
  constructor(control, player) {
    super(control, player);
    this.node.classList.add("sl-replay-or-result");
  }

  /** @param {string} text */
  choose(text) {
    this.show(text);
    this.player.set(this.control.name, text);
    this.player.showResult(text === "result");
  }
}

/** A parameter that the run does not have. A click goes to a run that has it. */
class Offer {
  /**
   * @param {ControlMessage} control
   * @param {Player} player
   */
  constructor(control, player) {
    this.control = control;
    this.node = button({ class: "sl-offer", title: control.help }, `+ ${control.label}`);
    this.node.onclick = () => {
      for (const [name, text] of Object.entries(control.changes ?? {})) player.changes.move(name, text);
      player.changes.release();
    };
  }

  /** @param {string} _text It has no value. */
  show(_text) {}
}

/**
 * The widget for each `kind` of control. Panels edit the others.
 * @type {Record<string, new (control: ControlMessage, player: Player) => Choice | Slider | MapSwitch | Offer>}
 */
export const KINDS = { Choice, ReplayOrResult, Slider, Stops, MapSwitch, Offer };

/** The row of controls above the panels. */
export class Controls {
  /** @type {(Choice | Slider | MapSwitch | Offer)[]} */
  all = [];
  node = element("div", { class: "sl-controls" });

  /** @param {Player} player */
  constructor(player) {
    this.player = player;
  }

  /** @param {ControlMessage[]} controls */
  load(controls) {
    const shown = controls.filter(({ kind }) => kind in KINDS);
    // A control that stays keeps its node, and so the focus and the finger that is on it.
    /** @param {ControlMessage} control */
    const identity = (control) => JSON.stringify({ ...control, text: "", sweep: [] });
    const known = new Map(this.all.map((widget) => [identity(widget.control), widget]));
    this.all = shown.map((control) => known.get(identity(control)) ?? new KINDS[control.kind](control, this.player));
    for (const widget of known.values()) {
      if (this.all.includes(widget)) continue;
      if (widget instanceof Slider) widget.stopAutoplay();
      widget.node.remove();
    }
    this.all.forEach((widget, k) => {
      if (this.node.children[k] !== widget.node) this.node.insertBefore(widget.node, this.node.children[k] ?? null);
      widget.control = shown[k];
      if (!(shown[k].name in this.player.changes.texts)) widget.show(shown[k].text);
    });
  }

  get sliders() {
    return this.all.filter((widget) => widget instanceof Slider);
  }

  /**
   * Each slider's value in words, such as "ε = 0.01".
   * @param {Record<string, string>} changed Values to use in place of the host's.
   */
  captions(changed = {}) {
    return this.sliders.map((slider) => slider.caption(changed[slider.control.name] ?? slider.control.text));
  }

  stopAutoplay() {
    for (const slider of this.sliders) slider.stopAutoplay();
  }
}
