import { colour } from "../canvas.js";
import { html, press, refill, setText, toggle } from "../dom.js";

const TONES = 6;

/** A switch and a colour for the layers of each name, and the values of those that are numbers. */
export class Legend {
  element = html("div", { class: "chips", id: "legend" });
  readings = html("div", { id: "readings" });
  #chosen = new Map();
  #seen = new Map(); // so that a mark which comes and goes keeps its switch and its colour

  constructor(changed) {
    this.changed = changed;
  }

  reset() {
    this.#seen.clear();
  }

  shows(layer) {
    return this.#chosen.get(layer.label) ?? !layer.off;
  }

  colourOf = (layer) => colour(layer.alert ? "failure" : this.#seen.get(layer.label).tone);

  update(layers) {
    for (const { label, kind, tone, off } of layers) {
      if (kind === "number" || this.#seen.has(label)) continue;
      const taken = [...this.#seen.values()].filter((each) => each.tone.startsWith("layer")).length;
      this.#seen.set(label, { label, off, tone: tone ?? `layer-${taken % TONES}` });
    }
    const entries = [...this.#seen.values()];
    refill(this.element, entries, () => entries.map((entry) => this.#chip(entry)));
    const numbers = layers.filter((layer) => layer.kind === "number");
    setText(this.readings, numbers.map(({ label, text }) => `${label} ${text}`).join("\n"));
  }

  #chip(entry) {
    const chip = toggle(
      entry.label,
      (down) => {
        this.#chosen.set(entry.label, down);
        this.changed();
      },
      { class: "chip" },
    );
    chip.style.setProperty("--tone", `var(--${entry.tone})`);
    press(chip, this.shows(entry));
    return chip;
  }
}
