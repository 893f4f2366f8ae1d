//! Characters, as CPython 3.11 classes them.

use super::{Attempt, unmodelled};
use unicode_general_category::GeneralCategory::{self, *};
use unicode_general_category::get_general_category as category;

/// The digits that are not decimal, such as `²` and `①`.
const OTHER_DIGITS: [(u32, u32); 20] = [
    (0xb2, 0xb3),
    (0xb9, 0xb9),
    (0x1369, 0x1371),
    (0x19da, 0x19da),
    (0x2070, 0x2070),
    (0x2074, 0x2079),
    (0x2080, 0x2089),
    (0x2460, 0x2468),
    (0x2474, 0x247c),
    (0x2488, 0x2490),
    (0x24ea, 0x24ea),
    (0x24f5, 0x24fd),
    (0x24ff, 0x24ff),
    (0x2776, 0x277e),
    (0x2780, 0x2788),
    (0x278a, 0x2792),
    (0x10a40, 0x10a43),
    (0x10e60, 0x10e68),
    (0x11052, 0x1105a),
    (0x1f100, 0x1f10a),
];

fn is_known(c: char) -> bool {
    category(c) != Unassigned
}

pub fn is_printable(c: char) -> bool {
    const HIDDEN: [GeneralCategory; 7] = [
        Control,
        Format,
        PrivateUse,
        Unassigned,
        LineSeparator,
        ParagraphSeparator,
        SpaceSeparator,
    ];
    c == ' ' || !HIDDEN.contains(&category(c))
}

pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\x1c'..='\x1f')
}

pub fn is_letter(c: char) -> bool {
    matches!(
        category(c),
        UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
    )
}

pub fn is_decimal(c: char) -> bool {
    category(c) == DecimalNumber
}

pub fn is_digit(c: char) -> bool {
    is_decimal(c) || OTHER_DIGITS.iter().any(|&(first, last)| (first..=last).contains(&c.into()))
}

pub fn is_number(c: char) -> bool {
    matches!(category(c), DecimalNumber | LetterNumber | OtherNumber)
}

pub fn is_numeric(c: char) -> Attempt<bool> {
    if matches!(c, '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{2ffff}') {
        return unmodelled("PyX does not know which ideographs are numbers");
    }
    Ok(is_number(c))
}

pub fn is_upper(c: char) -> bool {
    c.is_uppercase() && is_known(c)
}

pub fn is_lower(c: char) -> bool {
    // Rust has a later Unicode, which changed its mind on these.
    match c {
        '\u{295}' => true,
        '\u{10fc}' | '\u{a7f2}'..='\u{a7f4}' | '\u{ab69}' => false,
        _ => c.is_lowercase() && is_known(c),
    }
}

pub fn is_title(c: char) -> bool {
    category(c) == TitlecaseLetter
}

pub fn is_cased(c: char) -> bool {
    is_upper(c) || is_lower(c) || is_title(c)
}

/// Refuses a change of case that only a later Unicode makes.
pub fn recased(before: &str, after: String) -> Attempt<String> {
    let is_settled = before == after || before.chars().chain(after.chars()).all(is_known);
    if is_settled { Ok(after) } else { unmodelled("PyX does not know this letter's case") }
}

/// A word's first letter. A few have a form of their own there, which Rust does not give.
pub fn titled(c: char) -> Attempt<String> {
    let is_special =
        matches!(c, '\u{1c4}'..='\u{1cc}' | '\u{1f1}'..='\u{1f3}' | '\u{10d0}'..='\u{10ff}');
    if is_special || c.to_uppercase().len() > 1 {
        return unmodelled("PyX does not know this letter's title case");
    }
    recased(&c.to_string(), c.to_uppercase().collect())
}

/// Text for `int` or `float`: trimmed, in lower case, and with every script's digits as ASCII.
pub fn plain_number(text: &str) -> String {
    let plain = |c: char| {
        if c.is_ascii() || !is_decimal(c) {
            return c.to_ascii_lowercase();
        }
        // Each script's digits stand together, from its zero.
        let before =
            (0..u32::from(c)).rev().map_while(char::from_u32).take_while(|&c| is_decimal(c));
        char::from(b'0' + (before.count() % 10) as u8)
    };
    text.trim().chars().map(plain).collect()
}
