//! What the page shows of an exercise.

use crate::project::Project;
use crate::{Exercise, Mark};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assessment {
    /// The criteria, with no word on whether they are met.
    pub asked: Vec<String>,
    /// Of the project's own program.
    pub mark: Mark,
    /// Why it is not worth setting, though it can be marked. Only its author is told.
    pub flaw: Option<String>,
}

impl Assessment {
    /// `Err` if the exercise cannot be marked at all.
    pub fn of(project: &Project, is_for_author: bool) -> Result<Assessment, String> {
        let exercise = Exercise::of(project).map_err(|error| error.message)?;
        Ok(Assessment {
            asked: exercise.asked(),
            mark: exercise.mark(&project.program, 0),
            flaw: is_for_author.then(|| exercise.flaw()).flatten(),
        })
    }
}
