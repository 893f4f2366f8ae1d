//! Any bytes are refused, or else analysed and run, without a panic.

#![no_main]

use pyxflow::{Options, Policy, Scheme, Verdict};
use std::sync::LazyLock;

static POLICY: LazyLock<Policy> = LazyLock::new(|| {
    let globals = r#""h": "(A,{A,S},{A})", "hs": "(A,{A,S},{A})", "l": "(S,{*},{})""#;
    Policy::from_json(&format!(
        r#"{{"subject": "S", "clearance": "(S,{{S}},{{A,B}})", "globals": {{{globals}}}}}"#
    ))
    .unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(program) = pyxflow::decode(bytes) else { return };
    let mut options = Options::default();
    (options.scheme, options.steps) = (Scheme::ALL[bytes.len() % Scheme::ALL.len()], true);
    let report = pyxflow::check(&program, &POLICY, &options);
    let lines = program.split('\n').count() as u32;
    assert!(
        report.errors.iter().filter_map(|error| error.place).all(|place| place.end_line <= lines)
    );
    assert!(
        report.steps.iter().flat_map(|steps| steps.iter()).take(100).all(|step| step.line <= lines)
    );
    // Endless loops would use up the fuzzer's time.
    if report.verdict != Verdict::Error && !program.contains("while") {
        assert!(pyxflow::run(&program, &POLICY, &[]).is_ok());
    }
});
