import { Link } from "./link.js";
import { Playhead } from "./playhead.js";
import { Layers } from "./world/layers.js";

const MOVING_MS = 40;
const RESTING_MS = 250;

/**
 * What the panels share. They listen with `on` for:
 * scene (another tree or run), state (every answer), frame (another tick), selection, draft, reveal, plot, notice.
 *
 * The page asks for one frame at a time, so a slow browser gets fewer of them and nothing queues for it.
 */
export class App {
  scene = null;
  state = null;
  frame = null;
  draft = null; // the tree of edited text that has not been run
  selection = null;
  layers = new Layers();
  playhead = new Playhead(this);
  #listeners = new Map();
  #wake = () => {};
  #woken = false;

  constructor(token) {
    this.reads = new Link(token, () => this.#linkChanged());
    // Its own socket, so that the stop button never waits behind a picture.
    this.actions = new Link(token, () => this.emit("link"));
  }

  /** The tree that is drawn: its `nodes`, the `docs` of their kinds, and its `files`. */
  get tree() {
    return this.draft ?? this.scene;
  }

  get nodes() {
    return this.tree.nodes;
  }

  on(events, listener) {
    for (const event of events.split(" "))
      this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
  }

  emit(event, detail) {
    for (const listener of this.#listeners.get(event) ?? []) listener(detail);
  }

  /** The server's answer, or undefined once the user has been told why there is none. */
  ask(name, parameters) {
    return this.reads.ask(name, parameters).catch((error) => this.emit("notice", error.message));
  }

  /** Change something. Resolves to whether it was accepted. */
  async act(name, parameters) {
    try {
      await this.actions.ask(name, parameters);
      return true;
    } catch (error) {
      this.emit("notice", error.message);
      return false;
    } finally {
      this.refresh();
    }
  }

  select(node) {
    this.selection = node;
    this.emit("selection");
  }

  showDraft(tree) {
    if (tree === null && this.draft === null) return;
    this.draft = tree;
    this.selection = null;
    this.emit("draft");
  }

  refresh() {
    this.#woken = true;
    this.#wake();
  }

  async run() {
    for (;;) {
      const began = performance.now();
      this.#woken = false;
      if (this.reads.open) await this.#update();
      const pause = (this.playhead.moving ? MOVING_MS : RESTING_MS) - (performance.now() - began);
      await new Promise((resolve) => {
        this.#wake = resolve;
        setTimeout(resolve, this.#woken ? 0 : pause);
      });
    }
  }

  async #update() {
    const answer = await this.ask("frame", { at: this.playhead.advance() });
    if (!answer) return;
    if (answer.scene) await this.#begin(answer.scene);
    this.state = answer.state;
    if (answer.frame) {
      await this.layers.take("frame", answer.frame.layers);
      this.frame = answer.frame;
    }
    if (answer.scene) this.emit("scene");
    this.emit("state");
    if (answer.frame) this.emit("frame");
  }

  async #begin(scene) {
    await this.layers.take("frame", []);
    await this.layers.take("world", scene.layers);
    Object.assign(this, { scene, frame: null, draft: null, selection: null });
    this.playhead.reset();
    this.refresh();
  }

  #linkChanged() {
    this.emit("link");
    this.refresh();
  }
}
