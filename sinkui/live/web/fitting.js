// Text that is never cut: it shrinks, or wraps.
import { setText } from "./dom.js";

const STEP = 0.05;

/** @param {HTMLElement | null} table Is its room another than it was fitted to? */
export function needsFitting(table) {
  return table?.dataset.room !== String(table?.parentElement?.offsetWidth);
}

/**
 * Shrink a table's type until it fits the width of its parent, which scrolls if it still does not.
 * @param {HTMLElement | null} table
 * @param {number} least The smallest size, as a share of the usual one.
 */
export function fitTable(table, least) {
  const room = table?.parentElement;
  if (!table || !room?.clientWidth) return;
  // It grows again only in a new room, or its size would follow each number of a replay.
  let size = needsFitting(table) ? 1 : Number(table.dataset.size);
  for (; ; size -= STEP) {
    table.style.fontSize = `${size}em`;
    if (room.scrollWidth <= room.clientWidth || size - STEP < least) break;
  }
  room.classList.toggle("sl-goes-on", room.scrollWidth > room.clientWidth + 1);
  Object.assign(table.dataset, { room: room.offsetWidth, size });
}

/**
 * Set a text that may wrap. Its box does not shrink again at this width, or a replay would jump.
 * @param {HTMLElement} node
 * @param {string} text
 * @param {HTMLElement} box The node, or an element around it.
 */
export function setWrapping(node, text, box = node) {
  if (node.textContent === text) return;
  const [width, height] = [String(box.offsetWidth), box.getBoundingClientRect().height];
  box.style.minHeight = box.dataset.width === width ? `${height}px` : "";
  box.dataset.width = width;
  setText(node, text);
}
