import { countUpTo, element, icon } from "./dom.js";
import { ICONS } from "./icons.js";
import { readNumber, rounded } from "./numbers.js";
import { clamp, shareOf, valueAt } from "./scales.js";
import { button } from "./widgets.js";

/** @import { Player } from "./player.js" */
/** @import { ControlMessage } from "./protocol.js" */
/** @typedef {{ low: number, high: number, step: number, stops: number[], shows: string[], whole?: boolean }} Scale */

const NOTCHES = 1000;
const NOTE_SECONDS = 5;
const AUTOPLAY_SECONDS = 10;
/** @type {Record<string, number>} */
const DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/** A slider beside a field that shows its value, and takes a typed one. */
export class Slider {
  value = 0;
  keyDown = false;
  entered = false;
  /** @type {number | undefined} The timer of its autoplay. */
  timer = undefined;
  shown = element("output");
  marker = button({ class: "sl-mark" });

  /**
   * @param {ControlMessage} control
   * @param {Player} player
   */
  constructor(control, player) {
    const { label, help, kind, autoplay, term } = control;
    const spoken = term ? `${term} (${label})` : label;
    this.control = control;
    this.player = player;
    /** @type {Scale} */
    this.scale = { low: 0, high: (control.options?.length ?? 0) - 1, step: 1, stops: [], shows: [], ...control };
    this.log = this.scale.stops.length > 0;
    this.range = element("input", { type: "range", min: 0, max: NOTCHES, "aria-label": spoken });
    this.field = element("input", { type: "text", "aria-label": `Type ${spoken}`, spellcheck: "false", class: kind });
    this.playButton = button({});
    // A parameter's label ends with its symbol, which stands alone where room is short.
    const cut = autoplay ? 0 : label.search(/ \S\S?$/) + 1;
    this.symbol = label.slice(cut);
    const name = element("span", {}, element("span", { class: "sl-words" }, label.slice(0, cut)), this.symbol);
    const track = element("div", { class: "sl-track" }, this.range);
    this.node = element("div", { class: "sl-slider", title: help }, name, track, this.field);
    // A lesson's step shows the value, and has no field to type it in.
    if (player.page?.brief) this.field.replaceWith(this.shown);
    else if (autoplay) this.node.append(this.playButton);
    else if (control.unit) this.node.append(this.inOwnUnits(control.unit));
    this.labelPlayButton();
    this.listen();
  }

  /** @param {[number, string]} unit What a value of 1 stands for, and its name. */
  inOwnUnits([size, name]) {
    const label = `${this.symbol} in the cost's own units`;
    const field = element("input", { type: "text", "aria-label": label, title: label, spellcheck: "false" });
    this.ownField = field;
    field.onfocus = () => field.select();
    field.onchange = () => {
      const share = rounded(readNumber(field.value.trim()) / size, 7);
      this.take(share);
      this.player.changes.release();
    };
    return element("label", { class: "sl-own-units" }, "=", field, name);
  }

  listen() {
    const { range, field, player } = this;
    range.oninput = () => {
      this.stopAutoplay(false);
      this.set(this.at(range.valueAsNumber / Number(range.max)));
    };
    range.onkeydown = (event) => this.onKey(event);
    // Keys end with keyup, so that one held down is one movement; `change` is for a screen reader's.
    range.onchange = () => this.keyDown || player.changes.release();
    for (const name of ["pointerup", "pointercancel", "keyup", "blur"]) {
      range.addEventListener(name, () => {
        this.keyDown = false;
        if (!this.timer) player.changes.release();
      });
    }
    field.oninput = () => {
      this.entered = false;
    };
    field.onfocus = () => field.select();
    field.onchange = () => {
      this.stopAutoplay(false);
      this.entered = true;
      this.typed(field.value.trim());
      player.changes.release();
    };
    this.playButton.onclick = () => (this.timer ? this.stopAutoplay() : this.startAutoplay());
  }

  /** @param {string} text A link's text. */
  read(text) {
    return Number(text);
  }

  /** @param {number} value */
  write(value) {
    return String(value);
  }

  /** @param {number} value */
  spell(value) {
    const size = Math.abs(value);
    return this.log && (size < 1e-3 || size >= 1e6) ? value.toExponential().replace("+", "") : String(value);
  }

  /**
   * A caption: "ε = 0.01".
   * @param {string} text A link's text.
   */
  caption(text) {
    return `${this.symbol} = ${this.spell(this.read(text))}`;
  }

  /** @param {string} text The host's value. It does not replace what is being typed. */
  show(text) {
    const typing = document.activeElement === this.field && this.field.value !== this.spell(this.value);
    if (document.activeElement === this.ownField && this.read(text) === this.value) return;
    if (!typing || this.entered) this.display(this.read(text));
    this.entered = false;
  }

  /** @param {number} value */
  display(value) {
    this.value = value;
    this.range.value = String(Math.round(Number(this.range.max) * this.share(value)));
    this.field.value = this.spell(value);
    this.shown.value = this.field.value;
    // A share that was typed in own units has many digits.
    if (this.log) this.field.style.minWidth = `${this.field.value.length + 1}ch`;
    if (this.ownField && this.control.unit) this.ownField.value = this.spell(rounded(value * this.control.unit[0], 4));
    this.range.setAttribute("aria-valuetext", this.field.value);
  }

  /** @param {number} value */
  share(value) {
    return shareOf(value, this.scale.low, this.scale.high, this.log);
  }

