// A saved page: one document that holds Plotly and every stop.
import { element } from "../../live/web/dom.js";
import { SavedPlayer, unpacked } from "./saved_player.js";
import { fillWindow } from "./window.js";

/** @import { Saved } from "./saved_player.js" */

/**
 * @param {string} plotly The packed script.
 * @param {Saved} saved
 */
export async function openSavedPage(plotly, saved) {
  document.head.append(element("script", {}, await unpacked(plotly)));
  if (saved.large) document.documentElement.style.fontSize = "20px";
  const { player } = new SavedPlayer(document.body, saved);
  fillWindow(player, () => ({ large: saved.large, reserve: 2 }))();
}
