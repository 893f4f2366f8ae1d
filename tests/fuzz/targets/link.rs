//! Any link is refused, or else gives a project that survives being shared again.

#![no_main]

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pyxflow::playground::{Target, decode_link, encode_link};

/// A fuzzer would never guess a checksum, so it is given the right one.
fn sealed(deflated: &[u8]) -> String {
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(deflated);
    format!("v=1&d={}", URL_SAFE_NO_PAD.encode([&checksum.to_be_bytes(), deflated].concat()))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let stored = miniz_oxide::deflate::compress_to_vec(bytes, 0);
    for fragment in [String::from_utf8_lossy(bytes).into_owned(), sealed(bytes), sealed(&stored)] {
        if let Ok(Target::Project(project)) = decode_link(&fragment) {
            assert_eq!(decode_link(&encode_link(&project).unwrap()), Ok(Target::Project(project)));
        }
    }
});
