//! The playground. `documents` keeps the user's work, `state` holds all that the page knows, `views`
//! draws it, and `shell` connects them to the browser. The analysis runs in `worker`; the page holds
//! no flow rule.

mod course;
mod documents;
mod examples;
mod notation;
mod protocol;
mod shell;
mod state;
mod views;
mod worker;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn start_page() {
    shell::start();
}

#[wasm_bindgen]
pub fn start_worker() {
    worker::start();
}

/// The page and its workers run one module, so what they share is downloaded and compiled once.
/// The scripts in web/ts choose which to start.
fn main() {}
