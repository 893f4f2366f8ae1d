//! Tests through the public API. They run natively and, but for those that need a system, in wasm.

#![allow(clippy::disallowed_methods, clippy::unwrap_used, clippy::expect_used, reason = "tests")]

mod chance;
#[cfg(all(feature = "cli", not(target_arch = "wasm32")))]
mod command_line;
mod conformance;
#[cfg(not(target_arch = "wasm32"))]
mod cpython;
#[cfg(not(target_arch = "wasm32"))]
mod definitions;
mod exercises;
mod files_and_clock;
mod flows;
mod generator;
mod handins;
mod integrity;
#[cfg(not(target_arch = "wasm32"))]
mod leakage;
mod levels;
mod limits;
#[cfg(not(target_arch = "wasm32"))]
mod monitors;
#[cfg(not(target_arch = "wasm32"))]
mod noninterference;
mod observers;
#[cfg(not(target_arch = "wasm32"))]
mod oracle;
mod policies;
mod questions;
mod releases;
mod repairs;
mod robustness;
mod roots;
mod runs;
mod scoped;
mod soundness;
mod steps;
mod support;
#[cfg(not(target_arch = "wasm32"))]
mod threads;
mod truth;
