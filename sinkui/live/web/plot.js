import { element } from "./dom.js";

/**
 * @typedef {Record<string, any>} Trace
 * @typedef {{ data: Trace[], layout: Record<string, any> }} Figure
 * @typedef {Map<number, Trace>} TraceChanges New attributes, by the index of their trace.
 */

// The panel has its own buttons and its own reset.
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
// Redraws the traces alone: several times faster than Plotly.react, and it leaves a zoom be.
const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

/** A Plotly element, which it redraws in the cheapest way that a change allows. */
export class Plot {
  /** @type {any} The element, to which Plotly adds properties. */
  node = element("div", { class: "sl-plot", role: "img" });
  outline = "";
  /** @type {string[]} */
  places = [];
  movingAxes = false;
  /** @type {Promise<unknown> | null} The last redrawing of traces. */
  animation = null;

  /** @param {{ zoomed: (ranges: Record<string, number[]>) => void, reset: () => void }} listeners */
  constructor(listeners) {
    this.listeners = listeners;
  }

  /**
   * @param {Figure | null} figure None if only traces or the image have changed.
   * @param {TraceChanges} changes
   * @param {string | undefined} image
   */
  async draw(figure, changes, image) {
    if (figure && outline(figure) !== this.outline) return this.rebuild(figure, changes, image);
    if (figure) {
      this.addMoved(figure, changes);
      await this.moveAxes(figure.layout);
    }
    if (changes.size) await this.redrawTraces(changes);
    if (image && image !== this.node.layout.images[0].source) this.swapImage(image);
  }

  /** Wait for the animation's end: until then, Plotly would leave the axes at their old size. */
  async animationEnd() {
    if (this.node._transitioning) await this.animation;
  }

  /**
   * @param {Figure} figure
   * @param {TraceChanges} changes
   * @param {string | undefined} image
   */
  async rebuild(figure, changes, image) {
    const { node } = this;
    [this.outline, this.places] = [outline(figure), figure.data.map(placeOf)];
    fillIn(figure, changes, image);
    const fresh = !node.on;
    await this.animationEnd();
    await Plotly.react(node, figure.data, figure.layout, CONFIG);
    if (!fresh || !node.on) return;
    node.on("plotly_transitioning", () => this.onDrawn?.(null));
    node.on("plotly_doubleclick", this.listeners.reset);
    node.on("plotly_relayout", () => {
      if (!this.movingAxes)
        this.listeners.zoomed({ xaxis: [...node.layout.xaxis.range], yaxis: [...node.layout.yaxis.range] });
    });
  }

  /**
   * Add to `changes` the figure's own traces whose points differ from the last figure's.
   * @param {Figure} figure
   * @param {TraceChanges} changes
   */
  addMoved({ data }, changes) {
    const places = data.map(placeOf);
    data.forEach(({ x, y, name }, index) => {
      if (places[index] !== this.places[index]) changes.set(index, neverEmpty({ x, y, name, ...changes.get(index) }));
    });
    this.places = places;
  }

  /**
   * Update only the axes' ranges and ticks: enough for most new runs, and much faster.
   * @param {Figure["layout"]} layout
   */
  async moveAxes(layout) {
    /** @type {Record<string, unknown>} */
    const update = {};
    for (const name of ["xaxis", "yaxis"]) {
      for (const key of ["range", "nticks"]) {
        if (`${layout[name][key]}` !== `${this.node.layout[name][key]}`) update[`${name}.${key}`] = layout[name][key];
      }
    }
    if (!Object.keys(update).length) return;
    await this.animationEnd();
    this.movingAxes = true;
    if (this.node.layout) await Plotly.relayout(this.node, update);
    this.movingAxes = false;
  }

  /** @param {TraceChanges} changes */
  async redrawTraces(changes) {
    if (!this.node.layout) return; // it was removed meanwhile
    await new Promise((drawn) => {
      // The event comes as the traces are drawn; the promise, a fallback, two refreshes later.
      this.onDrawn = drawn;
      const frame = { traces: [...changes.keys()], data: [...changes.values()] };
      this.animation = Plotly.animate(this.node, frame, AT_ONCE).then(drawn, drawn);
    });
  }

  /** @param {string} source The new image, set without a full redraw. */
  swapImage(source) {
    for (const layout of [this.node.layout, this.node._fullLayout]) layout.images[0].source = source;
    this.node.querySelector(".imagelayer image")?.setAttributeNS("http://www.w3.org/1999/xlink", "href", source);
  }
}

/**
 * Give an empty trace a null point, or Plotly would leave its last drawing on screen.
 * @param {Trace} change
 */
export function neverEmpty(change) {
  return change.x?.length === 0 ? { ...change, x: [null], y: [null] } : change;
}

/**
 * @param {Figure} figure
 * @param {TraceChanges} changes
 * @param {string | undefined} image
 */
export function fillIn({ data, layout }, changes, image) {
  changes.forEach(({ marker, ...rest }, index) => {
    Object.assign(data[index], rest);
    if (marker) data[index].marker = { ...data[index].marker, ...marker };
  });
  if (image) layout.images[0].source = image;
}

/** @param {Trace} trace */
function placeOf({ x, y, name }) {
  return `${name} ${x} ${y}`;
}

/**
 * A figure's key, without what `moveAxes`, `addMoved` and `swapImage` can update.
 * @param {Figure} figure
 */
function outline({ data, layout }) {
  /** @param {Record<string, unknown>} axis */
  const fixed = ({ range, nticks, ...rest }) => [rest, Boolean(range)];
  const traces = data.map(({ x, y, name, ...rest }) => rest);
  return JSON.stringify([traces, { ...layout, xaxis: fixed(layout.xaxis), yaxis: fixed(layout.yaxis) }]);
}
