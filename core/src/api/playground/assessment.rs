//! What the page shows of an exercise.

use crate::exercise::Marker;
use crate::exercise::question::{Key, Posed, Reply};
use crate::project::Project;
use crate::{Error, Mark};
use serde::{Deserialize, Serialize};

/// Kept between answers, since a question's key may take a search to find.
pub struct Assessor(Result<Marker, Error>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assessment {
    /// The criteria, with no word on whether they are met.
    pub asked: Vec<String>,
    pub mark: Mark,
    /// Why it is not worth setting, though it can be marked. Only its author is told.
    pub flaw: Option<String>,
    pub question: Option<Box<Asked>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Asked {
    pub posed: Posed,
    /// Only its author is told.
    pub key: Option<Key>,
    /// The answer that was judged, and the reply or why it is no answer.
    pub answer: String,
    pub reply: Result<Reply, String>,
}

impl Assessor {
    pub fn of(project: &Project) -> Assessor {
        Assessor(Marker::of(project))
    }

    fn marker(&self) -> Result<&Marker, String> {
        self.0.as_ref().map_err(|it| it.message.clone())
    }

    /// These two have `Err` if the exercise cannot be marked at all.
    pub fn mark(&self, answer: &str) -> Result<Mark, String> {
        Ok(self.marker()?.mark(answer, 0))
    }

    pub fn assess(&self, answer: &str, is_for_author: bool) -> Result<Assessment, String> {
        let marker = self.marker()?;
        let question = marker.question().map(|it| Asked {
            posed: it.posed.clone(),
            key: is_for_author.then(|| it.key.clone()),
            answer: answer.into(),
            reply: it.judge(answer),
        });
        Ok(Assessment {
            asked: marker.challenge().map(|it| it.asked()).unwrap_or_default(),
            mark: marker.mark(answer, 0),
            flaw: marker.challenge().filter(|_| is_for_author).and_then(|it| it.flaw()),
            question: question.map(Box::new),
        })
    }
}

/// The mark of a whole lesson, from each exercise's page, title, points and mark. With no mark, it was not answered.
pub fn lesson_mark(each: impl IntoIterator<Item = (u32, String, f64, Option<Mark>)>) -> Mark {
    let worth = |(page, title, points, mark): (_, _, _, Option<Mark>)| {
        (page, title, mark.unwrap_or_else(Mark::missing).worth(points))
    };
    Mark::of_lesson(each.into_iter().map(worth))
}
