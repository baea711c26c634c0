import { button, html, refill, setText } from "../dom.js";

/** Every key at the tick shown. A number can be plotted, and in a simulation a value changed. */
export function blackboard(app, element) {
  const table = html("table");
  const key = html("input", { placeholder: "key", "aria-label": "Key", required: true, size: 10 });
  const value = html("input", { placeholder: "new value, as YAML", "aria-label": "New value", required: true });
  const form = html("form", { class: "row", onsubmit: set }, key, value, html("button", {}, "Set"));
  element.append(html("div", { class: "scroll" }, table), form);

  async function set(event) {
    event.preventDefault();
    if (await app.act("set", { key: key.value.trim(), text: value.value })) form.reset();
  }

  function choose(name) {
    key.value = name;
    value.focus();
  }

  const row = (entry) =>
    html(
      "tr",
      { "data-key": entry.key },
      html("th", { title: entry.key, onclick: () => choose(entry.key) }, entry.label),
      html(
        "td",
        {},
        entry.numeric && button("plot", () => app.emit("plot", `$${entry.key}`), { class: "link" }),
        html("span"),
      ),
    );

  app.on("scene frame", () => {
    const entries = app.frame?.blackboard ?? [];
    form.hidden = !app.scene.can.debug;
    refill(
      table,
      entries.map((entry) => [entry.key, entry.numeric]),
      () => entries.map(row),
    );
    entries.forEach((entry, i) => {
      const cell = table.children[i].children[1];
      setText(cell.lastChild, entry.text);
      cell.title = entry.text;
      cell.classList.toggle("written", entry.written);
    });
  });
}
