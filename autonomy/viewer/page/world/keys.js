import { button, html, press, typing } from "../dom.js";

const REPEAT_MS = 80;
const KEYS = {
  ArrowUp: "↑",
  KeyW: "↑",
  ArrowLeft: "←",
  KeyA: "←",
  ArrowDown: "↓",
  KeyS: "↓",
  ArrowRight: "→",
  KeyD: "→",
};
const NAMES = { "↑": "Forward", "←": "Left", "↓": "Back", "→": "Right" };

/**
 * Hold-to-drive keys, on the keyboard and on the screen. Each message holds for a moment only, and the next is sent
 * when the last was answered, so a lost link or a frozen page ends the driving and nothing is delivered late in bulk.
 */
export function drivingKeys(app) {
  const held = new Set();
  let sending = false;
  const pads = Object.entries(NAMES).map(([key, name]) =>
    button(key, () => {}, {
      "aria-label": name,
      onpointerdown: () => hold(key, true),
      onpointerup: () => hold(key, false),
      onpointerleave: () => hold(key, false),
      onpointercancel: () => hold(key, false),
      oncontextmenu: (event) => event.preventDefault(),
    }),
  );
  const element = html("div", { id: "keys", hidden: true }, pads);

  function hold(key, down) {
    if (down) held.add(key);
    else held.delete(key);
    for (const pad of pads) press(pad, held.has(pad.textContent));
    if (held.size && !sending) send();
  }

  async function send() {
    sending = true;
    while (held.size && !element.hidden) {
      const axis = (plus, minus) => held.has(plus) - held.has(minus);
      if (!(await app.act("teleop", { forward: axis("↑", "↓"), left: axis("←", "→") }))) releaseAll();
      await new Promise((resolve) => setTimeout(resolve, REPEAT_MS));
    }
    releaseAll();
    await app.act("teleop", { forward: 0, left: 0 });
    sending = false;
    if (held.size) send();
  }

  function releaseAll() {
    for (const key of [...held]) hold(key, false);
  }

  addEventListener("keydown", (event) => {
    // While Meta is down, macOS reports no key's release.
    if (event.metaKey || event.ctrlKey) releaseAll();
    else if (event.code in KEYS && !element.hidden && !typing(event)) {
      event.preventDefault();
      if (!event.repeat) hold(KEYS[event.code], true);
    }
  });
  addEventListener("keyup", (event) => event.code in KEYS && hold(KEYS[event.code], false));
  addEventListener("blur", releaseAll);
  document.addEventListener("visibilitychange", releaseAll);
  return element;
}
