import { html } from "./dom.js";

const colours = new Map();
const scheme = matchMedia("(prefers-color-scheme: dark)");
scheme.addEventListener("change", () => colours.clear());

/** A colour of the theme, by the name of its CSS variable. */
export function colour(name) {
  if (!colours.has(name)) colours.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`).trim());
  return colours.get(name);
}

export const FONT = "11px system-ui, Helvetica, Arial, sans-serif";

/** A canvas that is sharp at any size. `redraw` has `paint(context, width, height)` called once before the next frame. */
export function surface(paint, attributes = {}) {
  const element = html("canvas", attributes);
  let due = false;

  function draw() {
    due = false;
    const { clientWidth: width, clientHeight: height } = element;
    if (!width || !height) return;
    const [columns, rows] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (element.width !== columns || element.height !== rows) Object.assign(element, { width: columns, height: rows });
    const context = element.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    context.font = FONT;
    paint(context, width, height);
  }

  function redraw() {
    if (!due) requestAnimationFrame(draw);
    due = true;
  }

  new ResizeObserver(redraw).observe(element);
  scheme.addEventListener("change", redraw);
  return { element, redraw };
}

/** The smallest of 1, 2, 5, 10, 20, … times a power of ten that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}
