// A lesson's page in an exported site. Each run is a file of its own, loaded when it is first wanted.
import { SavedPlayer } from "../../hosts/web/saved_player.js";
import { fillWindow } from "../../hosts/web/window.js";
import { element } from "../../live/web/dom.js";
import { Player } from "../../live/web/player.js";

/** @import { Saved } from "../../hosts/web/saved_player.js" */
/** @import { Change, Page } from "../../live/web/protocol.js" */

/**
 * @param {string} address A script that sets `data-stop` on its own element.
 * @returns {Promise<string>}
 */
async function fetchStop(address) {
  const script = element("script", { src: address });
  try {
    await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
    return script.dataset.stop ?? "";
  } finally {
    script.remove();
  }
}

/**
 * Show a form. It needs no solver, so its host only echoes changes.
 * @param {HTMLElement} parent
 * @param {Page} page
 */
function formPlayer(parent, page) {
  let { controls = [] } = page;
  /** @param {Change} change */
  const commit = ({ at, texts }) => {
    controls = controls.map((control) => ({ ...control, text: texts[control.name] ?? control.text }));
    setTimeout(() => player.load({ ...page, controls, heard: at }));
  };
  const player = new Player(
    parent,
    { ask: async () => ({ refused: "This needs the app." }), commit, makesGifs: false },
    false,
  );
  player.load(page);
  return player;
}

/**
 * @param {HTMLElement} parent
 * @param {{ saved: Saved } | { form: Page }} view
 */
export function openLesson(parent, view) {
  const player =
    "saved" in view ? new SavedPlayer(parent, view.saved, fetchStop).player : formPlayer(parent, view.form);
  fillWindow(player, () => ({ large: false, reserve: 2 }))();
}
