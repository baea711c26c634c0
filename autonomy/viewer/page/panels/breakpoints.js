import { button, html, prose, refill } from "../dom.js";

const HINT = "Pause when an expression becomes true. To pause on a node's status, click the node.";

/** The breakpoints of a simulation. */
export function breakpoints(app, element) {
  const list = html("div", { class: "scroll" });
  const text = html("input", { placeholder: "speed > 2 and time > 5", "aria-label": "Expression", required: true });
  const form = html("form", { class: "row", onsubmit: add }, text, html("button", {}, "Add"));
  element.append(list, form);

  async function add(event) {
    event.preventDefault();
    if (await app.act("break_when", { text: text.value })) form.reset();
  }

  const row = ({ id, label }) =>
    html(
      "div",
      { class: "row breakpoint" },
      html("span", {}, prose(label)),
      button("remove", () => app.act("remove_breakpoint", { id }), { class: "link" }),
    );

  app.on("state", () => {
    const all = app.state.breakpoints;
    refill(list, all, () => (all.length ? all.map(row) : [html("p", { class: "faint" }, HINT)]));
  });
}
