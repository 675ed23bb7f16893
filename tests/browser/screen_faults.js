// What is wrong on screen inside `scope`: a covered control, a cut number or name, or sideways scroll.
export default (scope) => {
  const faults = new Set();
  const name = (node) => (node.ariaLabel || node.textContent || node.value || node.className).slice(0, 40);
  const shown = (node) =>
    node.checkVisibility({ visibilityProperty: true, opacityProperty: true }) &&
    node.getBoundingClientRect().width > 2 &&
    !node.closest('[inert], [aria-hidden="true"], [data-collapsed="true"], section[aria-expanded="false"]');
  const main = document.querySelector('[data-testid="stMain"]');
  if (main.scrollWidth > main.clientWidth + 1) faults.add("the page scrolls sideways");

  const scrolled = [...document.querySelectorAll("*")].filter((node) => node.scrollTop || node.scrollLeft);
  // Streamlit hides a slider's own input under its thumb.
  const controls = 'button, a, input:not([data-testid="stSlider"] *), [data-testid="stSlider"], select, summary';
  for (const control of [...scope.querySelectorAll(controls)].filter(shown)) {
    if (getComputedStyle(control).pointerEvents === "none" || control.matches(".sl-handle")) continue;
    const covered = () => {
      const { x, y, width, height } = control.getBoundingClientRect();
      const top = document.elementFromPoint(x + width / 2, y + height / 2);
      const own = top && (control.contains(top) || control.closest("label")?.contains(top));
      return own && x >= -1 && x + width <= innerWidth + 1 ? null : (top ?? document.documentElement);
    };
    if (covered()) control.scrollIntoView({ block: "center", inline: "center" });
    if (covered()) faults.add(`covered: ${name(control)}, by ${covered().className}`);
  }
  for (const node of document.querySelectorAll("*")) if (!scrolled.includes(node)) node.scrollTo(0, 0);

  for (const node of [...scope.querySelectorAll(":not(svg *, .katex *)")].filter(shown)) {
    const own = [...node.childNodes].filter((child) => child instanceof Text).map((child) => child.data);
    const words = node.matches('input[type="text"]:not(.sl-name)') ? node.value : own.join("");
    if (!/\d/.test(words) && !(words && node.closest("table"))) continue;
    const box = node.matches("input") || node.clientWidth ? node : node.parentElement;
    const hides = node.matches("input") || /hidden|clip/.test(getComputedStyle(box).overflowX);
    if (hides && box.scrollWidth > box.clientWidth + 1) faults.add(`cut: ${words.slice(0, 60)}`);
  }
  return [...faults];
};
