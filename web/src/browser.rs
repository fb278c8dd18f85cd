//! The functions that the worker and the engine call in each other.

use wasm_bindgen::prelude::wasm_bindgen;

use crate::Host;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    fn read(file: usize, offset: f64, buffer: &mut [u8]) -> usize;
    fn write(bytes: &[u8]);
    fn panicked(message: &str);
}

struct Worker;

impl Host for Worker {
    fn read(&self, file: usize, offset: u64, buffer: &mut [u8]) -> usize {
        read(file, offset as f64, buffer)
    }

    fn write(&self, bytes: &[u8]) {
        write(bytes);
    }
}

#[wasm_bindgen]
pub fn answer(request: &str) -> String {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
    crate::answer(request, &Worker)
}
