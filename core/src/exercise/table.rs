//! A class's marks, for a spreadsheet.

use super::{Answer, Mark};

/// A spreadsheet would run a cell that begins with one of these.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

fn cell(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let guard = if text.trim_start().starts_with(FORMULA_STARTS) { "'" } else { "" };
    if text.contains([',', '"', ';']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// A header, and a row for each answer. Text that looks like a formula is kept as text. It begins
/// with a byte-order mark, without which Excel garbles accented names.
pub fn marks_as_csv<'a>(rows: impl IntoIterator<Item = (&'a Answer, &'a Mark)>) -> String {
    let row = |(answer, mark): (&Answer, &Mark)| {
        let unmet: Vec<&str> =
            mark.criteria.iter().filter(|it| !it.met).map(|it| it.text.as_str()).collect();
        format!(
            "{},{},{},{}\r\n",
            cell(&answer.file),
            mark.passed,
            cell(&answer.student),
            cell(&unmet.join(" "))
        )
    };
    ["\u{feff}file,passed,student,not met\r\n".to_owned()]
        .into_iter()
        .chain(rows.into_iter().map(row))
        .collect()
}
