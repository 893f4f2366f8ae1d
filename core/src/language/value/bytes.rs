//! Bytes, and their digests.

use super::{Attempt, Budget, Datum, Items, check_size};
use sha2::Digest;
use std::cell::RefCell;
use std::rc::Rc;

impl Datum {
    pub fn of_bytes(bytes: &[u8], budget: &mut Budget) -> Attempt {
        check_size(bytes.len())?;
        budget.spend_on_bytes(bytes.len()).map(|()| Datum::Bytes(bytes.into()))
    }
}

/// One character for each byte, as in Latin-1.
pub fn as_text(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

/// The reverse of [`as_text`].
pub fn from_text(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|c| u8::try_from(c).ok()).collect()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Algorithm {
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha512,
}

impl Algorithm {
    /// A hash object keeps the pieces that it has been given, and digests them when it is asked.
    pub fn start(self, pieces: Vec<Datum>) -> Datum {
        Datum::Hash(self, Rc::new(Items(RefCell::new(pieces))))
    }

    pub fn digest(self, pieces: &Items, budget: &mut Budget) -> Attempt<Vec<u8>> {
        let mut data = Vec::new();
        for piece in pieces.0.borrow().iter() {
            budget.spend(1 + piece.bytes() as u64 / 8)?;
            if let Datum::Bytes(bytes) = piece {
                data.extend_from_slice(bytes);
            }
        }
        budget.spend(16)?;
        Ok(match self {
            Algorithm::Md5 => md5::Md5::digest(data).to_vec(),
            Algorithm::Sha1 => sha1::Sha1::digest(data).to_vec(),
            Algorithm::Sha224 => sha2::Sha224::digest(data).to_vec(),
            Algorithm::Sha256 => sha2::Sha256::digest(data).to_vec(),
            Algorithm::Sha512 => sha2::Sha512::digest(data).to_vec(),
        })
    }
}
