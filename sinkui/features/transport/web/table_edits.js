// What typed or pasted cells do to the table in the link.
import { isCurrency, readQuantity, sameUnit } from "../../../live/web/numbers.js";
import { decimalMark, remarkOn } from "./table_paste.js";

/** @import { DecimalMark } from "../../../live/web/numbers.js" */
/** @import { TableData } from "./table.js" */
/** @import { Table } from "./table_text.js" */

const NO_ROUTE = /^(x|×|-+|–|—|\.|m|n\/a|inf|∞)$/i;
const [COST_UNIT, AMOUNT_UNIT] = [2, 3]; // among a table's labels

/** The error for a refused edit. */
export class Refusal extends Error {}

/** An editor of a table's copy, so that a refusal leaves the table itself as it was. */
export class Typist {
  /** @type {DecimalMark} */
  mark = ".";
  adoptsUnits = false; // a whole table brings its own

  /**
   * @param {Table} table
   * @param {TableData} view
   */
  constructor(table, view) {
    this.table = structuredClone(table);
    this.view = view;
  }

  /**
   * @param {string} typed
   * @param {number} label The index of the unit that it must be in. A table with none takes a currency.
   */
  number(typed, label) {
    const { value, unit } = readQuantity(typed, this.mark);
    const [{ smallest, largest }, own] = [this.view.limits, this.table.labels[label]];
    const refused = typed ? `“${typed}” was not taken` : "An empty cell was not taken";
    if (Number.isNaN(value)) throw new Refusal(`${refused}: type a number such as 1500, 2.5 or 1/3.`);
    if (value && !(Math.abs(value) >= smallest && Math.abs(value) <= largest)) {
      const [least, most] = [smallest, largest].map((size) => size.toExponential());
      throw new Refusal(`${refused}: type a number of a size from ${least} to ${most}.`);
    }
    if (!unit || sameUnit(unit, own)) return value;
    if (own) throw new Refusal(`${refused}: these numbers are in ${own}. Change that unit first.`);
    // One letter may be a factor, as in 5k.
    if (!isCurrency(unit) && !(this.adoptsUnits && unit.length > 1)) {
      throw new Refusal(`${refused}: type the number alone, and its unit above the table.`);
    }
    this.table.labels[label] = unit.slice(0, this.view.limits.letters);
    return value;
  }

  /**
   * @param {number} i
   * @param {number} j
   * @param {string} typed
   */
  cost(i, j, typed) {
    this.table.costs[i][j] = NO_ROUTE.test(typed) ? Infinity : this.number(typed, COST_UNIT);
  }

  /**
   * @param {number} side 0 for the sources, and 1 for the targets.
   * @param {number} k
   * @param {string} typed
   */
  amount(side, k, typed) {
    const amount = this.number(typed, AMOUNT_UNIT);
    if (amount < 0) throw new Refusal(`A ${side ? "demand" : "supply"} cannot be negative.`);
    sideOf(this.table, side)[1][k] = amount;
  }

  /**
   * @param {number} side
   * @param {number} k
   * @param {string} typed
   */
  name(side, k, typed) {
    if (!typed) throw new Refusal("A name cannot be empty.");
    sideOf(this.table, side)[0][k] = typed.slice(0, this.view.limits.letters);
  }

  /**
   * Add a line with no amount and the worst cost so far, so that the plan stays as it is.
   * @param {number} side
   */
  add(side) {
    const [[names, amounts], { costs, labels }] = [sideOf(this.table, side), this.table];
    const { lines, letters } = this.view.limits;
    if (names.length >= lines) throw new Refusal(`A table has up to ${lines} rows and columns. Upload a larger one.`);
    const allowed = costs.flat().filter(Number.isFinite);
    const cost = allowed.length ? (this.view.noun === "profit" ? Math.min : Math.max)(...allowed) : 1;
    let number = names.length + 1;
    const name = () => `${labels[side].slice(0, letters - 3)} ${number}`;
    while (names.includes(name())) number++;
    names.push(name());
    amounts.push(0);
    if (side) for (const row of costs) row.push(cost);
    else costs.push(costs[0].map(() => cost));
  }

  /**
   * @param {number} side
   * @param {number} k
   */
  drop(side, k) {
    const lists = [...sideOf(this.table, side), ...(side ? this.table.costs : [this.table.costs])];
    for (const list of lists) list.splice(k, 1);
  }

  /** The changed table, if each side still has something to move. */
  result() {
    for (const side of [0, 1]) {
      const amounts = sideOf(this.table, side)[1];
      if (amounts.some(Boolean)) continue;
      if (!amounts.length || !this.view.oneEach) throw new Refusal(`Some ${side ? "demand" : "supply"} must remain.`);
      amounts.fill(1);
    }
    return this.table;
  }

  /**
   * Paste a block. One with names on two sides becomes the table, and any other lands at the cell.
   * @param {string[][]} block
   * @param {number} row The cell's row: −1 for the targets' names, and after the last for the demands.
   * @param {number} column The cell's column, counted likewise.
   * @returns {string} What was done.
   */
  paste(block, row, column) {
    const cells = block.flat();
    this.mark = decimalMark(cells);
    const [top, ...rest] = block;
    const whole = rest.length > 0 && top.length > 1 && (top.slice(1).some(isWord) || !top[0]);
    const done = whole && rest.some(([name]) => isWord(name)) ? this.replace(block) : this.land(block, row, column);
    return `${done} ${remarkOn(cells, this.mark)}`;
  }

