// One kind of work at a time, with its progress and a button to cancel it.

import { button, make } from "./dom.js";
import { ask } from "./engine.js";

/** In bytes. @param {Log} log */
export const sizeOf = (log) => log.files.reduce((sum, file) => sum + file.size, 0);

export class Activity {
  #place;
  #label;
  #controller = new AbortController();

  /** @param {HTMLElement} place @param {string} label */
  constructor(place, label) {
    this.#place = place;
    this.#label = label;
  }

  /**
   * Stops the earlier request. Gives nothing if this one is stopped in turn.
   * @template {keyof Results} K
   * @param {K} task
   * @param {object} details
   * @param {Inputs} inputs
   * @param {() => void} again
   */
  async run(task, details, inputs, again) {
    this.stop();
    const { signal } = this.#controller;
    const total = inputs.log && sizeOf(inputs.log);
    const bar = make("progress");
    bar.setAttribute("aria-label", this.#label);
    if (total) bar.value = 0;
    const cancel = button("", "Cancel", () => {
      this.stop();
      const restart = button("", "Start again", again);
      this.#place.replaceChildren(make("div", "status", "Cancelled.", restart));
      restart.focus();
    });
    this.#place.replaceChildren(make("div", "status busy", this.#label, bar, cancel));
    const onProgress = (/** @type {number} */ bytesRead) => {
      if (total) bar.value = bytesRead / total;
    };
    const reply = await ask(task, details, inputs, { signal, onProgress });
    if (signal.aborted) return undefined;
    this.#place.replaceChildren();
    return reply;
  }

  stop() {
    this.#controller.abort();
    this.#controller = new AbortController();
    this.#place.replaceChildren();
  }
}
