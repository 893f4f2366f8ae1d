//! Reads a form's export: rows that each hold a link, and perhaps a name.

use super::links::{self, has_link};
use crate::limits::{TABLE_COLUMNS, TABLE_ROWS};

/// One student's. It has no link if they gave none.
pub struct Row {
    /// From 1.
    pub line: usize,
    pub name: String,
    pub links: Vec<String>,
}

/// Each row that is not empty, with its line.
type Table = Vec<(usize, Vec<String>)>;

/// The words in a header that tell of a name. A column that has an earlier one is preferred.
const NAME_WORDS: [&str; 6] = ["your name", "student name", "name", "nom", "student", "mail"];
const PART_WORDS: [&str; 10] = [
    "first name",
    "given name",
    "forename",
    "vorname",
    "prénom",
    "last name",
    "family name",
    "surname",
    "nachname",
    "nom de famille",
];
/// These show that the name is of something or somebody else.
const OTHER_WORDS: [&str; 12] = [
    "file",
    "filename",
    "link",
    "assignment",
    "course",
    "exercise",
    "partner",
    "ta",
    "tutor",
    "teacher",
    "instructor",
    "group",
];
const HEADER_WORDS: [&str; 6] = ["link", "lien", "url", "answer", "time", "timestamp"];

fn cells(text: &str, delimiter: u8, has_quotes: bool) -> Table {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).quoting(has_quotes).has_headers(false).flexible(true);
    let (mut line, mut counted) = (1, 0);
    let row = |record: csv::StringRecord| {
        // The reader's own position is that of the blank lines before a row.
        let from = record.position().map_or(counted, |it| it.byte() as usize);
        let start = text.len() - text[from..].trim_start_matches('\n').len();
        line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count();
        (
            line,
            record
                .iter()
                .take(TABLE_COLUMNS)
                .map(|cell| cell.trim().trim_matches('"').to_owned())
                .collect(),
        )
    };
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    records
        .filter(|it| it.iter().any(|cell| !cell.trim().is_empty()))
        .take(TABLE_ROWS)
        .map(row)
        .collect()
}

fn has_word(title: &str, words: &[&str]) -> bool {
    title.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
}

/// The ways to get a name from a row, the best first. Each is a column, or a first and a last name.
fn name_columns(header: &[String]) -> Vec<Vec<usize>> {
    let titles: Vec<String> = header.iter().map(|it| it.to_lowercase()).collect();
    let headed = |words: &[&str]| -> Vec<usize> {
        let is_own = |title: &str| title.contains("your name") || !has_word(title, &OTHER_WORDS);
        let fits = |title: &str| {
            words.iter().any(|it| title.contains(it)) && is_own(title) && !title.contains('@')
        };
        (0..titles.len()).filter(|&at| fits(&titles[at])).collect()
    };
    let mut single: Vec<usize> = NAME_WORDS.iter().flat_map(|word| headed(&[word])).collect();
    single.sort_by_key(|&at| titles[at].contains("user"));
    let parts = Some(headed(&PART_WORDS)).filter(|it| it.len() == 2);
    parts.into_iter().chain(single.into_iter().map(|at| vec![at])).collect()
}

/// Without a header, the name is the first cell that is neither a link nor a date or a number.
fn likely_name(cells: &[String]) -> String {
    let is_name = |cell: &&String| cell.starts_with(char::is_alphabetic) && !cell.contains("://");
    cells.iter().find(is_name).cloned().unwrap_or_default()
}

/// `None` unless each link has a cell of its own, beside others.
pub fn rows(text: &str, link_count: usize, is_named_as_table: bool) -> Option<Vec<Row>> {
    let is_link_cell = |cell: &String| !cell.contains([' ', '\t', ',']) && has_link(cell);
    let fit = |table: &Table| {
        let has_own_cell = |cells: &[String]| match is_named_as_table {
            true => cells.iter().any(|it| has_link(it)),
            false => {
                cells.iter().any(is_link_cell)
                    && cells.iter().filter(|it| !it.is_empty()).count() > 1
            }
        };
        // `&amp;` ends in a semicolon, which must not cut a link in two.
        let is_cut = |cells: &[String]| cells.iter().any(|it| it.ends_with("&amp"));
        let linked = table
            .iter()
            .filter(|(_, cells)| cells.len() > 1 && has_own_cell(cells) && !is_cut(cells));
        (linked.clone().count(), linked.filter(|(_, cells)| cells.iter().any(is_link_cell)).count())
    };
    // A quote that is never closed would swallow the rows after it. Of equal fits, the last is taken.
    let ways = [false, true]
        .into_iter()
        .flat_map(|has_quotes| [b',', b';', b'\t'].map(|it| (it, has_quotes)));
    let fits = ways
        .filter(|way| text.contains(char::from(way.0)))
        .map(|way| (fit(&cells(text, way.0, way.1)), way));
    let ((fit, _), (delimiter, has_quotes)) = fits.max_by_key(|it| it.0)?;
    // In a list, a few lines may happen to have a comma.
    if fit == 0 || (!is_named_as_table && fit < link_count) {
        return None;
    }
    let table = cells(text, delimiter, has_quotes);
    let is_wide = |cells: &[String]| cells.iter().filter(|it| !it.is_empty()).count() > 1;
    let is_header = |cells: &[String]| {
        let has_title = cells.iter().any(|it| {
            has_word(it, &HEADER_WORDS) && !it.contains("://") && it.split(' ').count() == 1
        });
        is_wide(cells)
            && !cells.iter().any(|it| it.contains('@') || is_link_cell(it))
            && (has_title || !name_columns(cells).is_empty())
    };
    let first_link =
        table.iter().position(|(_, cells)| cells.iter().any(is_link_cell)).unwrap_or(1);
    let header = table[..first_link].iter().position(|(_, cells)| is_header(cells));
    let ways = header.map(|at| name_columns(&table[at].1)).unwrap_or_default();
    let row = |(line, cells): &(usize, Vec<String>)| {
        let joined = |columns: &Vec<usize>| {
            columns
                .iter()
                .filter_map(|&at| cells.get(at))
                .map(|it| &**it)
                .collect::<Vec<_>>()
                .join(" ")
                .trim()
                .to_owned()
        };
        let name = if ways.is_empty() {
            likely_name(cells)
        } else {
            ways.iter().map(joined).find(|it| !it.is_empty()).unwrap_or_default()
        };
        let mut links: Vec<String> =
            cells.iter().flat_map(|cell| links::find(cell)).map(|it| it.fragment).collect();
        links.dedup();
        Row { line: *line, name, links }
    };
    // With no header, only a title is nobody's row.
    let start = header.map_or_else(
        || table.iter().position(|it| is_wide(&it.1)).unwrap_or(0).min(first_link),
        |at| at + 1,
    );
    // A student may send the form twice with the same link. An address or a number tells namesakes apart.
    let mut seen = std::collections::BTreeSet::new();
    let once = |entry @ (_, cells): &(usize, Vec<String>)| {
        let is_identifier =
            |it: &&String| it.contains('@') || it.bytes().all(|it| it.is_ascii_digit());
        let (row, identifiers) =
            (row(entry), Vec::from_iter(cells.iter().filter(is_identifier).cloned()));
        let is_new = seen.insert((row.name.clone(), identifiers, row.links.clone()));
        (is_new || row.name.is_empty() || row.links.is_empty()).then_some(row)
    };
    Some(table[start..].iter().filter_map(once).collect())
}
