import { element, pause, setText } from "./dom.js";
import { button } from "./widgets.js";

/** @import { Answer, Host, Request } from "./protocol.js" */

/** One file that is being made, with its progress bar. Each step throws if it has been cancelled. */
export class Task {
  bar = element("progress", { "aria-label": "Progress" });
  words = element("span");
  cancelled = false;

  /** @param {Host} host */
  constructor(host) {
    this.host = host;
    const cancel = button({ onclick: () => this.cancel() }, "Cancel");
    this.node = element("div", { class: "sl-task" }, this.words, this.bar, cancel);
  }

  cancel() {
    this.cancelled = true;
    this.node.remove();
  }

  /**
   * @param {number | null} done Progress from 0 to 1, if known.
   * @param {string} doing
   */
  report(done, doing) {
    if (this.cancelled) throw new Error("Cancelled.");
    if (done === null) this.bar.removeAttribute("value");
    else this.bar.value = done;
    setText(this.words, `${doing}…`);
  }

  /**
   * @param {() => boolean} condition
   * @param {string} doing
   * @param {() => string} problem Says why the condition may never hold.
   */
  async until(condition, doing, problem) {
    while (!condition()) {
      if (problem()) throw new Error(problem());
      this.report(null, doing);
      await pause(50);
    }
  }

  /** @param {Request} request */
  async ask(request) {
    return this.checked(await this.host.ask(request));
  }

  /** @param {Answer} answer An answer, thrown if a failure. */
  checked(answer) {
    if (this.cancelled) throw new Error("Cancelled.");
    if ("refused" in answer) throw new Error(answer.refused);
    if ("failed" in answer) throw new Error(answer.failed);
    if ("unreachable" in answer) throw new Error("The server is not answering, so nothing was saved.");
    return answer;
  }
}
