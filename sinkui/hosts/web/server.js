// The player's host in the app: it asks over HTTP, and commits changes through Streamlit.
import { Player } from "../../live/web/player.js";
import { fillWindow } from "./window.js";

/** @import { Answer, Change, Page, Request } from "../../live/web/protocol.js" */
/** @import { Room } from "./window.js" */

// A request that a sleeping laptop cut off can hang for many minutes.
const PATIENCE_MS = 30_000;
const FILE_PATIENCE_MS = 300_000;
// With these a proxy says that the server is away or busy. Any other error will not pass by itself.
const AWAY = [408, 429, 502, 503, 504];

/**
 * @param {Request} request
 * @returns {Promise<Answer>}
 */
async function ask({ token, ...request }) {
  const signal = AbortSignal.timeout(["download", "gif"].includes(request.type) ? FILE_PATIENCE_MS : PATIENCE_MS);
  const headers = { "Content-Type": "application/json" };
  try {
    const response = await fetch(`live/runs/${token}`, {
      method: "POST",
      body: JSON.stringify(request),
      headers,
      signal,
    });
    if (AWAY.includes(response.status)) return { unreachable: true };
    if (!response.ok) {
      const { failed } = await response.json().catch(() => ({}));
      return { failed: failed ?? `The server answered with error ${response.status}. Reload the page to try again.` };
    }
    const fileName = response.headers.get("Content-Disposition")?.match(/filename="(.*)"/)?.[1];
    if (!fileName) return await response.json();
    const data = await response.blob();
    return { fileName, mediaType: data.type, data };
  } catch {
    return { unreachable: true };
  }
}

/**
 * Show a page in Streamlit's element. The player that is there already is kept.
 * @param {HTMLElement & { player?: Player, latest: Room, fit?: () => void }} parent
 * @param {Page} page
 * @param {(name: string, value: unknown) => void} setStateValue
 */
export function mount(parent, page, setStateValue) {
  /** @param {Change} change */
  const commit = (change) => setStateValue("committed", change);
  if (!parent.player?.root.isConnected) {
    const player = new Player(
      parent,
      { ask, commit, makesGifs: true, screen: document.documentElement },
      "run" in page,
    );
    [parent.player, parent.fit] = [player, fillWindow(player, () => parent.latest)];
  }
  parent.player.host.commit = commit;
  parent.fit?.();
  parent.player.load(page);
}
