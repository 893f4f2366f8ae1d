use pyxflow::{Options, Policy, Report, Scheme};

/// `#[test]` natively, and a wasm test under `wasm-pack test`.
#[cfg(not(target_arch = "wasm32"))]
pub use core::prelude::v1::test;
#[cfg(target_arch = "wasm32")]
pub use wasm_bindgen_test::wasm_bindgen_test as test;

/// `h`, `h2` and `hs` are secret, `l`, `l2` and `ls` are public, and `u` is public but untrusted.
pub const POLICY: &str = r#"{
  "principals": ["A", "B", "S"], "subject": "S", "clearance": "(S,{S},{*})",
  "globals": {
    "h": "(A,{A,S},{A})", "h2": "(A,{A,S},{A})", "hs": "(A,{A,S},{A})",
    "l": "(S,{*},{})", "l2": "(S,{*},{})", "ls": "(S,{*},{})",
    "u": "(B,{*},{B})"
  }
}"#;

pub fn policy() -> Policy {
    Policy::from_json(POLICY).unwrap()
}

pub fn options(scheme: Scheme, steps: bool) -> Options {
    let mut options = Options::default();
    (options.scheme, options.steps) = (scheme, steps);
    options
}

pub fn check(program: &str) -> Report {
    pyxflow::check(program, &policy(), &Options::default())
}

/// An enum's name in JSON.
pub fn name(value: impl serde::Serialize) -> String {
    serde_json::to_value(value).unwrap().as_str().unwrap().to_owned()
}

/// The names and programs in a file of cases, in which `== name` starts each.
pub fn cases(file: &str) -> Vec<(&str, String)> {
    let cases = file.split("\n== ").skip(1).map(|case| case.split_once('\n').unwrap());
    cases.map(|(name, program)| (name, format!("{}\n", program.trim_end()))).collect()
}
