import { element } from "./dom.js";
import { button } from "./widgets.js";

const MARGIN = 6; // pixels to the window's edge

/** A button that opens a sheet beneath it, within its player's width and the window's height. */
export class Menu {
  sheet = element("div", { class: "sl-sheet", hidden: "" });

  /**
   * @param {Record<string, string>} attributes The button's.
   * @param {(Node | string)[]} face What the button shows.
   */
  constructor(attributes, ...face) {
    this.button = button({ "aria-expanded": "false", ...attributes }, ...face);
    this.button.onclick = ({ detail }) => detail > 1 || this.setOpen(Boolean(this.sheet.hidden));
    this.node = element("div", { class: "sl-menu" }, this.button, this.sheet);
    this.node.onkeydown = (event) => {
      if (event.key !== "Escape") return;
      this.setOpen(false);
      this.button.focus();
    };
  }

  /** Whether a click elsewhere must leave it open. */
  get busy() {
    return false;
  }

  /** @param {boolean} open */
  setOpen(open) {
    [this.sheet.hidden, this.button.ariaExpanded] = [!open, String(open)];
    this.listeners?.abort();
    if (!open) return;
    this.listeners = new AbortController();
    const { signal } = this.listeners;
    /** @param {Event} event */
    const closeIfOutside = (event) => event.composedPath().includes(this.node) || this.busy || this.setOpen(false);
    document.addEventListener("pointerdown", closeIfOutside, { capture: true, signal });
    window.addEventListener("resize", () => this.place(), { signal });
    this.place();
  }

  /** Fit the sheet to its room. One that is too tall gets two columns, if there is the width. */
  place() {
    const { sheet } = this;
    const room = (this.node.closest(".sl-player") ?? this.node).getBoundingClientRect();
    const own = this.node.getBoundingClientRect();
    const height = innerHeight - own.bottom - 2 * MARGIN;
    sheet.classList.remove("sl-two-columns");
    Object.assign(sheet.style, { maxWidth: `${room.width}px`, maxHeight: `max(14rem, ${height}px)` });
    const tooTall = sheet.scrollHeight > sheet.clientHeight;
    sheet.classList.toggle("sl-two-columns", tooTall && room.width > 1.7 * sheet.offsetWidth);
    sheet.style.right = `${Math.min(0, own.right - sheet.offsetWidth - room.left)}px`;
  }
}
