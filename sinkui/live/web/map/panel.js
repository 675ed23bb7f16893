import { savePicture } from "../chart_file.js";
import { element, pause, setText } from "../dom.js";
import { offerFile } from "../files.js";
import { clamp } from "../scales.js";
import { Drawing } from "./drawing.js";
import { asCsv, asSvg } from "./files.js";
import { indexOf, zoomed } from "./geometry.js";
import { describe } from "./measures.js";
import { AXES, MapTools, MEASURE, OFF } from "./tools.js";

/** @import { Player } from "../player.js" */
/** @import { MapAbout, MapCell, MapSlice } from "../protocol.js" */
/** @import { Task } from "../task.js" */

const RETRY_MS = 1500;
/** @type {Record<string, number[]>} Each key's axis and direction. */
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] };
/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 0.5, "=": 0.5, "-": 2 };

/** A parameter map beside the run. It asks for its cells, and moves the player's sliders. */
export class MapPanel {
  /** @type {MapAbout | null} */
  about = null;
  /** @type {Map<string, MapCell>} Cells by place. */
  cells = new Map();
  /** @type {string | null} */
  id = null;
  /** @type {Drawing | null} */
  drawing = null;
  /** @type {number[] | null} The cell whose numbers are shown. */
  pointed = null;
  complete = false;
  problem = "";
  asking = false;
  outdated = false; // another map has been chosen, and the host has not heard yet
  pages = 0; // how many the player has loaded
  lastAxes = "on"; // to open it again as it was

  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.tools = new MapTools(this);
    const label = "Parameter map. The arrow keys choose a cell, and plus and minus zoom.";
    this.surface = element("div", { class: "sl-map-surface", tabindex: 0, role: "application", "aria-label": label });
    this.tip = element("div", { class: "sl-tip", hidden: "", "aria-live": "polite" });
    this.count = element("span");
    this.time = element("span");
    this.limits = element("span", {}, ", each up to ", this.tools.limit, this.time);
    const note = element("div", { class: "sl-map-note" }, this.count, this.limits);
    const body = element("div", { class: "sl-body" }, this.surface, this.tip);
    this.node = element("section", { class: "sl-map", "data-testid": "map" }, this.tools.node, body, note);
    new ResizeObserver(() => this.draw()).observe(body);
    this.listen();
  }

  get open() {
    return (this.player.textOf(AXES) ?? OFF) !== OFF;
  }

  get measure() {
    const chosen = this.player.textOf(MEASURE);
    return this.about?.measures.find(([name]) => name === chosen)?.[0] ?? this.about?.measure ?? "";
  }

  /** Where the sliders stand, as indices with fractions. */
  get place() {
    return (this.about?.axes ?? []).map((axis) => indexOf(axis, Number(this.player.textOf(axis.name))));
  }

  /** Update the map for the player's new page. */
  load() {
    this.pages++;
    this.outdated &&= this.player.changes.busy;
    this.node.classList.add("sl-unconfirmed");
    this.attach();
    this.drawMarker();
    if (this.open && !this.asking) this.pull();
  }

  attach() {
    const { grid } = this.player;
    if (this.open === this.node.isConnected) return;
    if (this.open) grid.before(this.node);
    else this.node.remove();
    [this.id, this.complete] = [null, false];
    this.draw();
  }

  async pull() {
    const { player } = this;
    this.asking = true;
    while (this.open && !this.outdated && player.root.isConnected) {
      const [pages, token] = [this.pages, player.page?.token ?? ""];
      const answer = await player.host.ask({ type: "map", token, id: this.id, have: this.cells.size });
      if ("unreachable" in answer) await pause(RETRY_MS);
      else if ("about" in answer) this.take(answer, pages === this.pages && !this.outdated);
      else if (pages === this.pages && !player.changes.busy && !("gone" in answer)) {
        this.refuse("refused" in answer ? answer.refused : "failed" in answer ? answer.failed : "");
      }
      // After "gone" a new page is on its way, and will ask again.
      const more = "unreachable" in answer || ("about" in answer && !answer.complete);
      if (!more && pages === this.pages) break;
    }
    this.asking = false;
  }

  /**
   * @param {MapSlice} slice
   * @param {boolean} current Whether it is surely this page's.
   */
  take({ id, about, cells, complete: ended, problem }, current) {
    const complete = ended && current;
    if (current) this.node.classList.remove("sl-unconfirmed");
    const news = id !== this.id || cells.length > 0 || complete !== this.complete;
    if (id !== this.id) [this.cells, this.pointed] = [new Map(), null];
    for (const cell of cells) this.cells.set(cell.place.join(), cell);
    [this.id, this.about, this.complete, this.problem] = [id, about, complete, problem];
    // Later, so that the server computes the next cells while these are drawn.
    if (news || this.measure !== this.drawing?.scale.name) setTimeout(() => this.draw());
  }

  /** @param {string} problem */
  refuse(problem) {
    [this.id, this.cells, this.complete, this.problem] = [null, new Map(), true, problem];
    this.node.classList.remove("sl-unconfirmed");
    this.draw();
  }

  draw() {
    const { about, cells, measure, surface, node } = this;
    const status = !this.complete ? "computing" : this.problem ? "stopped" : "finished";
    Object.assign(node.dataset, { status, cells: cells.size, map: this.id ?? "", measure });
    setText(this.count, this.problem || this.progress);
    setText(this.time, ` iterations${about?.seconds ? ` or ${about.seconds} s` : ""}. Choose one to play it.`);
    this.limits.hidden = !this.id || Boolean(this.problem);
    if (!about || !node.isConnected) return;
    this.tools.show(about, measure);
    const em = 0.86 * Number.parseFloat(getComputedStyle(node).fontSize);
    const size = { width: surface.clientWidth, height: surface.clientHeight, em };
    if (size.width < 12 * em || size.height < 6 * em) return;
    this.drawing = new Drawing({ about, cells, measure }, size, this.player.style);
    surface.replaceChildren(this.drawing.node);
    this.drawMarker();
    this.point(this.pointed);
  }

  get progress() {
    if (!this.about || !this.id) return "Starting the map…";
    const all = this.about.axes.reduce((count, { texts }) => count * texts.length, 1);
    return this.cells.size === all ? `${all} runs` : `${this.cells.size} of ${all} runs`;
  }

  drawMarker() {
    const { drawing, place } = this;
    drawing?.node.querySelector(".sl-map-marker")?.remove();
    if (place.every(Number.isFinite)) drawing?.node.append(drawing.marker(place));
  }

  /** @param {number[] | null} place The cell whose numbers to show. */
  point(place) {
    const { tip, about, drawing, surface } = this;
    [this.pointed, tip.hidden] = [place, !place];
    if (!place || !about || !drawing) return;
    const lines = describe(about, place, drawing.at(place));
    if (tip.textContent !== lines.join("")) tip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    // Above or below the cell, whichever has more room, so that it hides neither that nor a finger.
    const { x, y, width, height } = drawing.layout.cell(place);
    const top = y + height / 2 > surface.clientHeight / 2 ? y - tip.offsetHeight - 6 : y + height + 6;
    const beside = x > surface.clientWidth / 2 ? x - tip.offsetWidth - 6 : x + width + 6;
    const isCurve = drawing.layout.rows === 1;
    const left = isCurve ? beside : x + width / 2 - tip.offsetWidth / 2;
    tip.style.left = `${clamp(left, 0, surface.clientWidth - tip.offsetWidth)}px`;
    tip.style.top = `${clamp(isCurve ? 0 : top, 0, surface.clientHeight - tip.offsetHeight)}px`;
  }

  listen() {
    const { surface, player } = this;
    /** @param {PointerEvent} event */
    const under = ({ clientX, clientY }) => {
      const { left, top } = surface.getBoundingClientRect();
      const [x, y, layout] = [clientX - left, clientY - top, this.drawing?.layout];
      return layout && (dragging || layout.contains(x, y)) ? layout.placeAt(x, y) : null;
    };
    let dragging = false;
    surface.onpointerdown = (event) => {
      const place = under(event);
      if (!place || event.button) return;
      dragging = true;
      surface.setPointerCapture(event.pointerId);
      this.choose(place, player.showsResult);
    };
    surface.onpointermove = (event) => {
      const place = under(event);
      if (dragging && place && place.join() !== this.pointed?.join()) this.choose(place, true);
      else this.point(place);
    };
    surface.onlostpointercapture = () => {
      dragging = false;
      player.changes.release();
    };
    // A finger cannot hover, so its cell's numbers stay.
    surface.onpointerleave = (event) => event.pointerType === "touch" || this.point(null);
    surface.onkeydown = (event) => this.onKey(event);
    surface.onkeyup = () => dragging || player.changes.release();
    surface.onblur = () => {
      this.point(null);
      player.changes.release();
    };
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { key } = event;
    const shape = this.drawing?.layout.shape;
    if (!shape || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) {
      const [axis, way] = [Math.min(ARROWS[key][0], shape.length - 1), ARROWS[key][1]];
      /** @param {number} k */
      const next = (k) => (way > 0 ? Math.floor(k) + 1 : Math.ceil(k) - 1);
      const place = this.place.map((k, each) => clamp(each === axis ? next(k) : Math.round(k), 0, shape[each] - 1));
      this.choose(place, this.player.showsResult || event.repeat);
    } else if (key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[key]);
    else if (key === "Escape") this.point(null);
    else return;
    event.preventDefault();
  }

  /**
   * Move the sliders to a cell, and hold them there.
   * @param {number[]} place
   * @param {boolean} preview Whether the run follows at once, shown at its end.
   */
  choose(place, preview) {
    const { changes, controls } = this.player;
    this.about?.axes.forEach(({ name, texts }, k) => {
      controls.all.find(({ control }) => control.name === name)?.show(texts[place[k]]);
      changes.move(name, texts[place[k]], preview ? "end" : null);
    });
    this.point(place);
  }

  /** @param {Record<string, string>} texts */
  commit(texts) {
    const { changes } = this.player;
    for (const [name, text] of Object.entries(texts)) changes.move(name, text);
    changes.release();
    // Until the host answers, what is drawn is not the map that was asked for.
    if (!this.about?.fixed) this.node.dataset.status = "computing";
    [this.complete, this.outdated] = [false, true];
  }

  toggle() {
    if (this.open) this.lastAxes = String(this.player.textOf(AXES));
    const text = this.open ? OFF : this.lastAxes;
    this.commit({ [AXES]: text });
    this.player.controls.all.find(({ control }) => control.name === AXES)?.show(text);
    this.attach();
  }

  /** @type {(axis: number, name: string) => void} */
  chooseAxis(axis, name) {
    const names = (this.about?.axes ?? []).map((each) => each.name);
    if (names[1 - axis] === name) names[1 - axis] = names[axis] ?? ""; // the two change places
    names[axis] = name;
    delete this.tools.axes[axis].dataset.listed;
    this.commit({ [AXES]: names.filter(Boolean).join() });
  }

  /** @param {number} factor Scales the axes' spans. */
  zoom(factor) {
    if (!this.about || this.about.fixed) return;
    const changes = this.about.axes.flatMap((axis) => {
      const ends = zoomed(axis, Number(this.player.textOf(axis.name)), factor);
      return ends ? [[`zoom.${axis.name}`, ends]] : [];
    });
    if (changes.length) this.commit(Object.fromEntries(changes));
  }

  resetZoom() {
    this.commit(Object.fromEntries((this.about?.axes ?? []).map(({ name }) => [`zoom.${name}`, OFF])));
  }

  /**
   * Save the finished map.
   * @param {Task} task
   * @param {string} format "csv" or "svg".
   */
  async save(task, format) {
    const closed = () => (this.open ? "" : "The map was closed.");
    await task.until(() => this.complete, "Finishing the map", closed);
    const { about, cells, measure } = this;
    if (!about || !cells.size) throw new Error(this.problem);
    if (format === "csv") offerFile(asCsv({ about, cells }), "map.csv");
    else await savePicture(asSvg({ about, cells, measure }), "map", "svg");
  }
}
