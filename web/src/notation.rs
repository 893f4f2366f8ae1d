//! Labels arrive as text in the paper's notation. This takes them apart, to colour and to explain.

use pyxflow::playground::list;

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

/// "A and S can read it; A has influenced it".
pub fn in_words(label: &str) -> String {
    let Some(Parts { readers, writers }) = parts(label) else { return String::new() };
    let readers = match readers[..] {
        ["*"] => "anyone".into(),
        [] => "nobody".into(),
        [only] => format!("only {only}"),
        _ => list(&readers),
    };
    let writers = match writers[..] {
        ["*"] => "anyone may have".into(),
        [] => "nobody has".into(),
        [only] => format!("{only} has"),
        _ => format!("{} have", list(&writers)),
    };
    format!("{readers} can read it; {writers} influenced it")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_read_as_plain_words() {
        assert_eq!(in_words("(S,{A,S},{A})"), "A and S can read it; A has influenced it");
        assert_eq!(in_words("(S,{*},{})"), "anyone can read it; nobody has influenced it");
        assert_eq!(
            in_words("(-,{S},{A,B,C})"),
            "only S can read it; A, B and C have influenced it"
        );
    }

    #[test]
    fn labels_are_found_among_other_brackets() {
        let found = pieces("λ(x) = (S,{*},{}), downgrade(x, {A})");
        assert_eq!(found[..2], [Piece::Text("λ(x) = "), Piece::Label("(S,{*},{})")]);
        assert_eq!(found[2], Piece::Text(", downgrade(x, {A})"));
    }
}
