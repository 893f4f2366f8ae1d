//! Labels arrive as text in the paper's notation. This takes them apart, to colour and to explain.

use pyxflow::playground::{NAME_MARK, PolicyModel, Protects, list};

#[derive(Debug, PartialEq)]
pub struct Parts<'a> {
    pub readers: Vec<&'a str>,
    pub writers: Vec<&'a str>,
}

#[derive(Debug, PartialEq)]
pub enum Piece<'a> {
    Text(&'a str),
    Label(&'a str),
}

pub fn parts(label: &str) -> Option<Parts<'_>> {
    let (_owner, rest) = label.strip_prefix('(')?.strip_suffix("})")?.split_once(",{")?;
    let (readers, writers) = rest.split_once("},{")?;
    let [readers, writers] =
        [readers, writers].map(|names| names.split(',').filter(|name| !name.is_empty()).collect());
    Some(Parts { readers, writers })
}

/// Finds the labels in a formula or a sentence. No principal's name holds a bracket.
pub fn pieces(mut text: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(end) = text.find("})").map(|at| at + 2) {
        match text[..end].rfind('(').filter(|&start| parts(&text[start..end]).is_some()) {
            Some(start) => {
                pieces.extend([Piece::Text(&text[..start]), Piece::Label(&text[start..end])])
            }
            None => pieces.push(Piece::Text(&text[..end])),
        }
        text = &text[end..];
    }
    pieces.push(Piece::Text(text));
    pieces
}

/// What stands for each principal in a label: its name, or its initials if the names are long.
pub fn short_names(policy: &PolicyModel) -> Vec<String> {
    const MOST_CHARACTERS: usize = 24;
    let names = &policy.principals;
    if policy.levels.is_some() || names.concat().chars().count() <= MOST_CHARACTERS {
        return names.clone();
    }
    // The first `kept` letters, and then each that starts a word.
    let shortened = |name: &String, kept: usize| -> String {
        let starts_a_word = |before: char, c: char| {
            c.is_numeric()
                || (c != '_' && (before == '_' || (c.is_uppercase() && !before.is_uppercase())))
        };
        let pairs = name.chars().zip(name.chars().skip(1)).skip(kept - 1);
        name.chars()
            .take(kept)
            .chain(pairs.filter(|it| starts_a_word(it.0, it.1)).map(|it| it.1))
            .collect()
    };
    let are_distinct = |all: &Vec<String>| (1..all.len()).all(|at| !all[..at].contains(&all[at]));
    let mut tries = (1..=4).map(|kept| names.iter().map(|it| shortened(it, kept)).collect());
    tries.find(are_distinct).unwrap_or_else(|| names.clone())
}

/// A list of principals, each marked to be coloured.
fn marked(names: &[&str]) -> String {
    list(names.iter().map(|name| format!("{NAME_MARK}{name}{NAME_MARK}")))
}

/// For a place that cannot colour principals or set code apart.
pub fn unmarked(text: &str) -> String {
    text.replace([NAME_MARK, '`'], "")
}

/// "A and S can read it; it is influenced by A".
pub fn in_words(label: &str, policy: &PolicyModel) -> String {
    if let Some(order) = &policy.levels {
        let parts: Vec<&str> = label.split(" ⊕ ").filter(|level| *level != "⊥").collect();
        let mut readers = order.lowest_first();
        readers.retain(|reader| parts.iter().all(|level| order.allows(level, reader)));
        return match readers.len() {
            all if policy.protects == Protects::Integrity && all == policy.principals.len() => {
                "trusted: it may influence anything".into()
            }
            0 if policy.protects == Protects::Integrity => "it may influence no level".into(),
            _ if policy.protects == Protects::Integrity => {
                format!("it may influence only what is {}", marked(&readers))
            }
            0 => "no level can read it".into(),
            all if all == policy.principals.len() => "public: anyone can read it".into(),
            _ => format!("it can be read only at {}", marked(&readers)),
        };
    }
    let Some(Parts { readers, writers }) = parts(label) else { return String::new() };
    let readers = match readers[..] {
        ["*"] => "anyone".into(),
        [] => "nobody".into(),
        [_] => format!("only {}", marked(&readers)),
        _ => marked(&readers),
    };
    let writers = match writers[..] {
        ["*"] => "anyone may have influenced it".into(),
        [] => "nobody has influenced it".into(),
        _ => format!("it is influenced by {}", marked(&writers)),
    };
    format!("{readers} can read it; {writers}")
}

