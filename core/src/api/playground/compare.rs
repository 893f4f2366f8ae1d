//! Every scheme on one program, line by line.

use super::LineConstraints;
use crate::analysis::{FindingKind, Scheme, domain::symbols};
use crate::project::Project;
use crate::report::{Prepared, Verdict};
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

const MOST_LINES: usize = 150;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    /// Each line that is analysed, with its text.
    pub lines: Vec<(u32, String)>,
    pub more_lines: usize,
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub scheme: Scheme,
    pub verdict: Verdict,
    pub findings: Vec<(u32, FindingKind)>,
    /// One for each of the comparison's lines.
    pub cells: Vec<LineConstraints>,
}

impl Comparison {
    /// `None` if the program has errors.
    pub fn of(project: &Project) -> Option<Comparison> {
        let prepared = Prepared::for_checking(project).ok()?;
        let lines = &prepared.lines;
        let table =
            |&scheme| symbols::constraints(prepared.subject(), scheme, lines).unwrap_or_default();
        let tables: Vec<Vec<LineConstraints>> = Scheme::ALL.iter().map(table).collect();
        let is_analysed = |&line: &u32| {
            tables
                .iter()
                .filter_map(|table| table.get(line as usize))
                .any(|cell| *cell != LineConstraints::default())
        };
        let analysed: Vec<u32> = (1..=lines.count() as u32).filter(is_analysed).collect();
        let shown = &analysed[..analysed.len().min(MOST_LINES)];
        let column = |(&scheme, table): (&Scheme, Vec<LineConstraints>)| {
            let examined = prepared.examine(scheme, false, 0).ok();
            let failures = examined.iter().flat_map(|examined| &examined.analysis.failures);
            let failing =
                failures.map(|(failure, _)| (lines.line(failure.span), failure.check.kind()));
            Column {
                scheme,
                verdict: examined.as_ref().map_or(Verdict::Error, |examined| examined.verdict()),
                findings: failing.filter(|(line, _)| shown.contains(line)).collect(),
                cells: shown
                    .iter()
                    .map(|&line| table.get(line as usize).cloned().unwrap_or_default())
                    .collect(),
            }
        };
        Some(Comparison {
            columns: Scheme::ALL.iter().zip(tables).map(column).collect(),
            lines: shown.iter().map(|&line| (line, excerpt(lines.line_text(line)))).collect(),
            more_lines: analysed.len() - shown.len(),
        })
    }
}
