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
/// with a byte-order mark, without which Excel garbles accented names. An exercise with points of
/// its own adds columns for them, and a lesson adds one for each of its exercises too.
pub fn marks_as_csv<'a>(rows: impl IntoIterator<Item = (&'a Answer, &'a Mark)>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let has_points = rows.iter().any(|(_, mark)| mark.out_of != 1.0 || !mark.pages.is_empty());
    let mut header = String::from("\u{feff}file,passed,student,not met");
    if has_points {
        header += ",points,out of";
        let pages = rows.iter().map(|(_, mark)| &mark.pages).max_by_key(|it| it.len());
        header.extend(
            pages.into_iter().flatten().flat_map(|it| it.page).map(|it| format!(",page {it}")),
        );
    }
    let row = |(answer, mark): (&Answer, &Mark)| {
        let unmet: Vec<&str> =
            mark.criteria.iter().filter(|it| !it.met).map(|it| it.text.as_str()).collect();
        let mut cells = vec![
            cell(&answer.file),
            mark.passed.to_string(),
            cell(&answer.student),
            cell(&unmet.join(" ")),
        ];
        let points =
            [mark.points, mark.out_of].into_iter().chain(mark.pages.iter().map(|it| it.points));
        cells.extend(points.filter(|_| has_points).map(|it| it.to_string()));
        cells.join(",")
    };
    [header].into_iter().chain(rows.into_iter().map(row)).map(|it| it + "\r\n").collect()
}
