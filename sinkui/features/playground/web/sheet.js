// A file's cells, on which the user marks the costs, the supplies and the demands, as for a spreadsheet's solver.
import { element, setText } from "../../../live/web/dom.js";
import { VIEWS } from "../../../live/web/views.js";
import { button } from "../../../live/web/widgets.js";

/** @import { Display } from "../../../live/web/display.js" */
/** @import { Player } from "../../../live/web/player.js" */
/** @import { View } from "../../../live/web/protocol.js" */
/** @typedef {Required<View> & { rows: number[], columns: number[], letters: string[], cells: string[][] }} SheetData */

const ROLES = ["Costs", "Supplies", "Demands"];
const ADVICE = [
  "Drag across the costs or profits, or press two opposite corners. Mark only numbers: names are found beside them.",
  "Mark the supplies, one for each source; or leave them out, for equal shares.",
  "Mark the demands, one for each target; or leave them out, for equal shares.",
];
const RANGE = /^\$?([A-Z]{1,3})\$?([1-9]\d{0,5})(?::\$?([A-Z]{1,3})\$?([1-9]\d{0,5}))?$/;

/**
 * The first and last rows and columns of a range such as B2:D4, counted from 1; or null if it is none.
 * @param {string} text
 */
function readRange(text) {
  const [, left, top, right = left, bottom = top] = RANGE.exec(text.trim().toUpperCase()) ?? [];
  if (!left) return null;
  /** @param {string} letters */
  const count = (letters) => [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
  return [[top, bottom].map(Number), [left, right].map(count)].map((ends) => ends.sort((a, b) => a - b));
}

class SheetView {
  node = element("div", { class: "sl-marks sl-own-height" });
  hint = element("span", { class: "sl-hint", role: "status" });
  fields = ROLES.map((role) =>
    element("input", { type: "text", "aria-label": `Cells of the ${role.toLowerCase()}`, spellcheck: "false" }),
  );
  view = /** @type {SheetData} */ ({});
  /** @type {Map<Element, number[]>} Each cell's place among the rows and the columns that are shown. */
  cells = new Map();
  /** @type {number[] | undefined} The corner at which a range was begun. */
  anchor = undefined;
  role = 0;

  /** @param {Display} player */
  constructor(player) {
    this.player = /** @type {Player} */ (player);
  }

  /** @param {SheetData} view */
  load(view) {
    if (JSON.stringify(view) === JSON.stringify(this.view)) return;
    this.view = view;
    const ranges = (this.player.editable.find(({ name }) => name === view.control)?.text ?? "").split(",");
    const labels = this.fields.map((field, role) => {
      field.value = ranges[role] ?? "";
      field.onfocus = () => this.turnTo(role);
      field.oninput = () => this.shade();
      field.onkeydown = ({ key }) => key === "Enter" && this.solve();
      return element("label", { "data-role": role }, ROLES[role], field);
    });
    const solve = button({ class: "sl-solve", onclick: () => this.solve() }, "Solve");
    this.node.replaceChildren(
      element("div", { class: "sl-edit-tools" }, ...labels, solve),
      this.hint,
      element("div", { class: "sl-scrolls" }, this.table()),
    );
    this.turnTo(0);
  }

  table() {
    const { rows, columns, letters, cells } = this.view;
    /** @type {(lines: number[], k: number) => Record<string, string>} The class that marks skipped lines. */
    const gap = (lines, k) => ({ class: k && lines[k] > lines[k - 1] + 1 ? "sl-after-gap" : "" });
    this.cells.clear();
    const heads = letters.map((letter, j) => element("th", { scope: "col", ...gap(columns, j) }, letter));
    const lines = rows.map((number, i) => {
      const line = element("tr", gap(rows, i), element("th", { scope: "row" }, String(number)));
      for (const [j, text] of cells[i].entries()) {
        const cell = element("td", { "data-cell": letters[j] + number, ...gap(columns, j) }, text);
        this.cells.set(line.appendChild(cell), [i, j]);
      }
      return line;
    });
    const table = element("table", {}, element("tr", {}, element("th"), ...heads), ...lines);
    /** @param {Event} event */
    const place = ({ target }) => this.cells.get(/** @type {Element} */ (target));
    let begun = false; // by the press that is still held
    // A finger that drags scrolls the sheet, so it marks by taps alone.
    table.onpointerdown = (event) => {
      begun = event.pointerType === "mouse" && !event.button && !this.anchor;
      if (begun) this.stretch(place(event));
    };
    table.onpointerover = (event) => this.anchor && event.pointerType === "mouse" && this.stretch(place(event));
    table.onpointerup = (event) => {
      const [corner, first] = [place(event), begun ? place(event) === this.anchor : !this.anchor];
      if (!corner || event.button) return;
      this.stretch(corner);
      if (first) setText(this.hint, "Now press the opposite corner, or the same cell again.");
      else this.finish();
    };
    return table;
  }

  /** @param {number[] | undefined} corner The range's far corner, or its first if none is set. */
  stretch(corner) {
    if (!corner) return;
    const anchor = this.anchor ?? corner;
    this.anchor = anchor;
    const names = [Math.min, Math.max].map(
      (end) => this.view.letters[end(anchor[1], corner[1])] + this.view.rows[end(anchor[0], corner[0])],
    );
    this.fields[this.role].value = [...new Set(names)].join(":");
    this.shade();
  }

  finish() {
    const next = this.fields.findIndex((field) => !field.value);
    this.turnTo(next < 0 ? this.role : next);
    if (next < 0) setText(this.hint, "Press Solve. To change a range, choose its field and mark it again.");
  }

  /** @param {number} role */
  turnTo(role) {
    [this.role, this.anchor] = [role, undefined];
    this.fields.forEach((field, k) => {
      field.parentElement?.classList.toggle("sl-marking", k === role);
    });
    setText(this.hint, ADVICE[role]);
    this.shade();
  }

  shade() {
    const ranges = this.fields.map((field) => readRange(field.value));
    for (const [cell, [i, j]] of this.cells) {
      const at = [this.view.rows[i], this.view.columns[j]];
      const role = ranges.findLastIndex((range) => range?.every(([first, last], k) => first <= at[k] && at[k] <= last));
      cell.setAttribute("data-role", role < 0 ? "" : String(role));
    }
  }

  /** Why the ranges cannot be sent, or "". The server judges what is in their cells. */
  fault() {
    const ranges = this.fields.map((field) => readRange(field.value));
    for (const [role, range] of ranges.entries()) {
      const what = ROLES[role].toLowerCase();
      if (!range && (!role || this.fields[role].value.trim()))
        return `Mark the ${what}, or type a range such as B2:D4.`;
      const other = ranges.findIndex((each) =>
        each?.every(([a, b], k) => range && a <= range[k][1] && range[k][0] <= b),
      );
      if (range && other < role) return `The ${ROLES[other].toLowerCase()} and the ${what} share a cell.`;
    }
    return "";
  }

  solve() {
    const fault = this.fault();
    if (fault) return setText(this.hint, `⚠ ${fault}`);
    this.player.set(this.view.control, this.fields.map((field) => field.value.trim()).join(","));
  }

  async paint() {
    return true;
  }
}

VIEWS.sheet = SheetView;
