//! What a printed page says beyond its project.

use crate::exercise::Marker;
use crate::exercise::question::{Posed, verdict_of};
use crate::project::Project;
use crate::report::Prepared;
use crate::text::words::sentence;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Printed {
    /// What a program must do to pass.
    pub criteria: Vec<String>,
    pub question: Option<Posed>,
    /// A question's answer, or else the verdict on a page that is no exercise.
    pub key: Option<String>,
    /// Why the exercise cannot be set.
    pub fault: Option<String>,
}

impl Printed {
    pub fn of(project: &Project, with_key: bool) -> Printed {
        if project.exercise.is_none() && !with_key {
            return Printed::default();
        } else if project.exercise.is_none() {
            let verdict = Prepared::for_checking(project)
                .ok()
                .and_then(|it| verdict_of(&it, project.scheme).ok());
            return Printed { key: verdict.map(|it| it.1), ..Printed::default() };
        }
        let allowed = project.exercise.iter().filter(|it| it.downgrade && !it.is_question());
        let allowed =
            allowed.map(|_| format!("You may use `{}`.", project.policy.protects.function()));
        match Marker::of(project) {
            Ok(marker) => Printed {
                criteria: marker
                    .challenge()
                    .into_iter()
                    .flat_map(|it| it.asked())
                    .chain(allowed)
                    .collect(),
                question: marker.question().map(|it| it.posed.clone()),
                key: marker.question().filter(|_| with_key).map(|it| it.key.text.clone()),
                fault: None,
            },
            Err(why) => Printed { fault: Some(sentence(&why.message)), ..Printed::default() },
        }
    }
}
