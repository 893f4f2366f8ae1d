//! Labels and messages. Everything here becomes text nodes, never markup.

use crate::notation::{self, Piece, in_words};
use yew::prelude::*;

/// As many as static/styles/base.css defines.
const COLOURS: usize = 8;

pub fn colour(name: &str, principals: &[String]) -> Option<String> {
    principals
        .iter()
        .position(|known| known == name)
        .map(|index| format!("principal p{}", index % COLOURS))
}

pub fn principal(name: &str, principals: &[String]) -> Html {
    match colour(name, principals) {
        Some(class) => html! { <span {class}>{name}</span> },
        None => name.into(),
    }
}

/// A label's punctuation and names, in order.
pub fn tokens(label: &str) -> impl Iterator<Item = &str> {
    const MARKS: [char; 5] = ['(', ')', '{', '}', ','];
    let pieces = label.split_inclusive(MARKS).flat_map(|piece| {
        let name = piece.trim_end_matches(MARKS);
        [name, &piece[name.len()..]]
    });
    pieces.filter(|token| !token.is_empty())
}

pub fn label(label: &str, principals: &[String]) -> Html {
    html! { <span class="label" title={in_words(label)}>{for tokens(label).map(|token| principal(token, principals))}</span> }
}

/// Text in which backticks mark code, and labels are coloured.
pub fn rich(message: &str, principals: &[String]) -> Html {
    let piece = |piece: Piece| match piece {
        Piece::Text(text) => Html::from(text),
        Piece::Label(notation) => label(notation, principals),
    };
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => notation::pieces(part).into_iter().map(piece).collect(),
        _ => html! { <code>{part}</code> },
    };
    message.split('`').enumerate().map(part).collect()
}

/// Errors and warnings are worded for a terminal, with no capital and no full stop.
pub fn sentence(message: &str) -> String {
    let mut sentence = message.to_owned();
    sentence.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    if !sentence.ends_with(['.', '?']) {
        sentence.push('.');
    }
    sentence
}
