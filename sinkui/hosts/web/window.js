// Size and keys for a player that is its page's main content. The player itself sees only its own element.
import { keepClicksInOrder } from "./clicks.js";

/** @import { Player } from "../../live/web/player.js" */

/**
 * @typedef {object} Room
 * @property {boolean} large Whether type and lines are for a projector.
 * @property {number} reserve Lines of text to leave beneath the player.
 * @property {number | null} [least] Lines that it needs, if not the usual number.
 * @property {boolean} [shared] Whether the page has other players, so that it takes no keys from outside.
 * @property {number | null} [height] A fixed height, in lines of text.
 */

const [LEAST_LINES, MOST_LINES] = [22, 62];

/**
 * Make the player fill the window, and give it the keys that are pressed outside any player.
 * Returns a function that fits it again at once.
 * @param {Player} player
 * @param {() => Room} room
 */
export function fillWindow(player, room) {
  const { root } = player;
  const listeners = new AbortController();
  const { signal } = listeners;
  const fit = () => {
    if (!root.isConnected) {
      clearInterval(watch);
      return listeners.abort();
    }
    const { large, reserve: usual, least, height } = room();
    const [reserve, most] = player.maximized ? [0.4, Infinity] : [usual, MOST_LINES];
    const line = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    let top = root.getBoundingClientRect().top;
    for (let node = root.parentElement; node; node = node.parentElement) top += node.scrollTop;
    const free = Math.max(
      innerHeight - top - reserve * line,
      (least ?? LEAST_LINES) * line + player.pins.node.offsetHeight,
    );
    root.style.setProperty("--height", `${Math.round(height ? height * line : Math.min(free, most * line))}px`);
    player.restyle(!large ? 1 : innerHeight < 900 ? 1.2 : 1.45);
  };
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    const isMain = !room().shared && (player.feed || player.editable.length); // and not some still charts
    if (isMain && event.target instanceof Element && !event.target.closest(".sl-player")) player.onKey(event);
  };
  keepClicksInOrder(player, signal);
  // What is above the player grows without any event that we could listen to.
  const watch = setInterval(fit, 400);
  window.addEventListener("resize", fit, { signal });
  document.addEventListener("keydown", onKey, { signal });
  return fit;
}
