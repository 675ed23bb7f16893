// A view's own time t, from 0 to 1, apart from the run's iterations: a slider, and a button that plays it.
import { element, icon, setText } from "./dom.js";
import { ICONS } from "./icons.js";
import { clamp } from "./scales.js";
import { button } from "./widgets.js";

const SECONDS = 3;
const REST_SECONDS = 0.6; // at each end
const NOTCHES = 100;

export class TimeSlider {
  t = 0;
  /** @type {boolean | undefined} */
  playing = undefined;
  request = 0;
  button = button({ onclick: () => this.play(!this.playing) });
  label = element("span", { "aria-hidden": "true" });
  range = element("input", { type: "range", min: 0, max: NOTCHES, "aria-label": "Time t" });
  node = element("div", { class: "sl-time" }, this.button, this.label, this.range);

  /**
   * @param {string} subject What moves, for the button's label.
   * @param {() => void} moved Is called when t is set.
   */
  constructor(subject, moved) {
    this.subject = subject;
    this.moved = moved;
    this.range.oninput = () => {
      this.play(false);
      this.show(this.range.valueAsNumber / NOTCHES);
    };
    this.range.onpointerdown = () => this.play(false);
    this.play(false);
  }

  /** @param {boolean} playing */
  play(playing) {
    if (playing === this.playing) return;
    this.playing = playing;
    this.button.title = `${playing ? "Stop" : "Move"} ${this.subject}`;
    this.button.ariaLabel = this.button.title;
    this.button.replaceChildren(icon(playing ? ICONS.pause : ICONS.play));
    cancelAnimationFrame(this.request);
    if (!playing) return;
    const [from, lap] = [this.t % 1 && REST_SECONDS + this.t * SECONDS, SECONDS + 2 * REST_SECONDS];
    /** @type {number | undefined} */
    let began;
    /** @param {number} now */
    const step = (now) => {
      began ??= now;
      this.show(clamp((((from + (now - began) / 1000) % lap) - REST_SECONDS) / SECONDS, 0, 1));
      this.request = requestAnimationFrame(step);
    };
    this.request = requestAnimationFrame(step);
  }

  /** @param {number} t */
  show(t) {
    this.t = t;
    this.range.valueAsNumber = Math.round(NOTCHES * t);
    setText(this.label, `t = ${t.toFixed(2)}`);
    this.range.setAttribute("aria-valuetext", t.toFixed(2));
    this.moved();
  }
}
