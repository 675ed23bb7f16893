// The textbook's table: names, costs, supplies and demands, with a run's plan in its cells.
// Where the host takes changes to its control, each of those is a field.
import { element, setText } from "../../../live/web/dom.js";
import { fitTable, needsFitting } from "../../../live/web/fitting.js";
import { UndoButtons } from "../../../live/web/history.js";
import { rounded } from "../../../live/web/numbers.js";
import { THUMBNAIL } from "../../../live/web/pins.js";
import { VIEWS } from "../../../live/web/views.js";
import { toolButton } from "../../../live/web/widgets.js";
import { Refusal, sideOf, Typist } from "./table_edits.js";
import { tablePicture } from "./table_file.js";
import { pastedBlock, remarkOn } from "./table_paste.js";
import { readTable, spelled, sum, writeTable } from "./table_text.js";

/** @import { Display, Moment } from "../../../live/web/display.js" */
/** @import { Player } from "../../../live/web/player.js" */
/** @import { View } from "../../../live/web/protocol.js" */
/** @import { Table } from "./table_text.js" */
/** @typedef {Required<View> & { table: string, noun: string, oneEach: boolean, limits: Record<string, number>, headings: Record<string, string>, spare?: Record<string, string> | null, beside?: string[], below?: string[], totals?: string[], key?: string }} TableData */

/**
 * A plan, as transport/views/table.py writes it. Each sum comes with =, ≈ or ≠.
 * @typedef {{ columns: number, amounts: string[], shades: number[], rowSums: [string, string][], columnSums: [string, string][], notes?: string[], beside?: string[][], below?: string[][] }} Plan
 *
 * One value of the table, on screen.
 * @typedef {object} Entry
 * @property {() => string} label
 * @property {() => string} text
 * @property {(typist: Typist, typed: string) => void} [take] Changes the table; none for a value that is fixed.
 * @property {number[]} [cell] Its row and column, as `Typist.paste` counts them.
 */

const ADVICE = "Type over any name or number, or paste cells. An x forbids its route.";
const MASS = "136, 112, 221";

/** @param {number} value */
const written = (value) => (value === Infinity ? "x" : String(rounded(value, 12)));

/**
 * Show a number in a place that never shrinks, so that the columns stand still during a replay.
 * @param {HTMLElement} node
 * @param {string} text
 */
function setNumber(node, text) {
  setText(node, text);
  const digits = text.replace(/[., ]/g, "").length;
  if (digits > (Number.parseInt(node.style.minWidth, 10) || 0)) node.style.minWidth = `${digits}ch`;
}

/** @returns {Record<"amounts" | "rowSums" | "columnSums" | "beside" | "below", HTMLElement[]>} */
const noOutputs = () => ({ amounts: [], rowSums: [], columnSums: [], beside: [], below: [] });

class TableView {
  node = element("div", { class: "sl-typed" });
  hint = element("span", { class: "sl-hint", role: "status" });
  /** @type {UndoButtons | undefined} */
  undoButtons = undefined;
  totals = element("td", { class: "sl-totals" });
  spareAmount = element("span");
  view = /** @type {TableData} */ ({});
  /** @type {Table} */
  table = { labels: [], sources: [], targets: [], supply: [], demand: [], costs: [] };
  /** @type {Map<HTMLElement, Entry>} */
  entries = new Map();
  outputs = noOutputs();
  /** @type {Plan | undefined} */
  plan = undefined;
  chosen = [Infinity, Infinity]; // the row and the column that Remove takes
  shape = "";

  /** @param {Display} player */
  constructor(player) {
    this.player = /** @type {Player} */ (player);
  }

  get editable() {
    return this.player.editable.some(({ name }) => name === this.view.control);
  }

  /** @param {TableData} view */
  load(view) {
    this.view = view;
    const changed = this.editable && this.player.changes.texts[view.control];
    this.table = readTable(changed || view.table);
    if (this.editable) this.undoButtons ??= new UndoButtons(() => view.control, this.restore.bind(this));
    this.undoButtons?.record(writeTable(this.table));
    this.show();
  }

  /** Show and commit `table`. */
  send() {
    const text = writeTable(this.table);
    this.undoButtons?.record(text);
    this.show();
    this.player.set(this.view.control, text, this.player.feed ? "end" : null);
  }

  /** @param {string} text */
  restore(text) {
    this.table = readTable(text);
    this.send();
  }

