import { html } from "../dom.js";

const INDENT = "  ";
const TOKENS =
  /(?<comment>(?<=^|\s)#.*)|(?<quoted>"[^"]*"|'[^']*')|(?<binding>\$\w+)|(?<key>\w+(?=:(?:\s|$)))|(?<number>(?<![\w.])-?\d+(?:\.\d+)?\b)/g;

const indentOf = (line) => line.match(/^ */)[0];

function highlighted(line) {
  const parts = [];
  let from = 0;
  for (const { 0: text, index, groups } of line.matchAll(TOKENS)) {
    parts.push(
      line.slice(from, index),
      html("span", { class: Object.keys(groups).find((name) => groups[name]) }, text),
    );
    from = index + text.length;
  }
  return html("div", {}, parts, line.slice(from));
}

/** A plain textarea, so that undo and selection are the browser's, over a coloured copy with numbered lines. */
export class CodeArea {
  #lines = html("div", { class: "lines", "aria-hidden": "true" });
  #input = html("textarea", { spellcheck: "false", autocapitalize: "off", wrap: "off", "aria-label": "YAML text" });
  element = html("div", { class: "code" }, html("div", {}, this.#lines, this.#input));

  constructor(edited) {
    this.#input.addEventListener("input", () => {
      this.#paint();
      edited(this.#input.value);
    });
    this.#input.addEventListener("keydown", (event) => {
      const typed = { Tab: INDENT, Enter: `\n${indentOf(this.#lineBeforeCaret())}` }[event.key];
      if (!typed || event.shiftKey || event.isComposing || this.#input.readOnly) return;
      event.preventDefault();
      this.#type(typed);
    });
  }

  show(text, editable) {
    if (this.#input.value !== text) this.#input.value = text;
    this.#input.readOnly = !editable;
    this.#paint();
  }

  mark(problems) {
    for (const line of this.#lines.children) line.classList.remove("error", "warning");
    for (const { place, warning } of problems) this.#line(place.line)?.classList.add(warning ? "warning" : "error");
  }

  goTo(number) {
    this.#lines.querySelector(".here")?.classList.remove("here");
    const line = this.#line(number);
    line?.classList.add("here");
    if (line) this.element.scrollTo({ top: line.offsetTop - this.element.clientHeight / 2, left: 0 });
  }

  /** As an item of a list, below the caret's line and indented like it. */
  insertLine(text) {
    const { value, selectionStart } = this.#input;
    const end = (value + "\n").indexOf("\n", selectionStart);
    this.#input.setSelectionRange(end, end);
    const line = this.#lineBeforeCaret();
    const deeper = line.trimEnd().endsWith(":") ? INDENT.repeat(line.includes("- ") ? 2 : 1) : "";
    this.#type(`${line.trim() ? `\n${indentOf(line)}${deeper}` : ""}- ${text}`);
  }

  #line(number) {
    return this.#lines.children[Math.min(number ?? 1, this.#lines.children.length) - 1];
  }

  #lineBeforeCaret() {
    return this.#input.value.slice(0, this.#input.selectionStart).split("\n").at(-1);
  }

  #type(text) {
    this.#input.focus();
    // Deprecated, and still the only way to insert text that undo knows of.
    document.execCommand("insertText", false, text);
  }

  #paint() {
    const lines = this.#input.value.split("\n");
    const rows = this.#lines.children;
    while (rows.length > lines.length) rows[lines.length].remove();
    lines.forEach((line, i) => {
      if (!rows[i]) this.#lines.append(highlighted(line));
      else if (rows[i].textContent !== line) rows[i].replaceWith(highlighted(line));
    });
  }
}
