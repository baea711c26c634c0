import { prose } from "../dom.js";

const SHOWN_MS = 6000;

/** A message that passes. */
export function notice(app, element) {
  let timer;
  app.on("notice", (text) => {
    element.replaceChildren(...prose(text));
    element.hidden = false;
    clearTimeout(timer);
    timer = setTimeout(() => (element.hidden = true), SHOWN_MS);
  });
  element.addEventListener("click", () => (element.hidden = true));
}
