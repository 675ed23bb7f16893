// The player's host where there is nobody to ask: every run was computed beforehand, by hosts/stops.py.
import { element, setText } from "../../live/web/dom.js";
import { bytesOf } from "../../live/web/files.js";
import { Player } from "../../live/web/player.js";
import { button } from "../../live/web/widgets.js";
import { DASHES, pinOf, withPins } from "./saved_pins.js";

/** @import { Answer, Brief, Change, ControlMessage, MapSlice, Opening, Request } from "../../live/web/protocol.js" */
/** @import { Pin } from "./saved_pins.js" */

/**
 * @typedef {{ opening?: Opening, refused?: string, notes?: string[], settings?: string, more?: string, credit?: string, unused?: string[] }} Stop
 * @typedef {{ controls: ControlMessage[], choices: Record<string, string>, large: boolean, positions: [string[], number][], stops: string[], map: MapSlice | null, brief?: Brief | null, paused?: boolean }} Saved
 */

const LEAST_MOVE = 5; // a point that is moved this far leaves its stop, as by one press of an arrow

/** @param {string} packed Text that was gzipped, in base64. */
export async function unpacked(packed) {
  return new Response(new Blob([bytesOf(packed)]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

/**
 * The computed value nearest to `text`. Only a dragged point, such as "40_50", can miss them all.
 * @param {ControlMessage} control
 * @param {string} text
 * @param {string} current
 */
function nearest({ options = [] }, text, current) {
  if (options.length < 2 || options.some(([value]) => value === text)) return options.length === 1 ? current : text;
  const place = text.split("_").map(Number);
  /** @param {string} value */
  const distance = (value) => Math.hypot(...value.split("_").map((part, k) => Number(part) - place[k]));
  const [first, second] = options.map(([value]) => value).sort((a, b) => distance(a) - distance(b));
  return first === current && distance(first) >= LEAST_MOVE ? second : first;
}

export class SavedPlayer {
  makesGifs = false;
  /** @type {Map<number, Promise<Stop>>} */
  stops = new Map();
  /** @type {Pin[]} */
  pins = [];
  /** @type {Opening | undefined} */
  opening = undefined;
  /** @type {number | null} The time of the last change. */
  heard = null;
  notes = element("div", { class: "sl-notes", role: "status" });
  settings = element("p", { class: "sl-settings" });
  more = element("p", { class: "sl-settings" });
  credit = element("p", { class: "sl-settings" });
  details = element("details", { class: "sl-settings" }, element("summary", {}, "More settings"), this.more);
  pinButton = button({ onclick: () => this.pin() }, "Pin this run");
  clearButton = button({ hidden: "", onclick: () => this.setPins([]) }, "Clear pins");

  /**
   * @param {HTMLElement} parent
   * @param {Saved} saved
   * @param {(stop: string) => Promise<string>} fetchStop Gives a packed stop, if `saved.stops` only names them.
   */
  constructor(parent, saved, fetchStop = async (stop) => stop) {
    this.saved = saved;
    this.fetchStop = fetchStop;
    /** @type {Record<string, string>} */
    this.texts = { ...saved.choices, ...Object.fromEntries(saved.controls.map(({ name, text }) => [name, text])) };
    this.pinButton.hidden = saved.stops.length < 2;
    this.pinButton.title = "Keep this run's curves and a small picture while you change the settings.";
    const above = element("div", { class: "sl-above" }, this.settings, this.clearButton, this.pinButton);
    parent.append(...(saved.brief ? [] : [above]), this.notes);
    this.player = new Player(parent, this);
    parent.append(...(saved.brief ? [] : [this.details]), this.credit);
    Object.assign(parent, { player: this.player });
    /** Resolves when the player has its first run. */
    this.shown = this.show();
  }

  /** @param {Record<string, string>} changes */
  textsWith(changes) {
    const texts = { ...this.texts, ...changes };
    for (const control of this.saved.controls) {
      texts[control.name] = nearest(control, texts[control.name], this.texts[control.name]);
    }
    return texts;
  }

  /**
   * @param {Record<string, string>} texts
   * @returns {Promise<Stop>}
   */
  async stopAt(texts) {
    const { positions, controls } = this.saved;
    const found = positions.find(([position]) => position.every((text, k) => text === texts[controls[k].name]));
    if (!found) return { refused: "These settings were not saved with the page." };
    try {
      return await this.stop(found[1]);
    } catch {
      this.stops.delete(found[1]);
      return { refused: "This run could not be loaded. Check the network, and choose it again." };
    }
  }

  /**
   * @param {number} index
   * @returns {Promise<Stop>}
   */
  stop(index) {
    const stop = this.stops.get(index) ?? this.read(index);
    this.stops.set(index, stop);
    return stop;
  }

  /** @param {number} index */
  async read(index) {
    /** @type {Stop} */
    const stop = JSON.parse(await unpacked(await this.fetchStop(this.saved.stops[index])));
    const scene = stop.opening?.scene;
    if (scene && index) {
      const known = (await this.stop(0)).opening?.scene.panels.flat() ?? [];
      scene.panels = scene.panels.map((views) =>
        views.map((view) => ("same" in view ? known[Number(view.same)] : view)),
      );
    }
    return stop;
  }

  /** @param {Opening} opening */
  pinned(opening) {
    return { ...opening, scene: withPins(opening, this.pins) };
  }

  /**
   * @param {Request} request
   * @returns {Promise<Answer>}
   */
  async ask(request) {
    if (request.type === "map" && this.saved.map) return this.saved.map;
    if (request.type !== "preview") return { refused: "This needs the app." };
    const { opening, refused = "" } = await this.stopAt(this.textsWith(request.settings));
    return opening ? this.pinned(opening) : { refused };
  }

  /** @param {Change} change */
  commit({ at, texts }) {
    [this.texts, this.heard] = [this.textsWith(texts), at];
    this.show();
  }

  async pin() {
    await this.player.upToDate();
    const { feed, scene, controls } = this.player;
    if (!feed || !scene || this.pins.some((pin) => pin.feed.run.id === feed.run.id)) return;
    // A single run's label names its algorithm already.
    const choices = controls.all
      .map(({ control }) => control)
      .filter(({ kind, role }) => kind === "Choice" && role !== "algorithm")
      .map(({ label, text, options }) => `${label}: ${options?.find(([value]) => value === text)?.[1]}`);
    const settings = [...choices, ...controls.captions()];
    this.setPins([...this.pins, pinOf(feed, scene, settings)].slice(-DASHES.length));
  }

  /** @param {Pin[]} pins */
  setPins(pins) {
    [this.pins, this.clearButton.hidden] = [pins, !pins.length];
    this.show();
  }

  async show() {
    const { texts, saved, player, heard } = this;
    const stop = await this.stopAt(texts);
    if (heard !== this.heard) return;
    const { opening = this.opening, refused, notes = [], settings = "", more = "", unused = [] } = stop;
    this.notes.replaceChildren(...(refused ? [refused] : notes).map((note) => element("p", {}, note)));
    player.grid.style.visibility = refused ? "hidden" : "";
    setText(this.settings, settings);
    setText(this.more, more);
    setText(this.credit, stop.credit ?? "");
    [this.details.hidden, this.opening] = [!more, opening];
    if (!opening) return;
    const used = saved.controls.filter(({ name }) => !unused.includes(name));
    const controls = used.map((control) => ({ ...control, text: texts[control.name] }));
    const choices = Object.fromEntries(Object.keys(saved.choices).map((name) => [name, texts[name]]));
    const step = { brief: saved.brief, paused: saved.paused, lesson: saved.paused ? "paused" : null };
    player.load({ ...this.pinned(opening), ...step, controls, choices, downloads: [], heard });
  }
}
