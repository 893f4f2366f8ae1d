//! All six schemes on one program, line by line.

use super::LineConstraints;
use crate::analysis::{Scheme, symbols};
use crate::policy::PolicyModel;
use crate::report::{Prepared, Verdict};
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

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
    pub failing_lines: Vec<u32>,
    /// One for each of the comparison's lines.
    pub cells: Vec<LineConstraints>,
}

impl Comparison {
    /// `None` if the program has errors.
    pub fn of(program: &str, policy: &PolicyModel) -> Option<Comparison> {
        let prepared = Prepared::new(program, policy).ok()?;
        let Prepared { program, rules, lines, .. } = &prepared;
        let tables: Vec<BTreeMap<u32, LineConstraints>> = Scheme::ALL
            .iter()
            .map(|&scheme| symbols::constraints(program, rules, scheme, lines).unwrap_or_default())
            .collect();
        let analysed: BTreeSet<u32> =
            tables.iter().flat_map(|table| table.keys().copied()).collect();
        let shown: Vec<u32> = analysed.iter().copied().take(MOST_LINES).collect();
        let column = |(&scheme, mut table): (&Scheme, BTreeMap<u32, LineConstraints>)| {
            let examined = prepared.examine(scheme, false, 0).ok();
            let failures = examined.iter().flat_map(|examined| &examined.analysis.failures);
            let failing: BTreeSet<u32> =
                failures.map(|(failure, _)| lines.line(failure.span)).collect();
            Column {
                scheme,
                verdict: examined.as_ref().map_or(Verdict::Error, |examined| examined.verdict()),
                failing_lines: failing.into_iter().take(MOST_LINES).collect(),
                cells: shown.iter().map(|line| table.remove(line).unwrap_or_default()).collect(),
            }
        };
        Some(Comparison {
            columns: Scheme::ALL.iter().zip(tables).map(column).collect(),
            lines: shown.iter().map(|&line| (line, excerpt(lines.line_text(line)))).collect(),
            more_lines: analysed.len() - shown.len(),
        })
    }
}
