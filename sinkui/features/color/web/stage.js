import { button } from "../../../live/web/widgets.js";

/** @import { Player } from "../../../live/web/player.js" */

const LEAST_CLOUD_PX = 170;

/** The layout for a projector or full screen: a large photo, with no gaps or solver's controls. */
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
    this.pickers = new ResizeObserver(() => this.leaveRoom());
    for (const change of ["fullscreenchange", "resize"]) {
      window.addEventListener(change, () => requestAnimationFrame(() => this.update()), this.listeners);
    }
  }

  /** @param {HTMLElement} picture All that a phone shows. */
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
    const wanted = (this.large && !map.open && !page?.brief) || document.fullscreenElement;
    this.details.hidden = !wanted || root.classList.contains("sl-narrow");
    this.mark(!this.details.hidden && this.details.ariaPressed !== "true");
    this.pickers.disconnect();
    for (const tiles of this.thumbnails()) this.pickers.observe(tiles);
    root.classList.toggle("sl-taught", Boolean(page?.lesson)); // a lesson asks for its sliders
  }

  /** @param {Element} picture Does the page's sidebar lie over it, as on a phone? */
  isUnderDrawer(picture) {
    const sidebar = this.player.host.screen?.querySelector("[data-testid=stSidebar]");
    return (sidebar?.getBoundingClientRect().right ?? 0) > picture.getBoundingClientRect().left + 1;
  }

  /** The page's groups of thumbnails, which share their column with the cloud. */
  thumbnails() {
    return [...(this.player.host.screen?.querySelectorAll("[class*=st-key-tiles-]") ?? [])];
  }

  /** Tell the style sheet where the thumbnails end. They grow with each photo from the room. */
  leaveRoom() {
    const [last, { screen }] = [this.thumbnails().at(-1), this.player.host];
    if (!last || !screen) return;
    const scrolled = last.closest("[data-testid=stSidebarContent]")?.scrollTop ?? 0;
    const end = Math.ceil(last.getBoundingClientRect().bottom + scrolled) + 8;
    screen.style.setProperty("--pickers", `${end}px`);
    screen.classList.toggle("sl-no-cloud", innerHeight - end < LEAST_CLOUD_PX);
  }

  /** @param {boolean} staged Whether the player and its page are staged. */
  mark(staged) {
    this.player.maximized = staged;
    this.player.root.classList.toggle("sl-staged", staged);
    this.player.host.screen?.classList.toggle("sl-has-stage", staged);
  }

  remove() {
    this.listeners.abort();
    this.details.remove();
    this.pickers.disconnect();
    this.mark(false);
  }
}
