// The player's host in a saved page. Every run that it can show was computed beforehand.
import { element, setText } from "../../live/web/dom.js";
import { Player } from "../../live/web/player.js";
import { fillWindow } from "./window.js";

/** @import { Answer, Change, ControlMessage, Opening, Request } from "../../live/web/protocol.js" */

/**
 * @typedef {{ opening?: Opening, refused?: string, notes?: string[], settings?: string, more?: string }} Stop
 *
 * @typedef {object} Saved
 * @property {ControlMessage[]} controls Those that choose a stop come first.
 * @property {Record<string, string>} choices
 * @property {boolean} large
 * @property {[string[], string][]} stops The controls' texts, and the packed `Stop`. The page opens on the first.
 */

/** @param {string} packed Text that was gzipped, in base64. */
export async function unpacked(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

export class SavedPage {
  makesGifs = false;
  /** @type {Map<string, Promise<Stop>>} By their packed text. */
  read = new Map();
  notes = element("div", { class: "sl-notes", role: "status" });
  settings = element("p", { class: "sl-settings" });
  more = element("p", { class: "sl-settings" });
  details = element("details", { class: "sl-settings" }, element("summary", {}, "More settings"), this.more);
  /** @type {number | null} */
  latest = null;

  /**
   * @param {HTMLElement} parent
   * @param {Saved} saved
   */
  constructor(parent, saved) {
    this.saved = saved;
    /** @type {Record<string, string>} */
    this.texts = { ...saved.choices, ...Object.fromEntries(saved.controls.map(({ name, text }) => [name, text])) };
    parent.append(this.settings, this.notes);
    this.player = new Player(parent, this);
    parent.append(this.details);
    Object.assign(parent, { player: this.player });
    this.show(null);
  }

  /**
   * @param {Record<string, string>} texts
   * @returns {Promise<Stop>}
   */
  async stopAt(texts) {
    const { stops, controls } = this.saved;
    const found = stops.find(([position]) => position.every((text, k) => text === texts[controls[k].name]));
    if (!found) return { refused: "These settings were not saved with the page." };
    const stop = this.read.get(found[1]) ?? this.unpack(found[1]);
    this.read.set(found[1], stop);
    return stop;
  }

  /** @param {string} packed */
  async unpack(packed) {
    /** @type {Stop} */
    const stop = JSON.parse(await unpacked(packed));
    const scene = stop.opening?.scene;
    if (scene?.panels.flat().some((view) => "same" in view)) {
      const known = (await this.read.get(this.saved.stops[0][1]))?.opening?.scene.panels.flat() ?? [];
      scene.panels = scene.panels.map((views) => views.map((view) => known[view.same] ?? view));
    }
    return stop;
  }

  /**
   * @param {Request} request
   * @returns {Promise<Answer>}
   */
  async ask(request) {
    if (request.type !== "preview") return { refused: "This needs the app." };
    const stop = await this.stopAt({ ...this.texts, ...request.settings });
    return stop.opening ?? { refused: stop.refused ?? "" };
  }

  /** @param {Change} change */
  commit({ at, texts }) {
    Object.assign(this.texts, texts);
    this.show(at);
  }

  /** @param {number | null} heard */
  async show(heard) {
    const { texts, saved, player } = this;
    this.latest = heard;
    const { opening = this.opening, refused, notes = [], settings = "", more = "" } = await this.stopAt(texts);
    if (heard !== this.latest || !opening) return;
    /** @type {Opening | undefined} */
    this.opening = opening;
    this.notes.replaceChildren(...(refused ? [refused] : notes).map((note) => element("p", {}, note)));
    player.grid.style.visibility = refused ? "hidden" : "";
    setText(this.settings, settings);
    setText(this.more, more);
    this.details.hidden = !more;
    const controls = saved.controls.map((control) => ({ ...control, text: texts[control.name] }));
    const choices = Object.fromEntries(Object.keys(saved.choices).map((name) => [name, texts[name]]));
    player.load({ ...opening, controls, choices, downloads: [], heard });
  }
}

/**
 * Make a whole document of one saved page.
 * @param {string} plotly The packed script.
 * @param {Saved} saved
 */
export async function openSavedPage(plotly, saved) {
  document.head.append(element("script", {}, await unpacked(plotly)));
  if (saved.large) document.documentElement.style.fontSize = "20px";
  const { player } = new SavedPage(document.body, saved);
  fillWindow(player, () => ({ large: saved.large, reserve: 2 }))();
}
