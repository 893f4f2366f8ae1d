//! How an answer fares.

use crate::report::Error;
use crate::text::words;
use serde::{Deserialize, Serialize, Serializer};

/// How an answer fares.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mark {
    /// Whether every criterion is met.
    pub passed: bool,
    /// What the exercise asks. For a whole lesson, what each of its exercises asks.
    pub criteria: Vec<Criterion>,
    /// An exercise gives all its points, or none.
    #[serde(default, serialize_with = "number")]
    pub points: f64,
    /// The most that could be had.
    #[serde(default, serialize_with = "number")]
    pub out_of: f64,
    /// For one exercise of a lesson, its page, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page: Option<u32>,
    /// The title of that page.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub title: String,
    /// For a whole lesson, the mark of each exercise.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pages: Vec<Mark>,
    /// False if what was handed in could not even be tried.
    #[serde(skip)]
    pub(super) was_tried: bool,
}

/// One thing that an exercise asks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Criterion {
    /// What is asked, and if it is not met, why not.
    pub text: String,
    /// Whether it is met.
    pub met: bool,
}

/// Why a criterion is not met.
pub(super) type Judged = Result<(), String>;

/// A whole number is written without a fraction.
pub(super) fn number<S: Serializer>(value: &f64, out: S) -> Result<S::Ok, S::Error> {
    if f64::from(*value as u32) == *value {
        out.serialize_u32(*value as u32)
    } else {
        out.serialize_f64(*value)
    }
}

impl Mark {
    pub(super) fn of(criteria: Vec<(String, Judged)>) -> Mark {
        let criterion = |(asked, judged): (String, Judged)| Criterion {
            met: judged.is_ok(),
            text: judged
                .err()
                .map_or_else(|| asked.clone(), |why| format!("{asked} {}", words::sentence(&why))),
        };
        let criteria: Vec<Criterion> = criteria.into_iter().map(criterion).collect();
        let (passed, (points, out_of, page, title, pages)) =
            (criteria.iter().all(|it| it.met), Default::default());
        Mark { passed, criteria, points, out_of, page, title, pages, was_tried: true }.worth(1.0)
    }

    pub(super) fn refused(asked: &str, why: String) -> Mark {
        Mark { was_tried: false, ..Mark::of(vec![(asked.into(), Err(why))]) }
    }

    /// For an answer that never reached the marker.
    pub fn unreadable(error: &Error) -> Mark {
        Mark::refused("Your answer must be readable.", error.to_string())
    }

    pub(crate) fn missing() -> Mark {
        Mark::refused(
            "This exercise must be answered.",
            "nothing that was handed in could be matched with this exercise".into(),
        )
    }

    pub(crate) fn worth(self, out_of: f64) -> Mark {
        Mark { points: if self.passed { out_of } else { 0.0 }, out_of, ..self }
    }

    /// Each comes with its page, from 1, and that page's title.
    pub(crate) fn of_lesson(marks: impl IntoIterator<Item = (u32, String, Mark)>) -> Mark {
        let placed = |(page, title, mark)| Mark { page: Some(page), title, ..mark };
        let pages: Vec<Mark> = marks.into_iter().map(placed).collect();
        let criteria = pages.iter().flat_map(|mark| {
            let page = mark.page.unwrap_or_default();
            mark.criteria
                .iter()
                .map(move |it| Criterion { text: format!("Page {page}: {}", it.text), met: it.met })
        });
        // 0.1 + 0.2 is 0.3 to whoever reads the table.
        let sum = |of: fn(&Mark) -> f64| (pages.iter().map(of).sum::<f64>() * 1e6).round() / 1e6;
        Mark {
            passed: pages.iter().all(|it| it.passed),
            criteria: criteria.collect(),
            points: sum(|it| it.points),
            out_of: sum(|it| it.out_of),
            page: None,
            title: String::new(),
            was_tried: pages.iter().any(|it| it.was_tried),
            pages,
        }
    }

    /// The mark of each exercise: its pages, or itself.
    pub fn parts(&self) -> &[Mark] {
        if self.pages.is_empty() { std::slice::from_ref(self) } else { &self.pages }
    }
}
