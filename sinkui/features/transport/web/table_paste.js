// Blocks of cells that are pasted from a spreadsheet.
import { readQuantity } from "../../../live/web/numbers.js";

/** @import { DecimalMark } from "../../../live/web/numbers.js" */

/**
 * The decimal mark of a block of cells: a comma if one of them can only have that, and none a point.
 * @param {string[]} cells
 * @returns {DecimalMark}
 */
export function decimalMark(cells) {
  const plain = cells.filter((cell) => {
    const { value, ambiguous } = readQuantity(cell);
    return Number.isFinite(value) && !ambiguous && !Number.isInteger(value);
  });
  const marks = plain.map((cell) => cell.match(/[.,](?=[^.,]*$)/)?.[0]);
  return marks.includes(",") && !marks.includes(".") ? "," : ".";
}

/**
 * A remark on the first cell whose comma could have been read in another way, or "".
 * @param {string[]} cells
 * @param {DecimalMark} [mark]
 */
export function remarkOn(cells, mark = ".") {
  const cell = cells.find((each) => each.includes(",") && readQuantity(each).ambiguous);
  return cell ? `“${cell}” was read as ${readQuantity(cell, mark).value}.` : "";
}

/**
 * The rows of cells that were copied from a spreadsheet; or null for a single cell.
 * @param {ClipboardEvent} event
 */
export function pastedBlock(event) {
  const lines = (event.clipboardData?.getData("text/plain") ?? "").split(/\r\n?|\n/).filter((line) => line.trim());
  const rows = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
  const width = Math.max(...rows.map((row) => row.length));
  return rows.length * width > 1 ? rows.map((row) => [...row, ...Array(width - row.length).fill("")]) : null;
}
