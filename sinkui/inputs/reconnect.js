// Reloads the page if the server has lost its session; see reconnect.py. One observer serves all of a tab's pages.

const STATE = "data-test-connection-state";

/** @param {{ data: { address: string, mark: string } }} component */
export default function ({ data }) {
  const shared = /** @type {any} */ (window);
  const app = document.querySelector(`[${STATE}]`);
  if (shared.sinkhornLabWatched || !app) return;
  shared.sinkhornLabWatched = true;
  const connected = () => app.getAttribute(STATE) === "CONNECTED";
  const check = async () => {
    if (!connected()) return;
    const answer = await fetch(data.address)
      .then((response) => response.json())
      .catch(() => null);
    if (!answer) setTimeout(check, 2000);
    else if (!answer.known && connected()) {
      const link = new URL(location.href);
      link.searchParams.set(data.mark, "1");
      location.replace(link);
    }
  };
  // The server finds the old session just after it has accepted the connection.
  new MutationObserver(() => setTimeout(check, 300)).observe(app, { attributeFilter: [STATE] });
}
