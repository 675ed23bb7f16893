// What anywidget loads for each cell. A saved notebook may hold a copy for every player, so it only
// talks to the kernel, and fetches the rest from there once for each tab.

/**
 * @typedef {object} Model anywidget's view of `PlayerWidget`.
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, listener: () => void) => void} on
 * @property {(event: string, listener: () => void) => void} off
 *
 * @typedef {{ text: string, more: boolean, printed: string }} Part
 * @typedef {{ mount: typeof import("./notebook.js").mount, css: string }} Scripts
 */

const PART_LETTERS = 500_000; // as in hosts/widget.py
const PATIENCE_MS = 20_000; // a busy kernel answers late, and a dead one never
const MOST_PRINTED = 20_000;
const IDLE_MS = 500;

/** A queue of requests to the kernel. */
export class Channel {
  /** @type {Promise<unknown>} */
  last = Promise.resolve();
  waiting = 0;
  idling = 0;
  printed = ""; // the end of what the caller's own function has printed

  /** @param {Model} model */
  constructor(model) {
    this.model = model;
  }

  /**
   * @param {object} message
   * @returns {Promise<any>}
   */
  async ask(message) {
    clearTimeout(this.idling);
    this.waiting++;
    const answer = await this.queue(JSON.stringify(message));
    if (!--this.waiting && answer !== null) this.idling = setTimeout(() => this.queue('{"type":"idle"}'), IDLE_MS);
    return answer === null ? { unreachable: true } : JSON.parse(answer);
  }

  /** @param {string} text */
  queue(text) {
    const answer = this.last.then(async () => {
      for (let part = 0; ; part++) {
        const end = (part + 1) * PART_LETTERS;
        const more = end < text.length;
        const answer = await this.exchange({ text: text.slice(end - PART_LETTERS, end), part, more });
        if (!more || answer === null) return this.whole(answer);
      }
    });
    this.last = answer;
    return answer;
  }

  /** @param {Part | null} first An answer's first part. The rest is fetched. */
  async whole(first) {
    this.printed = (this.printed + (first?.printed ?? "")).slice(-MOST_PRINTED);
    let [part, text] = [first, first?.text];
    for (let next = 1; part?.more; next++) {
      part = await this.exchange({ next });
      text += part?.text ?? "";
    }
    return part && text ? text : null;
  }

  /**
   * @param {object} request
   * @returns {Promise<Part | null>} Null if the kernel does not answer.
   */
  exchange(request) {
    const { model } = this;
    const id = Math.random().toString(36);
    return new Promise((resolve) => {
      /** @param {Part | null} part */
      const end = (part) => {
        clearTimeout(timer);
        model.off("change:answer", heard);
        resolve(part);
      };
      const heard = () => model.get("answer").id === id && end(model.get("answer"));
      const timer = setTimeout(() => end(null), PATIENCE_MS);
      model.on("change:answer", heard);
      try {
        model.set("request", { id, ...request });
        model.save_changes();
      } catch {
        // With no kernel there is nobody to ask, and the timer says so.
      }
    });
  }
}

/**
 * Load Plotly and the player, isolated from the notebook's own Plotly and module loader.
 * @param {{ plotly: string, player: string, css: string }} sources
 * @returns {Promise<Scripts>}
 */
async function run({ plotly, player, css }) {
  const hidden = ["const theirs = window.Plotly;\n(function (define, module, exports) {\n", plotly];
  const restored = "\n}).call(window);\nconst Plotly = window.Plotly;\nwindow.Plotly = theirs;\n";
  const address = URL.createObjectURL(new Blob([...hidden, restored, player], { type: "text/javascript" }));
  const { mount } = await import(address);
  URL.revokeObjectURL(address);
  return { mount, css };
}

/**
 * Get the scripts, once a tab, from the first kernel to answer.
 * @param {Model} model
 * @param {Channel} channel
 * @param {AbortSignal} removed
 * @returns {Promise<Scripts | null>}
 */
async function scriptsFor(model, channel, removed) {
  const tab = /** @type {Record<string, Promise<Scripts | null> | undefined>} */ (/** @type {unknown} */ (window));
  const key = `sinkhornLab${model.get("version")}`;
  // A player that was saved with the notebook has no kernel, and must leave its still picture be.
  while (!removed.aborted && !("alive" in (await channel.ask({ type: "alive" }))));
  while (!removed.aborted) {
    tab[key] ??= channel.ask({ type: "scripts" }).then((sources) => ("plotly" in sources ? run(sources) : null));
    const loading = tab[key];
    const scripts = await loading;
    if (scripts) return scripts;
    if (tab[key] === loading) tab[key] = undefined;
    await new Promise((later) => setTimeout(later, 1000));
  }
  return null;
}

export default function () {
  /** @type {Channel} One for all of a widget's views. */
  let channel;
  return {
    /** @param {{ model: Model }} widget */
    initialize({ model }) {
      channel = new Channel(model);
    },
    /** @param {{ model: Model, el: HTMLElement }} view */
    render({ model, el }) {
      const life = new AbortController();
      const { signal } = life;
      scriptsFor(model, channel, signal).then((scripts) => {
        if (scripts && !signal.aborted) scripts.mount(el, { model, channel, css: scripts.css, signal });
      });
      return () => life.abort();
    },
  };
}
