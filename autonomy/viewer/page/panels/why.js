import { button, html, prose, refill, setText } from "../dom.js";

/** The sentence on who commands the vehicle. A node's name in it leads to its line of YAML. */
export function why(app, element) {
  const sentence = html("p", { id: "sentence" });
  const news = html("p", { id: "news" });
  const speed = html("b");
  element.append(
    html("span", { class: "tag" }, "Why"),
    html("div", { class: "words" }, sentence, news),
    html("div", { class: "speed" }, speed),
  );

  function link(number) {
    const { name, place } = app.scene.nodes[number];
    const reveal = () => {
      if (!app.draft) app.select(number);
      app.emit("reveal", place);
    };
    return button(name, reveal, { class: "node", title: place.label });
  }

  app.on("state", () => {
    const { mood, parts } = app.frame?.why ?? { mood: "idle", parts: [{ text: app.scene.doc, node: null }] };
    element.dataset.mood = mood;
    // Only the words are replaced while the names stay, so that a link can be clicked as the numbers run.
    refill(sentence, [app.state.generation, parts.map((part) => part.node)], () =>
      parts.map((part) => (part.node === null ? html("span") : link(part.node))),
    );
    parts.forEach((part, i) => part.node === null && refill(sentence.children[i], part.text, () => prose(part.text)));
    refill(news, app.state.news, () => prose(app.state.news));
    setText(speed, app.frame ? `${(app.frame.speed ?? 0).toFixed(1)} m/s` : "");
  });
}
