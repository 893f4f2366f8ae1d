//! The `results.json` that a Gradescope autograder writes for one submission.

use super::mark::number;
use super::{Answer, Criterion, Mark};
use crate::text::words::list;
use serde::Serialize;

/// Gradescope would otherwise read a student's text as HTML.
const PLAIN: &str = "text";

#[derive(Serialize)]
struct Results {
    #[serde(serialize_with = "number")]
    score: f64,
    output: String,
    output_format: &'static str,
    test_output_format: &'static str,
    test_name_format: &'static str,
    tests: Vec<Test>,
}

#[derive(Serialize)]
struct Test {
    name: String,
    #[serde(serialize_with = "number")]
    score: f64,
    #[serde(serialize_with = "number")]
    max_score: f64,
    status: &'static str,
    output: String,
}

fn test(mark: &Mark) -> Test {
    let line = |it: &Criterion| format!("{} {}", if it.met { '✓' } else { '✗' }, it.text);
    Test {
        name: match mark.page {
            Some(page) if mark.title.is_empty() => format!("Page {page}"),
            Some(page) => format!("Page {page}: {}", mark.title),
            None => "Exercise".into(),
        },
        score: mark.points,
        max_score: mark.out_of,
        status: if mark.passed { "passed" } else { "failed" },
        output: Vec::from_iter(mark.criteria.iter().map(line)).join("\n"),
    }
}

/// Gradescope's `results.json`, from the marks of the files in one student's submission. Several
/// answers score 0, since a student could otherwise hand in both yes and no.
pub fn marks_for_gradescope<'a>(rows: impl IntoIterator<Item = (&'a Answer, &'a Mark)>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let mut tried: Vec<_> = rows.iter().filter(|(_, mark)| mark.was_tried).collect();
    if tried.iter().any(|(answer, _)| !answer.is_doubtful) {
        tried.retain(|(answer, _)| !answer.is_doubtful);
    }
    tried.dedup_by_key(|(answer, _)| &answer.program);
    let (mark, output) = match (&tried[..], rows.first()) {
        ([(_, mark)], _) | ([], Some((_, mark))) => {
            (Some(*mark), format!("Points: {} of {}.", mark.points, mark.out_of))
        }
        ([], None) => (
            None,
            "This submission holds no answer. Hand in the link or the file from Hand in.".into(),
        ),
        _ => {
            let files = list(tried.iter().take(5).map(|(answer, _)| &answer.file));
            (
                None,
                format!(
                    "This submission holds {} different answers, in {files}. Hand in only one.",
                    tried.len()
                ),
            )
        }
    };
    let results = Results {
        score: mark.map_or(0.0, |it| it.points),
        output,
        output_format: PLAIN,
        test_output_format: PLAIN,
        test_name_format: PLAIN,
        tests: mark.iter().flat_map(|it| it.parts()).map(test).collect(),
    };
    serde_json::to_string_pretty(&results).unwrap_or_default() + "\n"
}
