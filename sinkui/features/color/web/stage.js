import { button } from "../../../live/web/widgets.js";

/** @import { Player } from "../../../live/web/player.js" */

/** On a projector and in full screen, the photo takes the room of the gaps and the solver's controls. */
export class Stage {
  large = false;
  listeners = new AbortController();

  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    const title = "Show the gaps and the solver's controls";
    this.details = button({ class: "sl-details", title, "aria-pressed": false }, "Details");
    this.details.onclick = () => {
      this.details.ariaPressed = String(this.details.ariaPressed !== "true");
      this.update();
    };
    player.saveMenu.node.before(this.details);
    for (const change of ["fullscreenchange", "resize"]) {
      window.addEventListener(change, () => requestAnimationFrame(() => this.update()), this.listeners);
    }
  }

  /** @param {HTMLElement} picture A phone has room for nothing else. */
  toggleFullScreen(picture) {
    const { host, root } = this.player;
    if (document.fullscreenElement) document.exitFullscreen();
    else if (root.classList.contains("sl-narrow")) picture.requestFullscreen();
    else (host.screen ?? root).requestFullscreen();
  }

  update() {
    if (this.listeners.signal.aborted) return;
    const { root, page, map } = this.player;
    this.player.fitWidth();
    const wanted = (this.large && !map.open) || document.fullscreenElement;
    this.details.hidden = !wanted || root.classList.contains("sl-narrow");
    this.mark(!this.details.hidden && this.details.ariaPressed !== "true");
    root.classList.toggle("sl-taught", Boolean(page?.lesson)); // a lesson asks for its sliders
  }

  /** @param {boolean} staged The page around the player makes room too. */
  mark(staged) {
    this.player.maximized = staged;
    this.player.root.classList.toggle("sl-staged", staged);
    this.player.host.screen?.classList.toggle("sl-has-stage", staged);
  }

  remove() {
    this.listeners.abort();
    this.details.remove();
    this.mark(false);
  }
}
