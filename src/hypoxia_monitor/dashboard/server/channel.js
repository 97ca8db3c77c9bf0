// A websocket that is opened again when it closes or falls silent.

/** @import { Message } from "../protocol.js" */

const RETRY_MS = 500;
// A pulled cable closes nothing. This is longer than the alarm's wait, so a slow link can recover.
const SILENT_MS = 4000;

export class Channel {
  /** @type {WebSocket | null} */
  #socket = null;
  #activeAt = -Infinity;
  #onMessage;
  #onClose;

  /**
   * @param {(message: Message) => void} onMessage
   * @param {() => void} [onClose] The other side closed it, or it could not be opened.
   */
  constructor(onMessage, onClose) {
    this.#onMessage = onMessage;
    this.#onClose = onClose;
  }

  get isClosed() {
    return !this.#socket || this.#socket.readyState === WebSocket.CLOSED;
  }

  /** Whether it is time to open it. */
  get isDue() {
    return performance.now() - this.#activeAt > (this.isClosed ? RETRY_MS : SILENT_MS);
  }

  /** @param {Record<string, string>} query */
  open(query) {
    this.close();
    const origin = location.origin.replace("http", "ws");
    this.#socket = new WebSocket(`${origin}/ws?${new URLSearchParams(query)}`);
    this.#socket.onclose = this.#onClose ?? null;
    this.#socket.onmessage = ({ data }) => {
      this.#activeAt = performance.now();
      this.#onMessage(JSON.parse(data));
    };
  }

  /** @param {string} text */
  send(text) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(text);
  }

  close() {
    const socket = this.#socket;
    this.#socket = null;
    this.#activeAt = performance.now();
    if (!socket) return;
    socket.onmessage = socket.onclose = null;
    socket.close();
  }
}
