//! Tests through the public API. They run natively and, but for those that need a system, in wasm.

#![allow(clippy::disallowed_methods, clippy::unwrap_used, clippy::expect_used, reason = "tests")]

mod conformance;
mod support;
