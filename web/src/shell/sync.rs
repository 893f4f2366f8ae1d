//! After each message, starts whatever the new state calls for.

use super::{App, Message, browser};
use crate::protocol::{Question, Revision, Viewport};
use crate::state::{Action, Mode, Origin, State, Stepping, Trial};
use gloo::timers::callback::{Interval, Timeout};
use std::mem::discriminant;
use yew::html::Scope;

const SAVE_DELAY_MS: u32 = 300;
/// Slow jobs wait for a pause in the typing.
const BACKGROUND_DELAY_MS: u32 = 120;
const PLAY_INTERVAL_MS: u32 = 1100;
const MOST_ATTEMPTS: u32 = 2;

/// What has already been acted on.
pub struct Synced {
    shown: Option<(Revision, Viewport, u32, u32)>,
    /// For which revision and retry these background questions have been put.
    background_for: (Revision, u32),
    background: Vec<Question>,
    background_timer: Option<Timeout>,
    saved: Saved,
    loads: u32,
    save_timer: Option<Timeout>,
    player: Option<Interval>,
    is_presenting: bool,
    title: String,
}

/// Changes whenever what a draft holds changes.
type Saved = (Revision, Viewport, Trial, bool);

fn saved(state: &State) -> Saved {
    (state.subject.revision, state.viewport(), state.trial.clone(), state.exercise.is_some())
}

impl Synced {
    pub fn new(state: &State) -> Synced {
        Synced {
            shown: None,
            background_for: (0, 0),
            background: Vec::new(),
            background_timer: None,
            saved: saved(state),
            loads: state.loads,
            save_timer: None,
            player: None,
            is_presenting: false,
            title: String::new(),
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.save_timer.is_some()
    }

    pub fn take_unsaved(&mut self) -> bool {
        self.save_timer.take().is_some()
    }
}

fn later(link: &Scope<App>, delay: u32, message: Message) -> Timeout {
    let link = link.clone();
    Timeout::new(delay, move || link.send_message(message))
}

impl App {
    pub(super) fn sync(&mut self, link: &Scope<App>) {
        self.sync_analysis();
        self.sync_background(link);
        self.sync_draft(link);
        let (state, synced) = (&self.state, &mut self.synced);
        if state.is_playing != synced.player.is_some() {
            let link = link.clone();
            synced.player = state.is_playing.then(|| {
                Interval::new(PLAY_INTERVAL_MS, move || {
                    link.send_message(Action::Step(Stepping::Tick))
                })
            });
        }
        let title = Some(state.page()).filter(|page| !page.title.is_empty());
        let title = title.map_or("PyX Flow".into(), |page| format!("{} · PyX Flow", page.title));
        if synced.title != title {
            gloo::utils::document().set_title(&title);
            synced.title = title;
        }
        let is_presenting = state.mode == Mode::Presenting;
        if std::mem::replace(&mut synced.is_presenting, is_presenting) != is_presenting {
            browser::mark_presenting(is_presenting);
        }
    }

    fn sync_analysis(&mut self) {
        let state = &self.state;
        let wanted =
            Some((state.subject.revision, state.viewport(), state.failures, state.retries));
        if std::mem::replace(&mut self.synced.shown, wanted) != wanted
            && state.failures < MOST_ATTEMPTS
        {
            let with_overview = state.current(&state.overview).is_none();
            self.analyst
                .ask(&state.subject, Question::Show { viewport: state.viewport(), with_overview });
        }
    }

    fn sync_background(&mut self, link: &Scope<App>) {
        let (state, synced) = (&self.state, &mut self.synced);
        let now = (state.subject.revision, state.retries);
        let is_outdated = std::mem::replace(&mut synced.background_for, now) != now;
        let is_cancelled =
            state.is_search_stopped() && synced.background.iter().any(Question::is_slow);
        if is_outdated || is_cancelled {
            self.runner.cancel();
            synced.background.clear();
            synced.background_timer = (state.origin == Origin::Edited)
                .then(|| later(link, BACKGROUND_DELAY_MS, Message::Background));
        }
        if synced.background_timer.is_none() {
            self.start_background_jobs();
        }
    }

    pub(super) fn start_background_jobs(&mut self) {
        let asked = &mut self.synced.background;
        self.synced.background_timer = None;
        let wanted = self.state.background_questions();
        let is_replaced = |old: &Question| {
            wanted.iter().any(|new| discriminant(new) == discriminant(old) && new != old)
        };
        if asked.iter().any(|old| old.is_slow() && is_replaced(old)) {
            self.runner.cancel();
            asked.clear();
        }
        asked.retain(|old| !is_replaced(old));
        for question in wanted {
            if !asked.contains(&question) {
                asked.push(question.clone());
                self.runner.ask(&self.state.subject, question);
            }
        }
    }

    fn sync_draft(&mut self, link: &Scope<App>) {
        let (state, synced) = (&self.state, &mut self.synced);
        let Some(drafts) = &mut self.drafts else { return };
        if std::mem::replace(&mut synced.loads, state.loads) != state.loads {
            drafts.get_mut().begin_another();
            // A reload must come back to this page of the lesson.
            if let Some(Ok(fragment)) = state.desk.lesson.as_ref().map(|open| open.link_to_page()) {
                browser::set_fragment(&fragment);
            }
        }
        let has_changed = std::mem::replace(&mut synced.saved, saved(state)) != synced.saved;
        if state.origin == Origin::Link {
            synced.save_timer = None;
        } else if has_changed {
            // A reload must show this work, not the link that it grew from.
            browser::forget_fragment();
            synced.save_timer = Some(later(link, SAVE_DELAY_MS, Message::Save));
        }
    }
}
