import { button, html, press } from "../dom.js";

/** Panels that share one card. Each has `name` and `mount`, and may have `wanted(scene)` and an event `opensOn`. */
export const tabs = (panels) => (app, element) => {
  const pages = panels.map((panel) => {
    const page = { ...panel, body: html("div", { class: "page" }), handle: button(panel.name, () => open(page)) };
    panel.mount(app, page.body);
    if (panel.opensOn) app.on(panel.opensOn, () => open(page));
    return page;
  });

  function open(chosen) {
    for (const page of pages) page.body.hidden = !press(page.handle, page === chosen);
  }

  element.append(
    html(
      "nav",
      {},
      pages.map((page) => page.handle),
    ),
    ...pages.map((page) => page.body),
  );
  app.on("scene", () => {
    for (const page of pages) page.handle.hidden = !(page.wanted?.(app.scene) ?? true);
    open(pages.find((page) => !page.handle.hidden));
  });
};
