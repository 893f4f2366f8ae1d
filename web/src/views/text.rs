//! Labels and messages. Everything here becomes text nodes, never markup.

use crate::notation::{self, Piece, in_words, unmarked};
use pyxflow::playground::{NAME_MARK, PolicyModel};
use yew::prelude::*;

pub use pyxflow::playground::{capitalised, sentence};

/// As many as static/styles/base.css defines.
const COLOURS: usize = 8;

pub fn colour(name: &str, policy: &PolicyModel) -> Option<String> {
    let index = policy.principals.iter().position(|known| known == name)?;
    Some(format!("principal p{}", index % COLOURS))
}

pub fn principal(name: &str, policy: &PolicyModel) -> Html {
    match colour(name, policy) {
        Some(class) => html! { <span {class}>{ name }</span> },
        None => name.into(),
    }
}

/// A label's punctuation and names, in order.
pub fn tokens(label: &str) -> impl Iterator<Item = &str> {
    const MARKS: [char; 6] = ['(', ')', '{', '}', ',', ' '];
    let pieces = label.split_inclusive(MARKS).flat_map(|piece| {
        let name = piece.trim_end_matches(MARKS);
        [name, &piece[name.len()..]]
    });
    pieces.filter(|token| !token.is_empty())
}

/// A label's tokens as they are shown, each with its colour.
pub fn short_tokens(label: &str, policy: &PolicyModel) -> Vec<(String, Option<String>)> {
    let short = notation::short_names(policy);
    let shown = |token: &str| {
        let at = policy.principals.iter().position(|it| it == token);
        (at.map_or(token, |at| &short[at]).to_owned(), colour(token, policy))
    };
    tokens(label).map(shown).collect()
}

pub fn label(label: &str, policy: &PolicyModel) -> Html {
    // A long label breaks after a comma, not within a name.
    let may_break = label.len() > 24;
    let token = |(token, colour): (String, Option<String>)| match colour {
        Some(class) => html! { <span {class}>{ token }</span> },
        None if may_break && token == "," => html! { <>{ "," }<wbr /></> },
        None => token.into(),
    };
    html! {
        <span class="label" data-tip={sentence(&unmarked(&in_words(label, policy)))}>
            { for short_tokens(label, policy).into_iter().map(token) }
        </span>
    }
}

/// Labels with operators between them.
pub fn formula(text: &str, policy: &PolicyModel) -> Html {
    match policy.levels {
        Some(_) => tokens(text).map(|token| principal(token, policy)).collect(),
        None => rich(text, policy),
    }
}

/// Text in which backticks mark code, and labels and principals are coloured.
pub fn rich(message: &str, policy: &PolicyModel) -> Html {
    let named = |(index, part): (usize, &str)| {
        if index % 2 == 0 { part.into() } else { principal(part, policy) }
    };
    let piece = |piece: Piece| match piece {
        Piece::Text(text) => text.split(NAME_MARK).enumerate().map(named).collect(),
        Piece::Label(notation) => label(notation, policy),
    };
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => notation::pieces(part).into_iter().map(piece).collect(),
        _ => html! { <code>{ part }</code> },
    };
    message.split('`').enumerate().map(part).collect()
}

/// A note: code spans, `*emphasis*` and `**strong**` text. Its author did not mark its principals.
pub fn note(text: &str, policy: &PolicyModel) -> Html {
    let text = notation::with_principals_marked(&text.replace(NAME_MARK, ""), &policy.principals);
    let run = |(stars, text): (usize, &str)| match stars {
        0 => rich(text, policy),
        1 => html! { <em>{ rich(text, policy) }</em> },
        _ => html! { <strong>{ rich(text, policy) }</strong> },
    };
    notation::emphases(&text).into_iter().map(run).collect()
}

/// Text that is about no one policy. Only its code is marked.
pub fn with_code(text: &str) -> Html {
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 0 {
            part.replace('*', "").into()
        } else {
            html! { <code>{ part }</code> }
        }
    };
    text.split('`').enumerate().map(part).collect()
}

/// A note's paragraphs and lists.
pub fn prose(text: &str, policy: &PolicyModel) -> Vec<Html> {
    let paragraphs = text.split("\n\n").map(str::trim).filter(|it| !it.is_empty());
    paragraphs.map(|it| with_lists(it, policy)).collect()
}

/// The number of a list's item, if it has one, and its text.
fn list_item(line: &str) -> Option<(Option<u32>, &str)> {
    let (mark, text) = line.trim_start().split_once(' ')?;
    let number =
        mark.strip_suffix(['.', ')']).filter(|it| it.len() < 3).and_then(|it| it.parse().ok());
    (number.is_some() || ["-", "*", "•"].contains(&mark)).then_some((number, text))
}

fn with_lists(paragraph: &str, policy: &PolicyModel) -> Html {
    let lines: Vec<&str> = paragraph.lines().collect();
    let kind = |line: &str| list_item(line).map(|it| it.0.is_some());
    let block = |lines: &[&str]| {
        let items = lines.iter().filter_map(|it| list_item(it)).map(|(number, text)| {
            html! { <li value={number.map(|it| it.to_string())}>{ note(text, policy) }</li> }
        });
        match kind(lines[0]) {
            None => html! { <p>{ note(&lines.join("\n"), policy) }</p> },
            Some(true) => html! { <ol class="listed">{ for items }</ol> },
            Some(false) => html! { <ul class="listed">{ for items }</ul> },
        }
    };
    lines.chunk_by(|a, b| kind(a) == kind(b)).map(block).collect()
}
