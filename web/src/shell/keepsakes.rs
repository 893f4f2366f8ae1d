//! The user's own lesson and the challenges that have been won, in local storage.

use crate::state::Desk;
use pyxflow::playground::read_lesson;

const LESSON_KEY: &str = "pyxflow.lesson";
const WINS_KEY: &str = "pyxflow.wins";

fn read(key: &str) -> Option<String> {
    gloo::utils::window().local_storage().ok()??.get_item(key).ok()?
}

fn wins() -> Vec<String> {
    read(WINS_KEY).and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default()
}

pub fn restore(desk: &mut Desk) {
    desk.own_lesson = read(LESSON_KEY).and_then(|json| read_lesson(&json).ok()).unwrap_or_default();
    desk.wins.extend(wins());
}

/// Another tab may have won challenges too. The lesson is written only by a tab that has changed it.
pub fn store(desk: &mut Desk, has_new_lesson: bool) -> Option<()> {
    let storage = gloo::utils::window().local_storage().ok()??;
    desk.wins.extend(wins());
    storage.set_item(WINS_KEY, &serde_json::to_string(&desk.wins).ok()?).ok()?;
    if has_new_lesson {
        storage.set_item(LESSON_KEY, &desk.own_lesson.to_file()).ok()
    } else {
        Some(())
    }
}
