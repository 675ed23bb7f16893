// Undo and Redo, for everything that is edited in the player.
import { button } from "./widgets.js";

/** One subject's undo and redo stacks. */
class History {
  /** @type {string[]} */
  past = [];
  /** @type {string[]} */
  future = [];
  /** @type {string | null} */
  now = null;
  changedAt = 0;

  /** @param {string} text */
  record(text) {
    if (this.now !== null && this.now !== text) {
      this.past.push(this.now);
      [this.future, this.changedAt] = [[], performance.now()];
    }
    this.now = text;
  }

  /**
   * Undo or redo. Returns the new text, or null at the end.
   * @param {boolean} forward
   */
  step(forward) {
    const [from, to] = forward ? [this.future, this.past] : [this.past, this.future];
    const text = from.pop();
    if (text === undefined || this.now === null) return null;
    to.push(this.now);
    this.now = text;
    return text;
  }

  clear() {
    [this.past, this.future, this.now] = [[], [], null];
  }
}

/** @type {Map<string, History>} Histories by subject. They outlive a change of tab, problem or page. */
const histories = new Map();

/** @param {string} subject What is edited: usually a control's name. */
export function historyOf(subject) {
  const history = histories.get(subject) ?? new History();
  histories.set(subject, history);
  return history;
}

/** An editor's Undo and Redo. */
export class UndoButtons {
  needsFocus = false; // for keys, if the buttons are not shown

  /**
   * @param {() => string} subject Gives the history's current key.
   * @param {(text: string) => void} restore
   */
  constructor(subject, restore) {
    this.subject = subject;
    this.restore = restore;
    this.undo = button({ title: "Undo (Ctrl+Z)", onclick: () => this.step(false) }, "Undo");
    this.redo = button({ title: "Redo (Ctrl+Shift+Z)", onclick: () => this.step(true) }, "Redo");
  }

  get history() {
    return historyOf(this.subject());
  }

  /** @param {string} text */
  record(text) {
    this.history.record(text);
    this.draw();
  }

  /** @param {boolean} forward */
  step(forward) {
    const text = this.history.step(forward);
    if (text !== null) this.restore(text);
    this.draw();
  }

  draw() {
    const { past, future } = this.history;
    [this.undo.disabled, this.redo.disabled] = [!past.length, !future.length];
  }
}

/**
 * Send an undo or redo key to the focused editor on screen, or else to the one last used.
 * @param {KeyboardEvent} event
 * @param {import("./panel.js").Panel[]} panels
 */
export function undoByKey(event, panels) {
  const { target, ctrlKey, metaKey, altKey, shiftKey } = event;
  const key = event.key.toLowerCase();
  if (!(target instanceof Element) || !(ctrlKey || metaKey) || altKey || (key !== "z" && key !== "y")) return;
  const focused = panels.find((panel) => panel.node.contains(target))?.undoButtons;
  const isText = target.matches("textarea, input:not([type=range], [type=checkbox], [type=radio])");
  // What is still being typed is the browser's to undo.
  if (isText && !(focused && target instanceof HTMLInputElement && target.value === target.defaultValue)) return;
  const offered = panels.flatMap((panel) => panel.undoButtons ?? []).filter((each) => !each.needsFocus);
  const buttons = focused ?? offered.sort((a, b) => b.history.changedAt - a.history.changedAt)[0];
  event.preventDefault(); // or the browser would undo the last typing, in whatever field
  buttons?.step(key === "y" || shiftKey);
}
