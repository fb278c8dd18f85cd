// What wasm-bindgen makes of ../src/browser.rs. The build puts it before worker.js.

declare const wasm_bindgen: {
  (options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  answer(request: string): string;
};
