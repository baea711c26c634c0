import { button, html, prose } from "../dom.js";

/** Every node that a tree can use, with its docs. `insert` gets the YAML of the one that is chosen. */
export function palette(app, insert) {
  const search = html("input", {
    type: "search",
    placeholder: "Search the nodes",
    "aria-label": "Search the nodes",
    oninput: list,
  });
  const entries = html("div", { class: "scroll" });
  const element = html("div", { id: "palette", hidden: true }, search, entries);
  let nodes = null;

  const entry = ({ kind, doc, parameters, yaml }) =>
    html(
      "details",
      { "data-kind": kind },
      html(
        "summary",
        {},
        html("b", {}, kind),
        html("span", { class: "faint" }, doc.split("\n")[0].replaceAll("`", "")),
      ),
      html("p", {}, prose(doc)),
      parameters.map(({ name, about }) => html("p", { class: "faint" }, html("code", {}, name), " ", prose(about))),
      button("Insert", () => insert(yaml)),
    );

  function list() {
    const words = search.value.trim().toLowerCase();
    const named = (node) => node.kind.includes(words);
    const found = (nodes ?? []).filter((node) => named(node) || node.doc.toLowerCase().includes(words));
    entries.replaceChildren(...found.sort((a, b) => named(b) - named(a)).map(entry));
  }

  async function show(visible) {
    element.hidden = !visible;
    if (!visible) return;
    nodes ??= await app.ask("palette");
    list();
  }

  return { element, show };
}
