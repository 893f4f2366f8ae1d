//! Any bytes are refused, or else give a policy that survives being saved and read again.

#![no_main]

use pyxflow::Policy;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(policy) = pyxflow::decode(bytes).and_then(|json| Policy::from_json(&json)) {
        assert_eq!(Policy::from_json(&policy.to_json()).as_ref(), Ok(&policy));
        assert!(pyxflow::check("print(x)", &policy, &Default::default()).findings.len() <= 2);
    }
});