/// Marks the principals in a note. An "A" that opens a sentence may be the article, and is left.
pub fn with_principals_marked(note: &str, principals: &[String]) -> String {
    let (mut text, mut opens_sentence, mut is_code) = (String::new(), true, false);
    for piece in note.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        let is_article = opens_sentence && piece == "A ";
        if !is_code && !is_article && principals.iter().any(|name| name == word) {
            text.extend([&marked(&[word]), &piece[word.len()..]]);
        } else {
            text.push_str(piece);
        }
        opens_sentence = piece.ends_with(['.', '?', '!']) || (opens_sentence && word.is_empty());
        is_code ^= piece.ends_with('`');
    }
    text
}

/// A note's runs of text, each with the number of stars around it. A star in code, in a label's
/// set, or with space on both sides is just a star.
pub fn emphases(note: &str) -> Vec<(usize, &str)> {
    let (bytes, mut runs) = (note.as_bytes(), Vec::new());
    let (mut done, mut at, mut is_code, mut open) = (0, 0, false, None);
    while at < bytes.len() {
        is_code ^= bytes[at] == b'`';
        let stars = bytes[at..].iter().take_while(|&&it| it == b'*' && !is_code).count();
        let touches = |side: Option<&u8>| {
            side.is_some_and(|it| !it.is_ascii_whitespace() && !b"{}".contains(it))
        };
        // So that `2*3*4` stays arithmetic.
        let is_in_word = note
            .get(..at)
            .and_then(|it| it.chars().next_back())
            .is_some_and(|it| it.is_alphanumeric() || ")]".contains(it));
        match open {
            Some((start, wanted)) if stars == wanted && touches(bytes.get(at - 1)) => {
                runs.extend([(0, &note[done..start]), (stars, &note[start + stars..at])]);
                (done, open) = (at + stars, None);
            }
            None if (1..=2).contains(&stars) && !is_in_word && touches(bytes.get(at + stars)) => {
                open = Some((at, stars))
            }
            _ => {}
        }
        at += stars.max(1);
    }
    runs.push((0, &note[done..]));
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_no_emphasis() {
        for text in ["2*3*4", "a*b and (c)*d*e", "2**3**4", "é*é*é"] {
            assert_eq!(emphases(text), [(0, text)]);
        }
    }

    #[test]
    fn labels_read_as_plain_words() {
        let words = |label: &str, policy: &str| {
            unmarked(&in_words(label, &pyxflow::playground::read_policy(policy).unwrap()))
        };
        let principals = r#"{"subject": "S", "clearance": "(S,{S},{})", "globals": {}}"#;
        assert_eq!(
            words("(S,{A,S},{I})", principals),
            "A and S can read it; it is influenced by I"
        );
        assert_eq!(words("(S,{*},{})", principals), "anyone can read it; nobody has influenced it");
        let levels = r#"{"levels": ["L < A < H", "L < B"], "globals": {}}"#;
        assert_eq!(words("L", levels), "public: anyone can read it");
        assert_eq!(words("A", levels), "it can be read only at A and H");
        assert_eq!(words("A ⊕ B", levels), "no level can read it");
    }

    #[test]
    fn only_long_names_are_shortened_and_they_stay_apart() {
        let short = |names: &str| {
            let policy = format!(
                r#"{{"principals": ["S", {names}], "subject": "S", "clearance": "(S,{{S}},{{}})", "globals": {{}}}}"#
            );
            short_names(&pyxflow::playground::read_policy(&policy).unwrap()).join(" ")
        };
        assert_eq!(short(r#""Alice", "Bob""#), "S Alice Bob");
        assert_eq!(short(r#""PaymentServer", "audit_log", "Node12""#), "S PS al N12");
        assert_eq!(short(r#""PaymentServer", "Customer", "Courier""#), "S PaS Cu Co");
    }

    #[test]
    fn stars_are_emphasis_only_around_words() {
        assert_eq!(
            emphases("*a* 2 * 3 `*b*` {*} **c**."),
            [(0, ""), (1, "a"), (0, " 2 * 3 `*b*` {*} "), (2, "c"), (0, ".")]
        );
        assert_eq!(emphases("*open"), [(0, "*open")]);
    }

    #[test]
    fn an_article_and_code_are_not_taken_for_principals() {
        let note =
            with_principals_marked("A loop tells I of A's `A`. A leak", &["A".into(), "I".into()]);
        assert_eq!(note.replace(NAME_MARK, "|"), "A loop tells |I| of |A|'s `A`. A leak");
    }

    #[test]
    fn labels_are_found_among_other_brackets() {
        let found = pieces("λ(x) = (S,{*},{}), downgrade(x, {A})");
        assert_eq!(found[..2], [Piece::Text("λ(x) = "), Piece::Label("(S,{*},{})")]);
        assert_eq!(found[2], Piece::Text(", downgrade(x, {A})"));
    }
}
