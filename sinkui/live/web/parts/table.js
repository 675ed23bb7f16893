// The textbook's table: names, costs, supplies and demands, with a run's plan in its cells.
// Where the host takes changes to its control, each of those is a field.
import { element, setText } from "../dom.js";
import { THUMBNAIL } from "../pins.js";
import { VIEWS } from "../views.js";
import { readNumber, readTable, rounded, spelled, sum, writeTable } from "./table_text.js";

/** @import { Display, Moment } from "../display.js" */
/** @import { Player } from "../player.js" */
/** @import { View } from "../protocol.js" */
/** @import { Table } from "./table_text.js" */

/**
 * A plan, as table.py writes it. A sum comes with whether it is right.
 * @typedef {{ columns: number, amounts: string[], shades: number[], rowSums: [string, boolean][], columnSums: [string, boolean][] }} Plan
 *
 * One value of the table, on screen.
 * @typedef {object} Entry
 * @property {() => string} label
 * @property {() => string} text
 * @property {(typed: string) => string | undefined} take Changes the table, or says why not.
 */

const ADVICE = "Type over any name or number. A cost of x forbids its route.";
const NO_ROUTE = /^(x|×|-|–|—|inf|∞)$/i;
const MASS = "136, 112, 221";

// The table's earlier texts, and its newest. They outlive the view, which a change of tab replaces.
/** @type {string[]} */
const earlier = [];
let newest = "";

/** @param {number} value */
const written = (value) => (value === Infinity ? "x" : String(rounded(value, 12)));

class TableView {
  node = element("div", { class: "sl-typed" });
  hint = element("span", { class: "sl-hint", role: "status" });
  undoButton = element("button", { type: "button", onclick: () => this.undo() }, "Undo");
  totals = element("td", { class: "sl-totals" });
  /** @type {View} */
  view = {};
  /** @type {Table} */
  table = { labels: [], sources: [], targets: [], supply: [], demand: [], costs: [] };
  /** @type {Map<HTMLElement, Entry>} */
  entries = new Map();
  /** @type {{ amounts: HTMLElement[], rowSums: HTMLElement[], columnSums: HTMLElement[] }} */
  outputs = { amounts: [], rowSums: [], columnSums: [] };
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

  /** @param {View} view */
  load(view) {
    this.view = view;
    const changed = this.editable && this.player.changes.texts[view.control];
    this.table = readTable(changed || view.table);
    if (this.editable) this.record();
    this.show();
  }

  /** Make the table the newest step of its history. */
  record() {
    const text = writeTable(this.table);
    if (newest && newest !== text) earlier.push(newest);
    newest = text;
  }

  /** Call after changing `table`. */
  send() {
    this.record();
    this.show();
    const { changes, feed } = this.player;
    changes.move(this.view.control, newest, feed ? "end" : null);
    changes.release();
  }

  undo() {
    newest = earlier.pop() ?? newest;
    this.table = readTable(newest);
    this.send();
  }

  show() {
    const { sources, targets, supply, demand } = this.table;
    const shape = JSON.stringify([sources.length, targets.length, this.view.spare?.line, this.editable]);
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
    const [has, needs] = [supply, demand].map((amounts) => spelled(sum(amounts)));
    setText(this.totals, has === needs ? has : `${has} ≠ ${needs}`);
    this.totals.title = `The supplies add up to ${has}, and the demands to ${needs}.`;
    this.undoButton.disabled = !earlier.length;
  }

  /**
   * @param {HTMLInputElement} field
   * @param {string} text
   */
  fill(field, text) {
    field.defaultValue = text;
    if (field.value !== text) field.value = text;
  }

  build() {
    const { sources, targets } = this.table;
    const spare = this.view.spare?.line;
    // A spare line comes and goes as the totals change, while the next field is being typed in.
    const focused = document.activeElement;
    const typing = focused instanceof HTMLInputElement && this.entries.has(focused) ? focused : null;
    const [scrolled, place] = [
      this.node.querySelector(".sl-scrolls"),
      [...this.entries.keys()].indexOf(typing ?? this.node),
    ];
    const [scrollTop, scrollLeft, count] = [scrolled?.scrollTop ?? 0, scrolled?.scrollLeft ?? 0, this.entries.size];
    this.entries.clear();
    this.outputs = { amounts: [], rowSums: [], columnSums: [] };

    const rows = [...Array(sources.length + Number(spare === "row")).keys()];
    const columns = [...Array(targets.length + Number(spare === "column")).keys()];
    /** @param {HTMLElement[]} cells */
    const line = (...cells) => element("tr", {}, ...cells);
    const sides = [this.label(0, "What the sources are called"), "\\", this.label(1, "What the targets are called")];
    const table = element(
      "table",
      { style: `--columns: ${columns.length + 3}` },
      line(
        element("td", { class: "sl-corner" }, element("div", {}, ...sides)),
        ...columns.map((j) => this.heading(1, j)),
        element("th", { scope: "col" }, "Supply"),
      ),
      ...rows.map((i) => line(this.heading(0, i), ...columns.map((j) => this.route(i, j)), this.margin(0, i))),
      line(element("th", { scope: "row" }, "Demand"), ...columns.map((j) => this.margin(1, j)), this.totals),
    );
    const scrolls = element("div", { class: "sl-scrolls" }, table);
    this.node.replaceChildren(this.tools(), scrolls, ...(this.editable ? [this.hint] : []));
    Object.assign(scrolls, { scrollTop, scrollLeft });
    if (!this.hint.textContent) setText(this.hint, ADVICE);

    const successor = [...this.entries.keys()][place];
    if (!typing || count !== this.entries.size || !(successor instanceof HTMLInputElement)) return;
    Object.assign(successor, { defaultValue: typing.defaultValue, value: typing.value }).focus();
    successor.setSelectionRange(typing.selectionStart, typing.selectionEnd);
  }

