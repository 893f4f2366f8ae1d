//! A student's answers to a lesson: for each of its exercises, a program or the JSON of an answer.

use crate::project::Project;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

/// `None` where the student's copy of the lesson lacks the exercise.
pub type Sheet = Vec<Option<String>>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    answers_by_exercise: Sheet,
}

/// As [`Answer::program`](super::Answer::program) holds it.
pub fn write(sheet: Sheet) -> String {
    serde_json::to_string(&Written { answers_by_exercise: sheet }).unwrap_or_default()
}

pub fn read(text: &str) -> Option<Sheet> {
    let written = text.starts_with('{').then(|| serde_json::from_str::<Written>(text).ok());
    Some(written??.answers_by_exercise)
}

/// The pages that have one, with their numbers, from 1.
pub fn exercises(pages: &[Project]) -> impl Iterator<Item = (u32, &Project)> {
    (1..).zip(pages).filter(|(_, page)| page.exercise.is_some())
}

/// What a page gives in answer to an exercise. Its own policy and criteria play no part.
pub fn answer_on(page: &Project, exercise: &Project) -> String {
    match exercise.question() {
        Some(_) => page.answer.as_ref().map(|it| it.to_string()).unwrap_or_default(),
        None => page.program.clone(),
    }
}

/// The lines of its starting program, without the comments that an instructor may add later.
fn bare_start(page: &Project) -> impl Iterator<Item = &str> {
    let lines = page.starting_program().lines().flat_map(|it| it.split('#').next());
    lines.map(str::trim_end).filter(|it| !it.is_empty())
}

fn starts_alike(page: &Project, other: &Project) -> bool {
    bare_start(page).next().is_some() && bare_start(page).eq(bare_start(other))
}

/// How surely a page that was handed in is this exercise. `None` if it is not.
pub fn likeness(
    page: &Project,
    exercise: &Project,
    has_its_place: bool,
) -> Option<impl Ord + use<>> {
    let (ours, theirs) = (exercise.exercise.as_ref()?, page.exercise.as_ref()?);
    let title = &page.description.title;
    let is_named_so = !title.is_empty() && *title == exercise.description.title;
    let is_unchanged = page.starting_program() == exercise.starting_program();
    let starts_so = is_unchanged || starts_alike(page, exercise);
    let (asks_so, has_its_policy) = (ours.asks_the_same_as(theirs), page.policy == exercise.policy);
    let assumes_so = (page.as_written, page.quantum) == (exercise.as_written, exercise.quantum);
    let is_of_a_kind = (ours.is_question(), ours.ask) == (theirs.is_question(), theirs.ask);
    // A program that was filled in with no `start` beside it says nothing of which exercise it answers.
    let may_start_so =
        starts_so || (has_its_place && !theirs.is_question() && theirs.start.is_none());
    (is_of_a_kind
        && (is_named_so || starts_so || (has_its_place && *title == exercise.description.title)))
        .then_some((
            asks_so,
            may_start_so,
            is_named_so,
            has_its_policy,
            assumes_so,
            is_unchanged,
            has_its_place,
        ))
}

/// Gives each exercise the likest of the pages, and no page to two. So an answer to last week's
/// copy of a lesson is still marked, though pages have since been added or moved. `None` if no page fits.
pub fn matched(lesson: &[Project], handed: &[Project]) -> Option<Sheet> {
    let exercises: Vec<(u32, &Project)> = exercises(lesson).collect();
    // Titles such as "Question 1" recur from lesson to lesson, so a question's is trusted only in a copy of this one.
    let starts_like_an_exercise =
        |page: &Project| exercises.iter().any(|it| starts_alike(page, it.1));
    let keeps_its_start = |page: &&Project| {
        page.exercise.as_ref().is_some_and(|it| it.is_question() || it.start.is_some())
    };
    let (ours, others): (Vec<_>, Vec<_>) =
        handed.iter().filter(keeps_its_start).partition(|it| starts_like_an_exercise(it));
    let is_a_copy = ours.len() >= others.len();
    let is_answer = |page: &&Project| {
        let task = page.exercise.as_ref();
        task.is_some_and(|it| is_a_copy || !it.is_question() || starts_like_an_exercise(page))
    };
    let handed: Vec<&Project> = handed.iter().filter(is_answer).collect();
    let mut pairs = Vec::new();
    for (at, (_, exercise)) in exercises.iter().enumerate() {
        for (other, page) in handed.iter().enumerate() {
            let has_its_place = other == at && handed.len() == exercises.len();
            pairs
                .extend(likeness(page, exercise, has_its_place).map(|it| (Reverse(it), at, other)));
        }
    }
    pairs.sort();
    let (mut sheet, mut is_used) = (vec![None; exercises.len()], vec![false; handed.len()]);
    for (_, at, other) in pairs {
        if sheet[at].is_none() && !std::mem::replace(&mut is_used[other], true) {
            sheet[at] = Some(answer_on(handed[other], exercises[at].1));
        }
    }
    is_used.contains(&true).then_some(sheet)
}
