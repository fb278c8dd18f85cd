// Runs the engine in workers, so that the page stays responsive.

import { byId } from "./dom.js";

const IDLE_WORKERS_KEPT = 2;
const NEEDS = "It needs a browser of 2024 or later, with WebAssembly turned on";

const source = URL.createObjectURL(new Blob([byId("worker-source").textContent], { type: "text/javascript" }));
const compiled = compile();
/** @type {Worker[]} */
const idle = [];

async function compile() {
  const text = atob(byId("engine-source").textContent);
  const gzip = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) gzip[at] = text.charCodeAt(at);
  const stream = new Blob([gzip]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(stream).arrayBuffer());
}

/**
 * Gives nothing if the signal aborts first. Every other outcome is a reply.
 * @template {keyof Results} K
 * @param {K} task
 * @param {object} details
 * @param {Inputs} [inputs]
 * @param {{ signal?: AbortSignal, onProgress?: (bytesRead: number) => void }} [options]
 * @returns {Promise<Reply<Results[K]> | undefined>}
 */
export async function ask(task, details, { log, definitions = [] } = {}, { signal, onProgress } = {}) {
  const files = [...(log?.files ?? []), ...definitions];
  const describe = (/** @type {File} */ file) => ({ index: files.indexOf(file), name: file.name, size: file.size });
  const request = JSON.stringify({
    task: { [task]: { ...details, log: log && { ...log.settings, files: log.files.map(describe) } } },
    definitions: definitions.map(describe),
  });
  try {
    const module = await compiled;
    return signal?.aborted ? undefined : await run({ module, request, files }, signal, onProgress);
  } catch (error) {
    return { remarks: [], failure: { text: `this browser cannot run the page (${error}). ${NEEDS}` } };
  }
}

/** @param {ToWorker} job @param {AbortSignal} [signal] @param {(bytesRead: number) => void} [onProgress] */
function run(job, signal, onProgress) {
  const worker = idle.pop() ?? new Worker(source);
  return new Promise((resolve, reject) => {
    const end = (/** @type {boolean} */ isSound) => {
      signal?.removeEventListener("abort", abort);
      worker.onmessage = null;
      if (isSound && idle.length < IDLE_WORKERS_KEPT) idle.push(worker);
      else worker.terminate();
    };
    const abort = () => {
      end(false);
      resolve(undefined);
    };
    signal?.addEventListener("abort", abort);
    worker.onerror = worker.onmessageerror = (/** @type {Event} */ event) => {
      end(false);
      reject(event instanceof ErrorEvent ? event.message : "a worker did not start");
    };
    worker.onmessage = (/** @type {MessageEvent<FromWorker>} */ { data }) => {
      if ("bytesRead" in data) return onProgress?.(data.bytesRead);
      end("reply" in data);
      if ("reply" in data) resolve({ ...JSON.parse(data.reply), download: data.download });
      else resolve({ remarks: [], failure: { text: data.crash } });
    };
    worker.postMessage(job);
  });
}
