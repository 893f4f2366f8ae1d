//! Jobs that need large tables. JavaScript has them already, so in wasm they are not downloaded.

use std::borrow::Cow;

/// The form in which Python compares names: `ﬁle` and `file` are one variable.
pub fn canonical_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    #[cfg(target_arch = "wasm32")]
    return String::from(js_sys::JsString::from(name).normalize("NFKC")).into();
    #[cfg(not(target_arch = "wasm32"))]
    return unicode_normalization::UnicodeNormalization::nfkc(name).collect::<String>().into();
}

pub fn lowercase(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    #[cfg(target_arch = "wasm32")]
    return js_sys::JsString::from(text).to_lower_case().into();
    #[cfg(not(target_arch = "wasm32"))]
    return text.to_lowercase();
}

/// The nearest float to well-formed decimal digits.
pub fn decimal(digits: &str) -> f64 {
    #[cfg(target_arch = "wasm32")]
    return js_sys::parse_float(digits);
    #[cfg(not(target_arch = "wasm32"))]
    return digits.parse().unwrap_or(f64::NAN);
}
