//! The playground. `state` holds all that the page knows, `views` draws it, and `shell` connects
//! both to the browser. The analysis runs in `worker`; the page holds no flow rule.

mod course;
mod examples;
mod notation;
mod protocol;
mod shell;
mod state;
mod views;
mod worker;

/// The page and its workers run one module, so what they share is downloaded and compiled once.
fn main() {
    if web_sys::window().is_some() { shell::start() } else { worker::start() }
}
