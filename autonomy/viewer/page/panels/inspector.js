import { button, html, press, prose, refill } from "../dom.js";
import { noteOf, statusOf } from "../status.js";

const RESULTS = ["running", "success", "failure"];

/** The selected node: what it is and what it says; in a simulation, its breakpoints and its forced result. */
export function inspector(app, element) {
  const [head, now, controls, about] = ["head", "now", "controls", "about"].map((name) => html("div", { class: name }));
  element.classList.add("inspector");
  element.append(head, now, controls, about);

  function choices(label, isChosen, choose) {
    const buttons = RESULTS.map((status) => {
      const each = button(status, () => choose(status), { "aria-label": `${label} ${status}` });
      press(each, isChosen(status));
      return each;
    });
    return html(
      "div",
      { class: "row" },
      html("span", { class: "faint" }, label),
      html("div", { class: "group" }, buttons),
    );
  }

  function debugging(node) {
    const set = (status) => app.state.breakpoints.find((each) => each.node === node && each.status === status);
    const forced = (status) => app.state.forced[node] === status;
    return [
      choices(
        "Break on",
        (status) => set(status) !== undefined,
        (status) =>
          set(status)
            ? app.act("remove_breakpoint", { id: set(status).id })
            : app.act("break_on_status", { node, status }),
      ),
      choices("Force", forced, (status) => app.act("force", { node, status: forced(status) ? null : status })),
    ];
  }

  function show() {
    const number = app.selection;
    const node = app.nodes[number];
    const which = [app.state.generation, node];
    refill(head, which, () =>
      node
        ? [html("b", {}, node.name), button(node.place.label, () => app.emit("reveal", node.place), { class: "link" })]
        : [html("span", { class: "faint" }, "Click a node in the tree.")],
    );
    const [status, note] = node ? [statusOf(app, number), noteOf(app, number)] : [];
    refill(now, [status, note], () =>
      node ? [html("span", { class: `badge ${status}` }, status), " ", prose(note)] : [],
    );
    const active = node && app.scene.can.debug && !app.draft;
    refill(controls, [which, active, app.state.breakpoints, app.state.forced], () => (active ? debugging(number) : []));
    refill(about, which, () =>
      node
        ? [
            html("p", {}, html("code", {}, node.kind), " ", node.detail),
            html("p", { class: "faint" }, prose(app.tree.docs[node.kind] ?? "")),
          ]
        : [],
    );
  }

  app.on("state selection draft", show);
}
