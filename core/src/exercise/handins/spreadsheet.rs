//! Reads a form's export: rows that each hold a link, and perhaps a name.

use super::links::{self, has_link};

pub struct Row {
    /// From 1.
    pub line: u64,
    pub name: String,
    pub links: Vec<String>,
}

fn cells(text: &str, delimiter: u8) -> Vec<(u64, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let (mut line, mut counted) = (1, 0);
    let row = |record: csv::StringRecord| {
        // The reader's own position is that of the blank lines before a row.
        let from = record.position().map_or(counted, |it| it.byte() as usize);
        let start = text.len() - text[from..].trim_start_matches('\n').len();
        line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count() as u64;
        (line, record.iter().map(|cell| cell.trim().to_owned()).collect())
    };
    builder.from_reader(text.as_bytes()).into_records().flatten().map(row).collect()
}

/// The columns that a header gives for a student's name, such as "First name" and "Last name".
fn name_columns(header: &[String]) -> Vec<usize> {
    let headed = |words: &[&str]| -> Vec<usize> {
        let is_about_student = |title: &str| {
            !["file", "link", "url", "assignment", "course", "exercise"]
                .iter()
                .any(|it| title.contains(it))
        };
        let fits =
            |title: &str| words.iter().any(|it| title.contains(it)) && is_about_student(title);
        (0..header.len()).filter(|&at| fits(&header[at].to_lowercase())).collect()
    };
    let parts =
        headed(&["first name", "given name", "forename", "last name", "family name", "surname"]);
    let is_login = |&at: &usize| header[at].to_lowercase().contains("user");
    let whole = headed(&["name"]).into_iter().find(|at| !is_login(at));
    let other = || headed(&["student", "user", "mail"]).first().copied();
    if parts.len() == 2 { parts } else { whole.or_else(other).into_iter().collect() }
}

/// Without a header, the name is the first cell that is neither a link nor a date or a number.
fn likely_name(cells: &[String]) -> String {
    let is_name = |cell: &&String| cell.starts_with(char::is_alphabetic) && !cell.contains("://");
    cells.iter().find(is_name).cloned().unwrap_or_default()
}

/// `None` unless each link has a cell of its own, beside others.
pub fn rows(text: &str, is_named_as_table: bool) -> Option<Vec<Row>> {
    let is_link_cell = |cell: &String| !cell.contains([' ', '\t', ',']) && has_link(cell);
    let fit = |table: &Vec<(u64, Vec<String>)>| {
        let has_own_cell = |cells: &[String]| match is_named_as_table {
            true => cells.iter().any(|it| has_link(it)),
            false => {
                cells.iter().any(is_link_cell)
                    && cells.iter().filter(|it| !it.is_empty()).count() > 1
            }
        };
        // `&amp;` ends in a semicolon, which must not cut a link in two.
        let is_cut = |cells: &[String]| cells.iter().any(|it| it.ends_with("&amp"));
        table
            .iter()
            .filter(|(_, cells)| cells.len() > 1 && has_own_cell(cells) && !is_cut(cells))
            .count()
    };
    let table = [b',', b';', b'\t'].map(|it| cells(text, it)).into_iter().max_by_key(fit)?;
    // In a list, a few lines may happen to have a comma.
    if fit(&table) == 0 || (!is_named_as_table && fit(&table) < links::find(text).len()) {
        return None;
    }
    let first = table.iter().position(|(_, cells)| cells.iter().any(|it| has_link(it)))?;
    let columns_of = |at: usize| name_columns(&table[at].1);
    let is_wide = |at: usize| table[at].1.iter().filter(|it| !it.is_empty()).count() > 1;
    let header = (0..first).find(|&at| is_wide(at) && !columns_of(at).is_empty());
    let columns = header.map(columns_of).unwrap_or_default();
    let row = |(line, cells): &(u64, Vec<String>)| {
        let named: Vec<&str> =
            columns.iter().filter_map(|&at| cells.get(at)).map(|it| &**it).collect();
        let name =
            if header.is_some() { named.join(" ").trim().into() } else { likely_name(cells) };
        let links: Vec<String> =
            cells.iter().flat_map(|cell| links::find(cell)).map(|it| it.fragment).collect();
        (!links.is_empty() || !name.is_empty()).then_some(Row { line: *line, name, links })
    };
    Some(table[header.map_or(first, |at| at + 1)..].iter().filter_map(row).collect())
}
