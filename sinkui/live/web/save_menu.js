import { element, icon, pause, setText, whole } from "./dom.js";
import { offerFile } from "./files.js";
import { ICONS } from "./icons.js";
import { Menu } from "./menu.js";
import { FIGURES, Movie } from "./movie.js";
import { Task } from "./task.js";
import { canRecordMp4, recordMp4 } from "./video.js";
import { button, optionsOf } from "./widgets.js";

/** @import { Player } from "./player.js" */
/** @import { DownloadMessage } from "./protocol.js" */

const MOST_KEPT = 2; // controls, in a saved page
const RETRIES = 50; // while the page is between two runs
const RUN_GONE = "The server no longer has this run. Reload the page, and save again.";

/**
 * @param {string} label
 * @param {[string, string][]} options Values and labels.
 * @param {string} [value]
 */
function menu(label, options, value) {
  const node = element("select", { "aria-label": label }, ...optionsOf(options));
  node.value = options.some(([known]) => known === value) ? String(value) : options[0][0];
  return node;
}

/** The Save menu. A file is made from what is on screen, once every change has reached it. */
export class SaveMenu extends Menu {
  copied = element("div", { class: "sl-entry sl-copied" });
  /** @type {DownloadMessage[]} */
  downloads = [];
  /** @type {Task | null} */
  task = null;
  entries = element("div", { class: "sl-entries" });
  moment = element("p", { class: "sl-moment" });
  alert = element("p", { role: "alert" });
  listed = "";

  /** @param {Player} player */
  constructor(player) {
    super({}, icon(ICONS.save), "Save");
    this.player = player;
    this.sheet.append(this.moment, this.entries, this.alert);
    this.node.classList.add("sl-save");
    this.node.hidden = true;
  }

  get busy() {
    return this.task !== null;
  }

  /** @param {DownloadMessage[] | undefined} downloads The files; undefined hides the menu. */
  load(downloads) {
    this.downloads = downloads ?? [];
    this.node.hidden =
      !downloads || !(downloads.length || this.player.map.open || this.player.host.makesGifs || canRecordMp4());
  }

  /** @param {boolean} open */
  setOpen(open) {
    super.setOpen(open);
    this.copied.remove();
    if (!open) return;
    setText(this.alert, "");
    this.paint();
  }

  /** The index of the frame at which the player is paused; null if it is not. */
  get pausedFrame() {
    const { playhead, frameKey } = this.player;
    return playhead.pausedAt === null || frameKey < 0 ? null : frameKey;
  }

  paint() {
    if (this.sheet.hidden) return;
    const affected = this.downloads.filter(({ ofIterate }) => ofIterate).map(({ label }) => label);
    const iteration = whole(this.player.frameIteration);
    this.moment.hidden = this.pausedFrame === null || !affected.length;
    setText(
      this.moment,
      `Paused: ${affected.join(", ")} will hold iteration ${iteration}. Skip to the end for the result.`,
    );
    const figures = this.figures();
    // Menus that stay keep what the user has chosen in them.
    const listed = JSON.stringify([this.downloads, figures, this.player.map.open, this.player.choices.tab]);
    if (listed === this.listed) return;
    this.listed = listed;
    const files = this.downloads.map((each) => this.downloadEntry(each));
    this.entries.replaceChildren(...this.mapEntries(), ...files, this.figureEntry(figures));
    this.place();
  }

  mapEntries() {
    const { map } = this.player;
    return (map.open ? ["csv", "svg"] : []).map((format) => {
      const onclick = () => this.run((task) => map.save(task, format));
      const link = button({ class: "sl-file", onclick }, `Map as ${format.toUpperCase()}`);
      return element("div", { class: "sl-entry" }, link);
    });
  }

  /** @param {DownloadMessage} download */
  downloadEntry(download) {
    const { label, help, controls, keeps } = download;
    const menus = Array.from({ length: Math.min(controls.length, MOST_KEPT) }, (_, k) =>
      menu(`${k ? "Second" : "First"} control to keep`, [["", k ? "and no other" : "none"], ...controls], keeps[k]),
    );
    const kept = () => [...new Set(menus.map(({ value }) => value).filter(Boolean))];
    const link = button({ class: "sl-file" }, label);
    link.onclick = () => this.run((task) => this.download(task, download, kept()));
    const choices = menus.length ? [element("div", { class: "sl-row" }, "Sliders:", ...menus)] : [];
    return element("div", { class: "sl-entry" }, link, element("small", {}, help), ...choices);
  }