  show() {
    const [{ sources, targets }, { spare, oneEach, noun, beside }] = [this.table, this.view];
    const shape = JSON.stringify([sources.length, targets.length, spare?.line, oneEach, noun, beside, this.editable]);
    if (shape !== this.shape) this.build();
    [this.shape, this.plan] = [shape, undefined];
    for (const [node, { label, text }] of this.entries) {
      node.title = `${label()}: ${text()}`;
      if (!(node instanceof HTMLInputElement)) setText(node, text());
      else {
        // What is being typed stays.
        if (node !== document.activeElement || node.value === node.defaultValue) this.fill(node, text());
        node.ariaLabel = label();
      }
    }
    const [has, needs] = this.view.totals ?? [0, 1].map((side) => spelled(sum(this.amounts(side))));
    setText(this.spareAmount, spare?.amount ?? "");
    setText(this.totals, has === needs ? has : `${has} ≠ ${needs}`);
    this.totals.title = `The supplies add up to ${has}, and the demands to ${needs}.`;
  }

  /**
   * @param {HTMLInputElement} field
   * @param {string} text
   */
  fill(field, text) {
    field.defaultValue = text;
    if (field.value !== text) field.value = text;
    // A field cannot wrap, so its heading shows a name. Any other is as wide as its text.
    if (field.matches(".sl-name")) field.parentElement?.setAttribute("data-name", text);
    else field.style.minWidth = `calc(${text.length + 1}ch + 2px)`;
  }

  build() {
    const { sources, targets } = this.table;
    const [spare, { beside = [], below = [] }] = [this.view.spare?.line, this.view];
    // A spare line comes and goes as the totals change, while the next field is being typed in.
    const focused = document.activeElement;
    const typing = focused instanceof HTMLInputElement && this.entries.has(focused) ? focused : null;
    const [scrolled, place] = [
      this.node.querySelector(".sl-scrolls"),
      [...this.entries.keys()].indexOf(typing ?? this.node),
    ];
    const [scrollTop, scrollLeft, count] = [scrolled?.scrollTop ?? 0, scrolled?.scrollLeft ?? 0, this.entries.size];
    this.entries.clear();
    this.outputs = noOutputs();

    const rows = [...Array(sources.length + Number(spare === "row")).keys()];
    const columns = [...Array(targets.length + Number(spare === "column")).keys()];
    /** @param {HTMLElement[]} cells */
    const line = (...cells) => element("tr", {}, ...cells);
    /** @param {"beside" | "below"} list */
    const extra = (list) => element("td", { class: "sl-extra" }, element("small"), this.output(list));
    const sides = [this.label(0, "What the sources are called"), "\\", this.label(1, "What the targets are called")];
    const table = element(
      "table",
      { style: `--columns: ${columns.length + 3}; --more: ${beside.length}`, "data-beside": beside.join() },
      line(
        element("td", { class: "sl-corner" }, element("div", {}, ...sides)),
        ...columns.map((j) => this.heading(1, j)),
        ...["Supply", ...beside].map((words) => element("th", { scope: "col" }, words)),
      ),
      ...rows.map((i) =>
        line(
          this.heading(0, i),
          ...columns.map((j) => this.route(i, j)),
          this.margin(0, i),
          ...beside.map(() => extra("beside")),
        ),
      ),
      line(element("th", { scope: "row" }, "Demand"), ...columns.map((j) => this.margin(1, j)), this.totals),
      ...below.map((words) => line(element("th", { scope: "row" }, words), ...columns.map(() => extra("below")))),
    );
    this.player.root.style.setProperty("--table-rows", String(table.rows.length));
    const scrolls = element("div", { class: "sl-scrolls" }, table);
    this.node.replaceChildren(
      ...(this.view.control ? [this.tools()] : []),
      scrolls,
      ...(this.editable ? [this.hint] : []),
    );
    Object.assign(scrolls, { scrollTop, scrollLeft });
    if (!this.hint.textContent) setText(this.hint, ADVICE);

    const successor = [...this.entries.keys()][place];
    if (!typing || count !== this.entries.size || !(successor instanceof HTMLInputElement)) return;
    Object.assign(successor, { defaultValue: typing.defaultValue, value: typing.value }).focus();
    successor.setSelectionRange(typing.selectionStart, typing.selectionEnd);
  }

