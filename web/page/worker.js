// Runs one request at a time in the engine, and gives it the files that it reads.

/** Each read waits for another of the browser's processes, so there should be few. */
const BLOCK_BYTES = 4 << 20;
/** An MF4 file is read in several places at once. */
const BLOCKS_KEPT = 6;

/** @type {File[]} */
let files = [];
/** @type {Map<string, Uint8Array<ArrayBuffer>>} The one that was used longest ago comes first. */
const blocks = new Map();
/** @type {Blob[]} */
let written = [];
let bytesRead = 0;
/** @type {string | undefined} */
let cause;

// A buffer that is sent to a closed port is freed at once. Chromium's garbage collector would let hundreds of
// megabytes pile up, and after `transfer(0)` it keeps them all.
const bin = new MessageChannel();
bin.port2.close();

/** @param {FromWorker} message */
const tell = (message) => postMessage(message);

/** @param {number} index @param {number} start */
function block(index, start) {
  const key = `${index} ${start}`;
  const bytes = blocks.get(key) ?? load(files[index], start);
  blocks.delete(key);
  blocks.set(key, bytes);
  if (blocks.size > BLOCKS_KEPT) {
    const [[oldest, { buffer }]] = blocks;
    blocks.delete(oldest);
    bin.port1.postMessage(buffer, [buffer]);
  }
  return bytes;
}

/** @param {File} file @param {number} start */
function load(file, start) {
  try {
    const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(start, start + BLOCK_BYTES)));
    bytesRead += bytes.length;
    tell({ bytesRead });
    return bytes;
  } catch (error) {
    cause = `cannot read ${file.name}: it is a folder, or it has changed since it was opened. Open the file again`;
    throw error;
  }
}

/** What `web/src/browser.rs` calls. */
const host = {
  /** @param {number} index @param {number} offset @param {Uint8Array} buffer */
  read(index, offset, buffer) {
    const within = offset % BLOCK_BYTES;
    const bytes = block(index, offset - within).subarray(within, within + buffer.length);
    buffer.set(bytes);
    return bytes.length;
  },
  /** A browser can move a blob to disk, which it cannot do with an array. @param {Uint8Array<ArrayBuffer>} bytes */
  write(bytes) {
    written.push(new Blob([bytes]));
  },
  /** @param {string} message */
  panicked(message) {
    cause = `cellwire has a bug, and stopped. Please report this with your log:\n${message}`;
  },
};
Object.assign(self, { host });

self.onmessage = async (/** @type {MessageEvent<ToWorker>} */ { data }) => {
  files = data.files;
  try {
    await wasm_bindgen({ module_or_path: data.module });
    tell({ reply: wasm_bindgen.answer(data.request), download: new Blob(written) });
  } catch (error) {
    tell({ crash: cause ?? `the engine stopped, perhaps for lack of memory (${error})` });
  }
  [files, written, bytesRead] = [[], [], 0];
  blocks.clear();
};