  /**
   * Add the lines that a block needs. Numbers that reach beyond the amounts, or into their corner, are all costs.
   * @param {string[][]} block
   * @param {number[]} start The row and the column of its first cell.
   */
  makeRoom(block, start) {
    const size = [this.table.sources.length, this.table.targets.length];
    const ends = [start[0] + block.length, start[1] + block[0].length];
    const over = ends.map((end, side) => end - size[side]);
    const hasAmounts = !block.at(-1)?.at(-1) && Math.min(block.length, block[0].length) > 1;
    const ofAmounts = start.some((k, side) => k === size[side]);
    if (!(hasAmounts || ofAmounts || this.view.oneEach || Math.max(...over) > 1 || Math.min(...over) > 0)) return;
    for (const side of [0, 1].filter((each) => start[each] < size[each])) {
      for (let more = over[side] - Number(hasAmounts); more > 0; more--) this.add(side);
    }
  }

  /**
   * Put each cell where it falls, as a spreadsheet does.
   * @param {string[][]} block
   * @param {number} row
   * @param {number} column
   */
  land(block, row, column) {
    this.makeRoom(block, [row, column]);
    const [n, m] = [this.table.sources.length, this.table.targets.length];
    const counts = { names: 0, [`${this.view.noun}s`]: 0, supplies: 0, demands: 0 };
    for (const [down, cells] of block.entries()) {
      for (const [across, cell] of cells.entries()) {
        const [i, j] = [row + down, column + across];
        if (i > n || j > m) throw new Refusal("The block reaches beyond the table. Paste it at another cell.");
        const [inRows, inColumns] = [i >= 0 && i < n, j >= 0 && j < m];
        if (!inRows && !inColumns) continue; // a corner
        const [side, k] = inRows ? [0, i] : [1, j];
        if (inRows && inColumns) this.cost(i, j, cell);
        else if (i < 0 || j < 0) this.name(side, k, cell);
        else this.amount(side, k, cell);
        counts[inRows && inColumns ? `${this.view.noun}s` : i < 0 || j < 0 ? "names" : side ? "demands" : "supplies"]++;
      }
    }
    const listed = Object.entries(counts).flatMap(([what, count]) => (count ? [`${what} (${count})`] : []));
    return `Pasted as ${listed.join(" and ")}.`;
  }

  /** @param {string[][]} block */
  replace(block) {
    const [amounts, total] = [this.view.headings.amounts, this.view.headings.total].map(
      (words) => new RegExp(`^(${words})( ?[(\\[].*)?$`, "i"),
    );
    const sides = [block.map(([name]) => name), block[0]].map((names) => {
      const lines = [...names.keys()].slice(1);
      const sums = lines.filter((k) => total.test(names[k]));
      const headed = lines.filter((k) => amounts.test(names[k]));
      const margin =
        headed.findLast((k) => !sums.includes(k)) ?? headed[0] ?? (block.at(-1)?.at(-1) ? 0 : lines.at(-1));
      if (!margin && sums.length)
        throw new Refusal(`Is “${names[sums[0]]}” a sum or the amounts? Leave it out, or head it Supply or Demand.`);
      const places = lines.filter((k) => k !== margin && !sums.includes(k));
      if (!places.length) throw new Refusal("The block has no costs.");
      return { names, margin, places };
    });
    const [rows, columns] = sides;
    const bracket = /^(.*?) ?[([]([^()[\]]{1,20})[)\]]$/;
    const [, corner = block[0][0], costUnit = ""] = block[0][0].match(bracket) ?? [];
    const [source, target] = corner.split(/[\\/|]/).map((part) => part.trim().slice(0, this.view.limits.letters));
    const amountUnit = (columns.margin && block[0][columns.margin].match(bracket)?.[2]) || "";
    const labels = [source || "Source", target || "Target", costUnit, amountUnit];
    this.table = { labels, sources: ["1"], targets: ["1"], supply: [1], demand: [1], costs: [[1]] };
    this.adoptsUnits = true;
    sides.forEach(({ names, places }, side) => {
      const { margin } = sides[1 - side];
      places.forEach((line, k) => {
        if (k) this.add(side);
        this.name(side, k, names[line]);
        this.amount(side, k, !margin ? "1" : side ? block[margin][line] : block[line][margin]);
      });
    });
    for (const [i, row] of rows.places.entries()) {
      for (const [j, column] of columns.places.entries()) this.cost(i, j, block[row][column]);
    }
    const absent = [columns.margin ? "" : "supply", rows.margin ? "" : "demand"].filter(Boolean).join(" and ");
    return `Pasted a table of ${rows.places.length} × ${columns.places.length}.${absent ? ` Each ${absent} is 1.` : ""}`;
  }
}

/** @param {string} cell */
function isWord(cell) {
  return Boolean(cell) && Number.isNaN(readQuantity(cell).value) && !NO_ROUTE.test(cell);
}

/**
 * @param {Table} table
 * @param {number} side 0 for the sources, and 1 for the targets.
 * @returns {[string[], number[]]} Their names and amounts.
 */
export function sideOf({ sources, targets, supply, demand }, side) {
  return side ? [targets, demand] : [sources, supply];
}
