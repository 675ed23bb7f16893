// A click in the app that comes just after a change in the player must not overtake that change.
import { pause } from "../../live/web/dom.js";

/** @import { Player } from "../../live/web/player.js" */

// These act on the page as it was last drawn, and Streamlit drops a change that is still on its way.
const DOWNLOAD = "[data-testid=stDownloadButton] button";
const NEED_THE_CHANGE = `a[data-testid=stTopNavLink], a[data-testid=stSidebarNavLink], ${DOWNLOAD}`;
const PATIENCE_MS = 4000; // a browser lets a script download for about five seconds after a click

/**
 * @param {Player} player
 * @param {AbortSignal} signal Ends the listening.
 */
export function keepClicksInOrder({ root, changes }, signal) {
  const options = { capture: true, signal };
  let sentBefore = changes.commits;
  const isRunning = () => document.querySelector("[data-test-script-state=notRunning]") === null;

  /** @param {MouseEvent} event */
  const onClick = async (event) => {
    if (event.composedPath().includes(root)) return;
    changes.hurry();
    const pressed = event.target instanceof Element && event.target.closest(NEED_THE_CHANGE);
    if (!pressed || !event.isTrusted || event.ctrlKey || event.metaKey) return;
    if (changes.sent === null && changes.commits === sentBefore) return;
    event.preventDefault();
    event.stopPropagation();
    const end = performance.now() + PATIENCE_MS;
    const isEarly = () => changes.sent !== null || (pressed.matches(DOWNLOAD) && isRunning());
    while (isEarly() && performance.now() < end) await pause(30);
    const again = [...document.querySelectorAll(NEED_THE_CHANGE)].find(
      (each) => each.textContent === pressed.textContent,
    );
    if (again instanceof HTMLElement) again.click();
  };
  /** A field's change comes as the press takes the focus from it. */
  const onPress = () => {
    sentBefore = changes.commits;
  };
  document.addEventListener("pointerdown", onPress, options);
  document.addEventListener("pointerup", (event) => event.composedPath().includes(root) || changes.hurry(), options);
  document.addEventListener("click", onClick, options);
}
