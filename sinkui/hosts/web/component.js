// The player's Streamlit component, called whenever its data or theme changes.

/** @param {{ plotly: string, player: string }} addresses */
async function loadScripts({ plotly, player }) {
  const script = Object.assign(document.createElement("script"), { src: plotly });
  const charts = new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  return (await Promise.all([import(new URL(player, document.baseURI).href), charts]))[0];
}

/** @param {{ data: any, parentElement: any, setStateValue: (name: string, value: unknown) => void }} component */
export default function ({ data, parentElement, setStateValue }) {
  const shared = /** @type {any} */ (window);
  parentElement.latest = data;
  shared.sinkhornLabPlayer ??= loadScripts(data.scripts);
  shared.sinkhornLabPlayer.then(
    (/** @type {typeof import("./server.js")} */ { mount }) => {
      if (parentElement.isConnected && parentElement.latest === data) mount(parentElement, data, setStateValue);
    },
    () => {
      shared.sinkhornLabPlayer = null;
      parentElement.textContent = "The charts could not be loaded. Reload the page.";
    },
  );
}
