//! Reads text that holds links: a list with a line for each student, or messages that were pasted.

use super::links::Link;
use super::spreadsheet::Row;

const MOST_WORDS_IN_NAME: usize = 6;
const MESSAGE_WORDS: [&str; 10] =
    ["from", "subject", "hi", "hello", "hey", "dear", "thanks", "thank", "regards", "cheers"];

/// From `1. Ada Lovelace <ada@example.org> (late):`, the name.
fn name_in(text: &str) -> Option<&str> {
    let text = text.trim_start_matches(|c: char| !c.is_alphabetic());
    let name = text.split(['<', '(', ']', ':', '@']).next()?;
    let name = name.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '.');
    let is_address = text[name.len()..].starts_with("://");
    (!is_address && (1..=MOST_WORDS_IN_NAME).contains(&name.split_whitespace().count()))
        .then_some(name)
}

/// As in `Ada Lovelace:`, and not `My answer:` or `Hi,`.
fn is_just_a_name(text: &str) -> bool {
    text.ends_with(':') && text.split_whitespace().all(|word| word.starts_with(char::is_uppercase))
}

/// A program may name its exercise's link in a comment.
pub fn is_program(text: &str, links: &[Link]) -> bool {
    let lines = text.lines().filter(|line| !line.trim().is_empty()).count();
    links.iter().all(|it| it.before.contains('#')) && lines > links.len()
}

/// In a list, a line with no link is a student's mistake, and gets a row. In a message it is just words.
pub fn rows(text: &str, links: &[Link]) -> Vec<Row> {
    let mut next_link = links.iter().peekable();
    let mut is_beside_link = |number: usize| {
        while next_link.next_if(|it| it.last_line < number).is_some() {}
        next_link.peek().is_some_and(|it| it.first_line <= number)
    };
    let lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(number, line)| !line.is_empty() && !is_beside_link(*number));
    let mut others: Vec<(usize, &str)> = lines.take(crate::limits::TABLE_ROWS).collect();
    let is_prose = |line: &str| {
        let first =
            line.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
        MESSAGE_WORDS.contains(&&*first)
            || (links.len() == 1 && line.ends_with(['.', ',', ':', '!']))
    };
    let is_message = others.iter().any(|(_, line)| is_prose(line))
        || (links.len() == 1 && is_prose(links[0].before) && !is_just_a_name(links[0].before));
    let mut rows = Vec::new();
    for link in links.iter().take(crate::limits::TABLE_ROWS) {
        let above = others.partition_point(|(number, _)| *number < link.first_line);
        let name = if is_message {
            others[..above].iter().rev().find_map(|(_, line)| name_in(line.strip_prefix("From:")?))
        } else {
            let beside = || name_in(link.before).or_else(|| name_in(link.after));
            let is_above = above > 0 && others[above - 1].0 + 1 == link.first_line;
            let is_a_name = |line: &str| {
                line.starts_with(char::is_uppercase)
                    && name_in(line) == Some(line.trim_end_matches(':'))
            };
            beside().or_else(|| {
                (is_above && is_a_name(others[above - 1].1))
                    .then(|| name_in(others.remove(above - 1).1))?
            })
        };
        let name = name.unwrap_or_default().into();
        rows.push(Row { line: link.first_line, name, links: vec![link.fragment.clone()] });
    }
    let is_heading = |line: &str| line.ends_with(':') || line.starts_with('#');
    for (line, text) in others.into_iter().filter(|(_, line)| !is_message && !is_heading(line)) {
        let name = name_in(text)
            .filter(|name| *name != text && !text.starts_with("v="))
            .unwrap_or_default()
            .into();
        rows.push(Row {
            line,
            name,
            links: text.starts_with("v=").then(|| format!("#{text}")).into_iter().collect(),
        });
    }
    rows.sort_by_key(|row| row.line);
    rows
}