  tools() {
    /** @type {(label: string, title: string, action: () => string | undefined) => HTMLElement} */
    const tool = (label, title, action) =>
      element("button", { type: "button", title, "aria-label": title, onclick: () => this.attempt(action) }, label);
    const buttons = [
      tool("+ Row", "Add a source", () => this.add(0)),
      tool("− Row", "Remove the source last typed in", () => this.drop(0)),
      tool("+ Column", "Add a target", () => this.add(1)),
      tool("− Column", "Remove the target last typed in", () => this.drop(1)),
      this.undoButton,
    ];
    const units = ["costs", "amounts"].flatMap((what, k) =>
      this.editable || this.table.labels[2 + k]
        ? [element("label", {}, `${what} in`, this.label(2 + k, `Unit of the ${what}`))]
        : [],
    );
    return element("div", { class: "sl-edit-tools" }, ...(this.editable ? buttons : []), ...units);
  }

  /** @param {() => string | undefined} change Returns a reason if it has changed nothing. */
  attempt(change) {
    const refusal = change();
    setText(this.hint, refusal ? `⚠ ${refusal}` : ADVICE);
    if (!refusal && writeTable(this.table) !== newest) this.send();
  }

  /**
   * @param {Entry} entry
   * @param {string} kind Its class.
   * @param {(number | undefined)[]} at Its row and column.
   */
  entry(entry, kind, at = []) {
    const field = element("input", { type: "text", class: kind, maxlength: this.view.limits.letters, size: 1 });
    const node = this.editable ? field : element("span", { class: kind });
    this.entries.set(node, entry);
    const finish = () => {
      if (field.value === field.defaultValue || !this.entries.has(field)) return;
      const typed = field.value.trim();
      this.fill(field, field.defaultValue);
      this.attempt(() => entry.take(typed));
    };
    field.onblur = finish;
    field.onfocus = () => {
      field.select();
      this.chosen = this.chosen.map((index, side) => at[side] ?? index);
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

  /**
   * @param {number} side 0 for the sources, and 1 for the targets.
   * @returns {[string[], number[]]} Their names and amounts.
   */
  side(side) {
    const { sources, targets, supply, demand } = this.table;
    return side ? [targets, demand] : [sources, supply];
  }

  /**
   * @param {number} index Among the table's labels. Only the units may be empty.
   * @param {string} label
   */
  label(index, label) {
    /** @param {string} typed */
    const take = (typed) => {
      if (!typed && index < 2) return "A name cannot be empty.";
      this.table.labels[index] = typed;
    };
    return this.entry({ label: () => label, text: () => this.table.labels[index], take }, "sl-label");
  }

  /**
   * @param {number} side
   * @param {number} k
   */
  heading(side, k) {
    const scope = side ? "col" : "row";
    if (k === this.side(side)[0].length) return element("th", { scope }, this.view.spare.name);
    /** @param {string} typed */
    const take = (typed) => {
      if (!typed) return "A name cannot be empty.";
      this.side(side)[0][k] = typed;
    };
    const label = () => `Name of ${side ? "target" : "source"} ${k + 1}`;
    const at = side ? [undefined, k] : [k];
    return element("th", { scope }, this.entry({ label, text: () => this.side(side)[0][k], take }, "sl-name", at));
  }

  /**
   * @param {number} i
   * @param {number} j
   */
  route(i, j) {
    const cell = element("td", { class: "sl-route" }, this.output("amounts"));
    if (this.table.costs[i]?.[j] === undefined) return cell;
    /** @param {string} typed */
    const take = (typed) => {
      const cost = NO_ROUTE.test(typed) ? Infinity : readNumber(typed);
      if (cost !== Infinity && !this.fits(cost)) return this.refusal(typed);
      this.table.costs[i][j] = cost;
    };
    const label = () => `Cost from ${this.table.sources[i]} to ${this.table.targets[j]}`;
    cell.prepend(this.entry({ label, text: () => written(this.table.costs[i][j]), take }, "sl-number", [i, j]));
    return cell;
  }

  /**
   * A supply or a demand, and the plan's sum.
   * @param {number} side
   * @param {number} k
   */
  margin(side, k) {
    const cell = element("td", { class: "sl-margin" }, this.output(side ? "columnSums" : "rowSums"));
    if (k === this.side(side)[0].length) return cell;
    const what = side ? "Demand" : "Supply";
    /** @param {string} typed */
    const take = (typed) => {
      const [amount, amounts] = [readNumber(typed), this.side(side)[1]];
      if (amount < 0) return `A ${what.toLowerCase()} cannot be negative.`;
      if (!this.fits(amount)) return this.refusal(typed);
      if (!amounts.with(k, amount).some(Boolean)) return `Some ${what.toLowerCase()} must remain.`;
      amounts[k] = amount;
    };
    const [label, text] = [() => `${what} of ${this.side(side)[0][k]}`, () => written(this.side(side)[1][k])];
    cell.prepend(this.entry({ label, text, take }, "sl-number", side ? [undefined, k] : [k]));
    return cell;
  }

  /** @param {"amounts" | "rowSums" | "columnSums"} list */
  output(list) {
    const node = element("b");
    this.outputs[list].push(node);
    return node;
  }

  /** @param {number} value */
  fits(value) {
    const { smallest, largest } = this.view.limits;
    return value === 0 || (Math.abs(value) >= smallest && Math.abs(value) <= largest);
  }

  /** @param {string} typed */
  refusal(typed) {
    const [least, most] = [this.view.limits.smallest, this.view.limits.largest].map((size) => size.toExponential());
    const number = Number.isNaN(readNumber(typed)) ? "such as 1500, 2.5 or 1/3" : `of a size from ${least} to ${most}`;
    return `“${typed}” was not taken: type a number ${number}.`;
  }

  /**
   * A new line has no amount, and the highest cost so far, so the plan stays as it is.
   * @param {number} side
   */
  add(side) {
    const [[names, amounts], { costs, labels }, { lines, letters }] = [this.side(side), this.table, this.view.limits];
    if (names.length >= lines) return `A table has up to ${lines} rows and columns. Upload a larger one.`;
    const allowed = costs.flat().filter(Number.isFinite);
    const cost = allowed.length ? Math.max(...allowed) : 1;
    let number = names.length + 1;
    const name = () => `${labels[side].slice(0, letters - 3)} ${number}`;
    while (names.includes(name())) number++;
    this.chosen[side] = names.push(name()) - 1;
    amounts.push(0);
    if (side) for (const row of costs) row.push(cost);
    else costs.push(costs[0].map(() => cost));
  }

  /** @param {number} side */
  drop(side) {
    const [names, amounts] = this.side(side);
    const k = Math.min(this.chosen[side], names.length - 1);
    if (!amounts.toSpliced(k, 1).some(Boolean)) return `Some ${side ? "demand" : "supply"} must remain.`;
    for (const list of [names, amounts, ...(side ? this.table.costs : [this.table.costs])]) list.splice(k, 1);
  }

  /** @param {Moment} moment */
  async paint({ frame }) {
    const { amounts, rowSums, columnSums } = this.outputs;
    /** @type {Plan | undefined} */
    const plan = frame?.[this.view.id];
    // After a line is added or removed, the run on screen is another table's for a moment.
    if (!plan || plan === this.plan || plan.amounts.length !== amounts.length) return true;
    this.plan = plan;
    amounts.forEach((node, k) => {
      setText(node, plan.amounts[k]);
      node.parentElement?.style.setProperty("background", `rgba(${MASS}, ${0.55 * plan.shades[k]})`);
    });
    const sums = [...plan.rowSums, ...plan.columnSums];
    [...rowSums, ...columnSums].forEach((node, k) => {
      const [text, right] = sums[k] ?? ["", false];
      setText(node, `${right ? "=" : "≠"} ${text}`);
      node.dataset.right = String(right);
    });
    return true;
  }

  /**
   * For a pin: the plan at another moment, as shaded cells.
   * @param {Moment} moment
   */
  async thumbnail({ frame }) {
    /** @type {Partial<Plan>} */
    const { shades = [], columns = 1 } = frame?.[this.view.id] ?? {};
    const canvas = element("canvas", THUMBNAIL);
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const [width, height] = [canvas.width / columns, (canvas.height * columns) / shades.length];
    shades.forEach((shade, k) => {
      pen.fillStyle = `rgba(${MASS}, ${shade})`;
      pen.fillRect((k % columns) * width, Math.floor(k / columns) * height, width, height);
    });
    return canvas.toDataURL();
  }

  refit() {}

  remove() {}
}

VIEWS.table = TableView;
