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

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}
