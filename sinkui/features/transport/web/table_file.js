// The textbook's table as a picture: what its cells show on screen, at a size that cuts no name.
import { FONT } from "../../../live/web/chart_file.js";
import { svgElement } from "../../../live/web/rulers.js";

/** @import { Style } from "../../../live/web/display.js" */

const TYPE = 18; // pixels
const GAP = 3;
const LETTER = 0.62 * TYPE; // wide enough for most

/** @param {HTMLElement | undefined} cell */
function linesOf(cell) {
  if (!cell) return []; // a row under the demands is short
  const parts = [...cell.querySelectorAll("input, span, b, small:not(:empty)")].map((node) => ({
    text: (node instanceof HTMLInputElement ? node.defaultValue : node.textContent) ?? "",
    color: node.matches("[data-right]") ? getComputedStyle(node).color : "",
    bold: node.matches("b, .sl-name"),
  }));
  if (parts.length && !cell.matches(".sl-corner")) return parts;
  const text = parts.length ? parts.map((part) => part.text).join(" \\ ") : (cell.textContent ?? "");
  return [{ text, color: "", bold: cell.matches("th") }];
}

/**
 * @param {HTMLTableElement} table
 * @param {string[]} notes Lines to write beneath it.
 * @param {Style} style
 */
export function tablePicture(table, notes, { ink, paper }) {
  const rows = [...table.rows].map((row) => [...row.cells]);
  const tall = (0.7 + 1.25 * Math.max(2, ...rows.flat().map((cell) => linesOf(cell).length))) * TYPE;
  /** @param {string[]} texts */
  const room = (texts) => LETTER * (2 + Math.max(6, ...texts.map((text) => text.length)));
  const widths = rows[0].map((_, j) => room(rows.flatMap((row) => linesOf(row[j]).map(({ text }) => text))));
  const lefts = [GAP];
  for (const [j, width] of widths.entries()) lefts.push(lefts[j] + width);
  const width = Math.ceil(Math.max(lefts[widths.length], 0.85 * room(notes)));
  const height = Math.ceil(tall * rows.length + 1.5 * TYPE * (notes.length + 0.5));
  const svg = svgElement("svg", { width, height, "font-family": FONT, "font-size": TYPE, fill: ink });
  svg.append(svgElement("rect", { width, height, fill: paper }));
  for (const [i, row] of rows.entries()) {
    for (const [j, cell] of row.entries()) {
      const [lines, fill] = [linesOf(cell), getComputedStyle(cell).backgroundColor];
      svg.append(
        svgElement("rect", { x: lefts[j], y: i * tall, width: widths[j] - GAP, height: tall - GAP, rx: 5, fill }),
      );
      for (const [k, { text, color, bold }] of lines.entries()) {
        const [x, y] = [lefts[j] + widths[j] / 2, (i + 0.5) * tall + TYPE * (1.25 * (k - lines.length / 2) + 0.9)];
        const type = { fill: color || ink, "text-anchor": "middle", "font-weight": bold ? "bold" : "normal" };
        svg.append(svgElement("text", { x, y, ...type }, text));
      }
    }
  }
  for (const [k, note] of notes.entries()) {
    svg.append(svgElement("text", { x: LETTER, y: tall * rows.length + 1.5 * TYPE * (k + 1) }, note));
  }
  return svg;
}