  tools() {
    /** @param {number} side */
    const add = (side) =>
      this.attempt((typist) => {
        typist.add(side);
        this.chosen[side] = this.names(side).length;
      });
    /** @param {number} side */
    const drop = (side) =>
      this.attempt((typist) => typist.drop(side, Math.min(this.chosen[side], this.names(side).length - 1)));
    const buttons = [
      toolButton("+ Row", "Add a source", () => add(0)),
      toolButton("− Row", "Remove the source last typed in", () => drop(0)),
      toolButton("+ Column", "Add a target", () => add(1)),
      toolButton("− Column", "Remove the target last typed in", () => drop(1)),
      ...(this.undoButtons ? [this.undoButtons.undo, this.undoButtons.redo] : []),
    ];
    const units = [`${this.view.noun}s`, "amounts"].flatMap((what, k) =>
      this.editable || this.table.labels[2 + k]
        ? [element("label", {}, `${what} in`, this.label(2 + k, `Unit of the ${what}`))]
        : [],
    );
    return element("div", { class: "sl-edit-tools" }, ...(this.editable ? buttons : []), ...units);
  }

  /** @param {(typist: Typist) => unknown} change An edit to try. It may return a remark. */
  attempt(change) {
    const typist = new Typist(this.table, this.view);
    try {
      const remark = change(typist);
      this.table = typist.result();
      setText(this.hint, remark ? String(remark) : ADVICE);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      setText(this.hint, `⚠ ${error.message}`);
    }
    if (writeTable(this.table) !== this.undoButtons?.history.now) this.send();
  }

  /**
   * @param {string} kind Its class.
   * @param {Entry} entry
   */
  entry(kind, entry) {
    const { cell: place = [-1, -1] } = entry;
    const field = element("input", { type: "text", class: kind, maxlength: this.view.limits.letters, size: 1 });
    const node = this.editable && entry.take ? field : element("span", { class: kind });
    this.entries.set(node, entry);
    const finish = () => {
      if (field.value === field.defaultValue || !this.entries.has(field)) return;
      const typed = field.value.trim();
      this.fill(field, field.defaultValue);
      this.attempt((typist) => {
        entry.take?.(typist, typed);
        return kind === "sl-number" ? remarkOn([typed]) : "";
      });
    };
    field.onpaste = (event) => {
      const block = pastedBlock(event);
      if (!block) return;
      event.preventDefault();
      this.fill(field, field.defaultValue);
      this.attempt((typist) => typist.paste(block, place[0], place[1]));
    };
    field.onblur = finish;
    field.onfocus = () => {
      field.select();
      this.chosen = place.map((k, side) => (k >= 0 && k < this.names(side).length ? k : this.chosen[side]));
    };
    field.onkeydown = ({ key }) => {
      if (key === "Escape") this.fill(field, field.defaultValue);
      if (key === "Enter") finish();
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[key];
      const [cell, rows] = [field.closest("td, th"), field.closest("table")?.rows];
      if (!step || !rows || !(cell instanceof HTMLTableCellElement)) return;
      const row = /** @type {HTMLTableRowElement} */ (cell.parentElement).rowIndex + step;
      rows[row]?.cells[cell.cellIndex].querySelector("input")?.focus();
    };
    return node;
  }

  /** @param {number} side 0 for the sources, and 1 for the targets. */
  names(side) {
    return sideOf(this.table, side)[0];
  }

  /** @param {number} side */
  amounts(side) {
    return sideOf(this.table, side)[1].map((amount) => (this.view.oneEach ? 1 : amount));
  }

  /**
   * @param {number} index The label's index. Only the units may be empty.
   * @param {string} label
   */
  label(index, label) {
    /** @type {Entry["take"]} */
    const take = ({ table }, typed) => {
      if (!typed && index < 2) throw new Refusal("A name cannot be empty.");
      table.labels[index] = typed;
    };
    return this.entry("sl-label", { label: () => label, text: () => this.table.labels[index], take });
  }

  /**
   * @param {number} side
   * @param {number} k
   */
  heading(side, k) {
    const scope = side ? "col" : "row";
    if (k === this.names(side).length) return element("th", { scope }, this.view.spare?.name ?? "");
    const name = this.entry("sl-name", {
      label: () => `Name of ${side ? "target" : "source"} ${k + 1}`,
      text: () => this.names(side)[k],
      take: (typist, typed) => typist.name(side, k, typed),
      cell: side ? [-1, k] : [k, -1],
    });
    return element("th", { scope }, name);
  }