  /** @param {[number, string]} [mark] A value to point out beneath the slider, and its label. A click takes it. */
  mark(mark) {
    const { marker } = this;
    if (!mark) marker.remove();
    else if (!marker.parentNode) this.range.after(marker);
    if (!mark || marker.value === String(mark[0])) return;
    const [value, words] = mark;
    Object.assign(marker, { value, textContent: `${words} ${value}`, title: `Set ${this.symbol} to ${value}` });
    marker.style.setProperty("--at", String(clamp(this.placeOf(value), 0, 1)));
    marker.onclick = () => {
      this.typed(marker.value);
      this.player.changes.release();
    };
  }

  /** @param {number} value A setting's value, whose position from 0 to 1 is wanted. */
  placeOf(value) {
    return this.share(value);
  }

  /**
   * A round value near a position from 0 to 1.
   * @param {number} share
   */
  at(share) {
    const { low, high, stops, step } = this.scale;
    if (!this.log) return rounded(low + step * Math.round((share * (high - low)) / step), 15);
    const stop = stops.find((value) => Math.abs(this.share(value) - share) < 2 / NOTCHES);
    return stop ?? rounded(valueAt(share, low, high, true), 3);
  }

  /** @param {number} value */
  set(value) {
    const { low, high, whole } = this.scale;
    this.display(clamp(whole ? Math.round(value) : value, low, high));
    const follow = this.control.autoplay ? "here" : this.player.showsResult ? "end" : this.player.feed && "start";
    this.player.changes.move(this.control.name, this.write(this.value), follow);
  }

  /** @param {string} text */
  typed(text) {
    this.take(readNumber(text));
  }

  /** @param {number} value A typed one. Out of range it is clamped, with a note; NaN is ignored. */
  take(value) {
    if (!Number.isFinite(value)) return this.display(this.value);
    this.set(value);
    this.node.querySelector(".sl-limit")?.remove();
    if (value >= this.scale.low && value <= this.scale.high) return;
    const words = `The ${value < this.scale.low ? "smallest" : "largest"} ${this.symbol} is ${this.spell(this.value)}.`;
    const note = this.node.appendChild(element("span", { class: "sl-limit", role: "status" }, words));
    setTimeout(() => note.remove(), 1000 * NOTE_SECONDS);
  }

  /**
   * Step to the next round value on an arrow key; with Shift, a little.
   * @param {KeyboardEvent} event
   */
  onKey(event) {
    this.keyDown = true;
    const [direction, { stops, step }, { value }] = [DIRECTIONS[event.key], this.scale, this];
    if (!direction) return;
    event.preventDefault();
    this.stopAutoplay(false);
    if (!this.log) this.set(this.at(this.share(value + direction * step)));
    else if (event.shiftKey) this.set(rounded(value * 1.05 ** direction, 3));
    else this.set((direction > 0 ? stops.find((v) => v > value) : stops.findLast((v) => v < value)) ?? value);
  }

  startAutoplay() {
    const [first, last] = (this.control.autoplay ?? []).map((value) => this.share(value));
    const began = performance.now();
    this.timer = setInterval(() => {
      const done = Math.min((performance.now() - began) / (1000 * AUTOPLAY_SECONDS), 1);
      this.set(this.at(first + done * (last - first)));
      if (done === 1 || !this.node.isConnected) this.stopAutoplay();
    }, 40);
    this.labelPlayButton();
  }

  /** @param {boolean} release Whether to commit the value that it has reached. */
  stopAutoplay(release = true) {
    if (!this.timer) return;
    clearInterval(this.timer);
    this.timer = undefined;
    this.labelPlayButton();
    if (release) this.player.changes.release();
  }

  labelPlayButton() {
    const { playButton } = this;
    playButton.title = `${this.timer ? "Stop" : "Play through"} ${this.control.label}`;
    playButton.ariaLabel = playButton.title;
    playButton.replaceChildren(icon(this.timer ? ICONS.pause : ICONS.play));
  }
}

/** A slider over values that were computed beforehand. Its own value is the index of an option. */
export class Stops extends Slider {
  /**
   * @param {ControlMessage} control
   * @param {Player} player
   */
  constructor(control, player) {
    super(control, player);
    this.options = control.options ?? [];
    this.range.max = String(this.scale.high);
    this.field.style.minWidth = `${Math.max(...this.options.map(([, words]) => words.length)) + 2}ch`;
  }

  /** @param {string} text */
  read(text) {
    return this.options.findIndex(([value]) => value === text);
  }

  /** @param {number} index */
  write(index) {
    return this.options[index][0];
  }

  /** @param {number} index */
  spell(index) {
    return this.options[index][1];
  }

  /** @param {number} value */
  placeOf(value) {
    const values = this.options.map(([text]) => Number(text));
    const before = clamp(countUpTo(values, value) - 1, 0, values.length - 2);
    return this.share(before + shareOf(value, values[before], values[before + 1], values[0] > 0));
  }

  /** @param {string} text Typed text, for the nearest stop. */
  typed(text) {
    const distances = this.options.map(([value, words]) =>
      words === text ? 0 : Math.abs(Number(value) - readNumber(text)),
    );
    const nearest = distances.indexOf(Math.min(...distances.filter(Number.isFinite)));
    if (nearest < 0) this.display(this.value);
    else this.set(nearest);
  }
}
