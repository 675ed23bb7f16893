import { element } from "./dom.js";

const KEPT_MS = 60_000; // the browser may ask where to save it first

/**
 * Hand a file to the browser's downloads.
 * @param {Blob} data
 * @param {string} name
 */
export function offerFile(data, name) {
  const href = URL.createObjectURL(data);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
