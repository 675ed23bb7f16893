// The buttons and menus that the player's parts are built from.
import { element } from "./dom.js";

/**
 * A button that submits no form.
 * @param {Record<string, unknown>} attributes
 * @param {(Node | string)[]} children
 */
export function button(attributes, ...children) {
  return element("button", { type: "button", ...attributes }, ...children);
}

/**
 * A button with an icon or a short text, and a `label` for its tooltip and for screen readers.
 * @type {(face: Node | string, label: string, onclick: () => void, tooltip?: string) => HTMLButtonElement}
 */
export function toolButton(face, label, onclick, tooltip = label) {
  return button({ "aria-label": label, title: tooltip, onclick }, face);
}

/** @param {string[][]} choices Each a value and its words. */
export function optionsOf(choices) {
  return choices.map(([value, words]) => element("option", { value }, words));
}
