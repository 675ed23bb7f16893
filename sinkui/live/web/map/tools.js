// The controls of a map: its switch among the player's controls, and the row above it.
import { element, whole } from "../dom.js";
import { button, optionsOf, toolButton } from "../widgets.js";

/** @import { Player } from "../player.js" */
/** @import { ControlMessage, MapAbout } from "../protocol.js" */
/** @import { MapPanel } from "./panel.js" */

// Settings of a link, as in live/maps/plan.py.
export const AXES = "scan";
export const MEASURE = "scan_by";
const LIMIT = "scan_limit";
export const OFF = "off";

export class MapSwitch {
  /**
   * @param {ControlMessage} control
   * @param {Player} player
   */
  constructor(control, player) {
    this.control = control;
    this.button = button({ onclick: () => player.map.toggle() }, control.label);
    this.node = element("div", { class: "sl-choice sl-map-switch", title: control.help }, this.button);
  }

  /** @param {string} text */
  show(text) {
    this.button.ariaPressed = String(text !== OFF);
  }
}

/**
 * A label with its symbol first, to show in a narrow menu.
 * @param {string} label Such as "Blur ε".
 */
function symbolFirst(label) {
  return label.replace(/^(.+) (\S\S?)$/u, (_, words, symbol) => `${symbol}, ${words.toLowerCase()}`);
}

/** @type {(menu: HTMLSelectElement, options: string[][], value: string) => void} */
function fill(menu, options, value) {
  // A menu that is open must not be rebuilt while the cells come.
  const listed = JSON.stringify([options, value]);
  if (menu.dataset.listed === listed) return;
  menu.replaceChildren(...optionsOf(options));
  [menu.value, menu.dataset.listed] = [value, listed];
}

export class MapTools {
  /** @param {MapPanel} map */
  constructor(map) {
    /** @param {string} label */
    const menu = (label) => element("select", { "aria-label": label, title: label });
    this.measure = menu("What the map shows");
    this.measure.onchange = () => map.commit({ [MEASURE]: this.measure.value });
    this.axes = [menu("The map's first parameter"), menu("The map's second parameter")];
    for (const [k, axis] of this.axes.entries()) axis.onchange = () => map.chooseAxis(k, axis.value);
    this.reset = toolButton("↺", "Reset the map's zoom", () => map.resetZoom());
    this.changeable = element(
      "span",
      { class: "sl-map-axes" },
      "over",
      this.axes[0],
      "×",
      this.axes[1],
      toolButton("+", "Zoom in on the marker", () => map.zoom(0.5)),
      toolButton("−", "Zoom out", () => map.zoom(2)),
      this.reset,
    );
    this.limit = menu("The most iterations of a cell");
    this.limit.onchange = () => map.commit({ [LIMIT]: this.limit.value });
    this.node = element("div", { class: "sl-map-tools", hidden: "" }, this.measure, this.changeable);
  }

  /**
   * @param {MapAbout} about
   * @param {string} measure
   */
  show({ axes, parameters, measures, limit, limits, fixed }, measure) {
    const options = parameters.map(([name, label]) => [name, symbolFirst(label)]);
    fill(this.measure, measures, measure);
    fill(this.axes[0], options, axes[0].name);
    fill(this.axes[1], [...options, ["", "nothing: a curve"]], axes[1]?.name ?? "");
    const offered = limits.filter(([count]) => !fixed || count === limit);
    const counts = offered.map(([count, text]) => [text, whole(count)]);
    fill(this.limit, counts, limits.find(([count]) => count === limit)?.[1] ?? "");
    this.limit.disabled = fixed;
    [this.node.hidden, this.changeable.hidden] = [false, fixed];
    this.reset.disabled = !axes.some(({ zoomed }) => zoomed);
  }
}
