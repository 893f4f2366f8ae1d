//! Finds links in text: in a list, among sentences, or wrapped and quoted by mail.

use crate::project::link;

/// How many places are tried as the end of one wrapped link.
const MOST_ENDS: usize = 16;
/// Two lines this long, and of one length, are both from the middle of a wrapped link.
const FULL_LINE: usize = 20;
/// No name is further than this from its link.
const NEAR: usize = 400;

pub struct Link<'a> {
    /// From the `#` on, with no line breaks.
    pub fragment: String,
    /// From 1.
    pub first_line: usize,
    pub last_line: usize,
    /// What stands beside it on its lines.
    pub before: &'a str,
    pub after: &'a str,
}

fn is_in_fragment(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '=' | '&' | ';' | '%' | '\u{200b}')
}

/// The stretches that could be parts of one fragment, each with where it ends.
fn pieces(text: &str) -> Vec<(&str, usize)> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    loop {
        let (piece, after) = rest.split_at(rest.find(|c| !is_in_fragment(c)).unwrap_or(rest.len()));
        let is_another = piece.contains("%23")
            || (piece.starts_with("v=")
                && piece.contains("&d=")
                && text.len() - rest.len() > FULL_LINE);
        if !pieces.is_empty() && is_another {
            return pieces;
        }
        pieces.push((piece, text.len() - after.len()));
        let line_end = after.trim_start_matches([' ', '\u{a0}']);
        rest = line_end
            .strip_prefix('\n')
            .map_or(line_end, |it| it.trim_start_matches(['>', ' ', '\t']));
        let is_comment = piece.is_empty() && !line_end.starts_with('\n');
        if is_comment || rest.len() == after.len() || !rest.starts_with(is_in_fragment) {
            return pieces;
        }
    }
}

/// The fragment at the start of this text, where it ends, and whether it is whole. Only its checksum
/// can tell a wrapped link's last line from the word after it.
fn fragment_at(text: &str) -> (String, usize, bool) {
    let pieces = pieces(text);
    let (mut joined, mut tried) = ("#".to_owned(), 0);
    for (at, &(piece, end)) in pieces.iter().enumerate() {
        joined.push_str(piece);
        if piece.len() >= FULL_LINE
            && pieces.get(at + 1).is_some_and(|it| it.0.len() == piece.len())
        {
            continue;
        } else if link::is_whole(&joined[1..]) {
            return (joined, end, true);
        } else if tried == MOST_ENDS {
            break;
        }
        tried += 1;
    }
    let last = pieces.iter().skip(1).take_while(|it| it.0.len() >= FULL_LINE).count();
    let broken: String = pieces[..=last].iter().map(|it| it.0).collect();
    (format!("#{broken}"), pieces[last].1, false)
}

pub fn find(text: &str) -> Vec<Link<'_>> {
    let (mut links, mut line, mut done, mut last_end) = (Vec::new(), 1, 0, 0);
    // A mail scanner's own link holds the student's, percent-encoded.
    for (at, _) in text.match_indices(['#', '%']) {
        let mark = ["#", "%23"].into_iter().find(|it| text[at..].starts_with(it));
        let Some(start) = mark.filter(|_| at >= done).map(|it| at + it.len()) else { continue };
        let (fragment, length, is_whole) = fragment_at(&text[start..]);
        let near = &text[text.floor_char_boundary(at.saturating_sub(NEAR).max(last_end))..at];
        let near = near.rsplit('\n').next().unwrap_or_default();
        let address = near.rsplit(char::is_whitespace).next().unwrap_or_default();
        let address = &address[address.find("http").unwrap_or(0)..];
        let first_line = line + text[done..at].matches('\n').count();
        done = start + length;
        line = first_line + text[start..done].matches('\n').count();
        let is_meant = address.contains('/') || near.trim().is_empty() || fragment.contains("&d=");
        if is_whole || (is_meant && link::is_link(&fragment)) {
            last_end = done;
            let before = &near[..near.len() - address.len()];
            let after = &text[done..text.floor_char_boundary(done + NEAR)];
            let after = after.lines().next().unwrap_or_default();
            links.push(Link { fragment, first_line, last_line: line, before, after });
        }
    }
    links
}

pub fn has_link(text: &str) -> bool {
    !find(text).is_empty()
}

/// The links in a web page's text and in its attributes, each once.
pub fn in_html(html: &str) -> Vec<String> {
    let text = mail_parser::decoders::html::html_to_text(html);
    distinct(find(&text).into_iter().chain(find(html)).map(|link| link.fragment))
}

pub fn distinct(fragments: impl Iterator<Item = String>) -> Vec<String> {
    let tidy = |fragment: String| (link::tidied(&fragment), link::is_whole(&fragment[1..]));
    let mut all: Vec<(String, bool)> =
        fragments.take(2 * crate::limits::HANDED_IN_ANSWERS).map(tidy).collect();
    // A page may show a long link cut short, and hold the whole of it in `href`.
    all.sort_by_key(|(_, is_whole)| !is_whole);
    let mut links: Vec<String> = Vec::new();
    for (fragment, _) in all {
        // Text from neighbouring cells runs together, so one may also begin with a whole link.
        if !links.iter().any(|it| it.starts_with(&fragment) || fragment.starts_with(it)) {
            links.push(fragment);
        }
    }
    links
}
