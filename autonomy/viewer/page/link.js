const RETRY_MS = 1000;
const SILENCE_MS = 3000;

export class Offline extends Error {}

/** A WebSocket that answers requests in order and reconnects by itself. */
export class Link {
  #waiting = [];
  #socket;

  constructor(token, changed) {
    this.address = `${location.protocol.replace("http", "ws")}//${location.host}/socket?token=${encodeURIComponent(token)}`;
    this.changed = changed;
    this.#connect();
  }

  get open() {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  /** Open, and not waiting long for an answer: a link that is cut without notice still looks open. */
  get sound() {
    return this.open && !(performance.now() - this.#waiting[0]?.since > SILENCE_MS);
  }

  ask(ask, parameters = {}) {
    if (!this.open) return Promise.reject(new Offline("There is no connection, so nothing was sent."));
    this.#socket.send(JSON.stringify({ ask, ...parameters }));
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject, since: performance.now() }));
  }

  #connect() {
    this.#socket = new WebSocket(this.address);
    this.#socket.onopen = () => this.changed();
    this.#socket.onmessage = (event) => {
      const { result, error } = JSON.parse(event.data);
      const { resolve, reject } = this.#waiting.shift();
      if (error) reject(new Error(error));
      else resolve(result);
    };
    this.#socket.onclose = () => {
      for (const { reject } of this.#waiting.splice(0)) reject(new Offline("The connection was lost."));
      this.changed();
      setTimeout(() => this.#connect(), RETRY_MS);
    };
  }
}