  /** @returns {[string, string][]} What a moving figure can show. */
  figures() {
    const { scene, controls } = this.player;
    /** @type {[string, string][]} */
    const figures = [["replay", "The replay"]];
    for (const { kind = "" } of scene?.panels.flat() ?? []) {
      const own = FIGURES[kind];
      if (own) figures[own.leads ? "unshift" : "push"]([own.name, own.label]);
    }
    for (const { control, symbol } of controls.sliders) {
      if (control.sweep?.length) figures.push([`sweep-${control.name}`, `A sweep of ${symbol}`]);
    }
    return figures;
  }

  /** @param {[string, string][]} figures */
  figureEntry(figures) {
    const chosen = menu("What the figure shows", figures, this.player.choices.tab);
    const formats = [...(this.player.host.makesGifs ? ["gif"] : []), ...(canRecordMp4() ? ["mp4"] : [])];
    const buttons = formats.map((format) => {
      const onclick = () => this.run((task) => this.figure(task, chosen.value, format));
      return button({ class: "sl-format", onclick }, format.toUpperCase());
    });
    const title = [element("b", {}, "Moving figure"), element("small", {}, "Five seconds at 960×540, for slides.")];
    return element("div", { class: "sl-entry" }, ...title, element("div", { class: "sl-row" }, chosen, ...buttons));
  }

  /** @param {(task: Task) => Promise<void>} work */
  async run(work) {
    this.task?.cancel();
    const task = new Task(this.player.host);
    this.task = task;
    setText(this.alert, "");
    this.sheet.append(task.node);
    try {
      task.report(null, "Preparing");
      await this.player.upToDate();
      await work(task);
      if (!task.cancelled) this.setOpen(false);
    } catch (error) {
      if (!task.cancelled) setText(this.alert, `⚠ ${error instanceof Error ? error.message : error}`);
    }
    task.cancel();
    if (this.task === task) this.task = null;
  }

  /**
   * @param {Task} task
   * @param {DownloadMessage} download
   * @param {string[]} controls
   */
  async download(task, { name, ofIterate, copied }, controls) {
    const { player } = this;
    const [id, frame] = [Math.random().toString(36), this.pausedFrame];
    // A replay would be somewhere else by the time that the file is made.
    if (ofIterate && frame === null) player.skipToEnd();
    for (let retries = 0; retries < RETRIES; ) {
      const answer = await task.ask({ type: "download", token: player.page?.token ?? "", id, name, frame, controls });
      if ("fileName" in answer && copied) return this.copy(task, await answer.data.text());
      if ("fileName" in answer) return offerFile(answer.data, answer.fileName);
      if ("progress" in answer) task.report(answer.progress, answer.doing);
      else await pause(++retries * 10);
    }
    throw new Error(RUN_GONE);
  }

  /**
   * Put a text on the clipboard, and show it in the menu, since a page on a local network may not do that.
   * @param {Task} task
   * @param {string} text
   */
  async copy(task, text) {
    const box = element("textarea", { readonly: "", rows: 7, "aria-label": "The step, to copy" }, text);
    const done = await navigator.clipboard?.writeText(text).then(
      () => true,
      () => false,
    );
    task.cancel(); // the menu stays open
    this.copied.replaceChildren(element("small", {}, done ? "Copied. Paste it into your lesson." : "Copy this:"), box);
    this.sheet.append(this.copied);
    box.focus();
    box.select();
  }

  /**
   * @param {Task} task
   * @param {string} figure One of `figures`.
   * @param {string} format
   */
  async figure(task, figure, format) {
    const { player } = this;
    const movie = new Movie(player, task);
    try {
      const slider = player.controls.sliders.find(({ control }) => figure === `sweep-${control.name}`);
      const own = Object.values(FIGURES).find(({ name }) => name === figure);
      await (slider ? movie.sweep(slider) : own ? own.shoot(movie) : movie.replay());
    } finally {
      movie.remove();
    }
    const [{ shots }, name] = [movie, `${figure}.${format}`];
    if (format === "mp4") return offerFile(await recordMp4(shots, task), name);
    task.report(null, "Making the GIF");
    // As PNG, the pictures of a photo would be sixty megabytes.
    const type = movie.scene.panels.flat().some(({ photo }) => photo) ? "image/jpeg" : "image/png";
    const pictures = shots.map(({ canvas }) => canvas.toDataURL(type, 0.95));
    const milliseconds = shots.map((shot) => shot.milliseconds);
    const answer = await task.ask({ type: "gif", token: player.page?.token ?? "", pictures, milliseconds });
    if (!("fileName" in answer)) throw new Error(RUN_GONE);
    offerFile(answer.data, name);
  }
}
