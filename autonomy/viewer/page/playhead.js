import { clamp } from "./gestures.js";

/** Which tick is shown. At the newest tick of a simulation, playing and stepping move the simulation itself. */
export class Playhead {
  at = null; // null follows the newest tick
  pace = 1; // 0 is as fast as it can
  #playing = false;
  #then = 0;

  constructor(app) {
    this.app = app;
  }

  get moving() {
    return this.at === null ? this.app.state?.phase === "running" : this.#playing;
  }

  get #steers() {
    return this.at === null && this.app.scene.can.debug && this.app.state.phase !== "ended";
  }

  get #shown() {
    return Math.floor(this.at ?? this.app.state.count - 1);
  }

  reset() {
    this.at = this.app.scene.mode === "recording" ? 0 : null;
    this.#playing = false;
  }

  /** The tick to ask for now. */
  advance() {
    const now = performance.now();
    if (this.#playing) {
      this.at += ((now - this.#then) / 1000) * (this.pace || 50) * this.app.scene.vehicle.rate;
      if (this.at >= this.app.state.count - 1) this.follow();
    }
    this.#then = now;
    return this.at === null ? null : Math.floor(this.at);
  }

  follow() {
    this.at = null;
    this.#playing = false;
    this.app.refresh();
  }

  seek(tick) {
    const { first, count, phase } = this.app.state;
    if (!count) return;
    if (this.app.scene.can.debug && phase === "running") this.app.act("pause");
    this.follow();
    if (tick < count - 1) this.at = clamp(Math.round(tick), first, count - 1);
  }

  toggle() {
    if (this.#steers) this.app.act(this.moving ? "pause" : "resume");
    else if (this.at === null) this.#leaveNewest();
    else this.#playing = !this.#playing;
    this.#then = performance.now();
    this.app.refresh();
  }

  step(by) {
    if (by > 0 && this.#steers) this.app.act("step");
    else this.seek(this.#shown + by);
  }

  /** To where the selected node's status changes next, or else anything does. */
  async jump(direction) {
    const node = this.app.draft ? null : this.app.selection;
    const tick = await this.app.ask("change", { at: this.#shown, direction, node });
    if (tick === null) this.app.emit("notice", `Nothing changes ${direction > 0 ? "after" : "before"} this tick.`);
    else if (tick !== undefined) this.seek(tick);
  }

  setPace(pace) {
    this.pace = pace;
    if (this.app.scene.can.debug) this.app.act("pace", { pace });
  }

  #leaveNewest() {
    const { first, count, phase } = this.app.state;
    this.#playing = phase !== "running" && count > 0;
    if (count) this.at = this.#playing ? first : count - 1;
  }
}
