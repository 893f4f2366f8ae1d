//! Reads the paper's notation for a label, `(owner,{readers},{writers})`.

use chumsky::prelude::*;

/// The three parts as written. A set may hold `*`.
pub struct Parts<'a> {
    pub owner: &'a str,
    pub readers: Vec<&'a str>,
    pub writers: Vec<&'a str>,
}

pub fn parse(text: &str) -> Option<Parts<'_>> {
    label().parse(text).into_output()
}

fn label<'a>() -> impl Parser<'a, &'a str, Parts<'a>> {
    let bare = any().filter(|c: &char| !c.is_whitespace() && !"(){}[],'\"".contains(*c));
    let quoted =
        |quote| none_of(quote).repeated().to_slice().delimited_by(just(quote), just(quote));
    let name = choice((quoted('\''), quoted('"'), bare.repeated().at_least(1).to_slice())).padded();
    let names = name.separated_by(just(',')).collect::<Vec<&str>>().padded();
    let set = choice((
        names.delimited_by(just('{'), just('}')),
        names.delimited_by(just('['), just(']')),
        just("*").to(vec!["*"]),
    ))
    .padded();
    group((name, just(',').ignore_then(set.clone()), just(',').ignore_then(set)))
        .delimited_by(just('('), just(')'))
        .padded()
        .map(|(owner, readers, writers)| Parts { owner, readers, writers })
}
