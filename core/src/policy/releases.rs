//! The list of what may be released. What its names mean is checked with the program.

use super::PolicyModel;
use crate::language::syntax;
use crate::limits;
use crate::text::words::code;

impl PolicyModel {
    pub fn add_release(&mut self, text: &str) -> Result<(), String> {
        let (text, listed) = (text.trim(), self.releases.as_deref().unwrap_or_default());
        if listed.len() == limits::RELEASES {
            return Err(format!("a policy can have at most {} releases", limits::RELEASES));
        } else if text.chars().count() > limits::RELEASE_CHARS {
            return Err(format!("a release can have at most {} characters", limits::RELEASE_CHARS));
        } else if listed.iter().any(|it| it == text) {
            return Err(format!("the release {} is listed twice; keep one", code(text)));
        }
        let (module, errors) = syntax::parse(text);
        if let Some(error) = errors.first() {
            return Err(format!("in the release {}: {}", code(text), error.message));
        } else if module.lone_expression().is_none() || text.contains(['\n', '\r']) {
            return Err(
                "a release must be one expression on one line, such as `guess == pin`".into()
            );
        }
        self.releases.get_or_insert_default().push(text.into());
        Ok(())
    }

    /// Removing the last one leaves an empty list, which allows none.
    pub fn remove_release(&mut self, text: &str) {
        self.releases.iter_mut().for_each(|listed| listed.retain(|it| it != text));
    }
}
