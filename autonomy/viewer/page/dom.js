// Elements are built here and nowhere else, and words only ever become text nodes.
const SVG = "http://www.w3.org/2000/svg";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(SVG, tag), attributes, children);

export const button = (label, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, label);

/** A button that stays down. `changed` hears whether it is. */
export function toggle(label, changed, attributes = {}) {
  const element = button(label, () => changed(press(element, !pressed(element))), {
    "aria-pressed": "false",
    ...attributes,
  });
  return element;
}

export const pressed = (element) => element.getAttribute("aria-pressed") === "true";

export function press(element, down) {
  element.setAttribute("aria-pressed", String(down));
  return down;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Fill `element` anew only when `key` has changed, so that a click or a selection in it survives a frame. */
export function refill(element, key, children) {
  const text = JSON.stringify(key);
  if (element.filledFor === text) return;
  element.filledFor = text;
  element.replaceChildren(
    ...children()
      .flat()
      .filter((child) => child),
  );
}

/** Words in which `backticks` mark code. */
export const prose = (text) => text.split("`").map((part, i) => (i % 2 ? html("code", {}, part) : part));

export const typing = (event) => event.target.matches?.("input, textarea, select") ?? false;