  /**
   * @param {number} i
   * @param {number} j
   */
  route(i, j) {
    const cell = element("td", { class: "sl-route" }, element("small"), this.output("amounts"));
    if (this.table.costs[i]?.[j] === undefined) return cell;
    const what = this.view.noun === "profit" ? "Profit" : "Cost";
    const cost = this.entry("sl-number", {
      label: () => `${what} from ${this.table.sources[i]} to ${this.table.targets[j]}`,
      text: () => written(this.table.costs[i][j]),
      take: (typist, typed) => typist.cost(i, j, typed),
      cell: [i, j],
    });
    cell.prepend(cost);
    return cell;
  }

  /**
   * A supply or a demand, and the plan's sum.
   * @param {number} side
   * @param {number} k
   */
  margin(side, k) {
    const cell = element("td", { class: "sl-margin" }, this.output(side ? "columnSums" : "rowSums"));
    if (k === this.names(side).length) {
      cell.prepend(this.spareAmount);
      return cell;
    }
    const amount = this.entry("sl-number", {
      label: () => `${side ? "Demand" : "Supply"} of ${this.names(side)[k]}`,
      text: () => written(this.amounts(side)[k]),
      take: this.view.oneEach ? undefined : (typist, typed) => typist.amount(side, k, typed),
      cell: side ? [this.names(0).length, k] : [k, this.names(1).length],
    });
    cell.prepend(amount);
    return cell;
  }

  /** @param {keyof ReturnType<typeof noOutputs>} list */
  output(list) {
    const node = element("b");
    this.outputs[list].push(node);
    return node;
  }

  get resized() {
    return needsFitting(this.node.querySelector("table"));
  }

  /** @param {Moment} moment */
  async paint({ frame }) {
    this.showPlan(/** @type {Plan | undefined} */ (frame?.[this.view.id]));
    // A moving figure cannot scroll.
    fitTable(this.node.querySelector("table"), this.node.closest(".sl-movie") ? 0.3 : 0.75);
    return true;
  }

  /** @param {Plan | undefined} plan */
  showPlan(plan) {
    const { amounts, rowSums, columnSums, beside, below } = this.outputs;
    // After a line is added or removed, the run on screen is another table's for a moment.
    if (!plan || plan === this.plan || plan.amounts.length !== amounts.length) return;
    this.plan = plan;
    amounts.forEach((node, k) => {
      setNumber(node, plan.amounts[k]);
      setText(node.previousElementSibling ?? node, plan.notes?.[k] ?? "");
      node.parentElement?.style.setProperty("background", `rgba(${MASS}, ${0.55 * plan.shades[k]})`);
    });
    const sums = [...plan.rowSums, ...plan.columnSums];
    [...rowSums, ...columnSums].forEach((node, k) => {
      const [text, sign] = sums[k] ?? ["", "≠"];
      setNumber(node, `${sign} ${text}`);
      node.dataset.right = String(sign !== "≠");
    });
    const byRow = rowSums.flatMap((_, i) => (plan.beside ?? []).map((column) => column[i]));
    const extras = [...byRow, ...(plan.below ?? []).flat()];
    [...beside, ...below].forEach((node, k) => {
      const [main, working = ""] = (extras[k] ?? "").split("\n").reverse();
      setNumber(node, main);
      setText(node.previousElementSibling ?? node, working);
      node.parentElement?.classList.toggle("sl-due", main.startsWith("×"));
    });
  }

  /**
   * A pin's picture: the plan at `moment`, as shaded cells.
   * @param {Moment} moment
   */
  async thumbnail({ frame }) {
    const { shades = [], columns = 1 } = /** @type {Partial<Plan>} */ (frame?.[this.view.id] ?? {});
    const canvas = element("canvas", THUMBNAIL);
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const [width, height] = [canvas.width / columns, (canvas.height * columns) / shades.length];
    shades.forEach((shade, k) => {
      pen.fillStyle = `rgba(${MASS}, ${shade})`;
      pen.fillRect((k % columns) * width, Math.floor(k / columns) * height, width, height);
    });
    return canvas.toDataURL();
  }

  /** @param {string} caption */
  picture(caption) {
    const [costs, amounts] = this.table.labels.slice(2).map((unit) => (unit ? ` (${unit})` : ""));
    const key = `Each route has its ${this.view.noun}${costs}, and in bold ${this.view.key ?? `the plan's amount${amounts}`}.`;
    const table = /** @type {HTMLTableElement} */ (this.node.querySelector("table"));
    return tablePicture(table, [key, caption], this.player.style);
  }
}

VIEWS.table = TableView;
