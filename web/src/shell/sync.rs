//! After each message, starts whatever the new state calls for.

use super::{App, Message, browser};
use crate::protocol::{Question, Revision, Viewport};
use crate::state::{Action, Mode, Stepping};
use gloo::timers::callback::{Interval, Timeout};
use std::mem::discriminant;
use yew::html::Scope;

const SAVE_DELAY_MS: u32 = 300;
/// Slow jobs wait for a pause in the typing.
const BACKGROUND_DELAY_MS: u32 = 120;
const PLAY_INTERVAL_MS: u32 = 1100;
const MOST_ATTEMPTS: u32 = 2;

/// What has already been acted on.
#[derive(Default)]
pub struct Synced {
    shown: Option<(Revision, Viewport, u32, u32)>,
    /// For which revision and retry these background questions have been put.
    background_for: (Revision, u32),
    background: Vec<Question>,
    background_timer: Option<Timeout>,
    /// A page that has just come on show does not wait for a pause in the typing.
    load: Option<u32>,
    pub save_timer: Option<Timeout>,
    player: Option<Interval>,
    is_presenting: bool,
    title: String,
}

fn later(link: &Scope<App>, delay: u32, message: Message) -> Timeout {
    let link = link.clone();
    Timeout::new(delay, move || link.send_message(message))
}

impl App {
    pub(super) fn sync(&mut self, link: &Scope<App>) {
        self.sync_analysis();
        self.sync_background(link);
        let (state, synced) = (self.state.get_mut(), &mut self.synced);
        state.take_address().into_iter().for_each(browser::set_address);
        if state.workspace.needs_saving && synced.save_timer.is_none() {
            synced.save_timer = Some(later(link, SAVE_DELAY_MS, Message::SaveIsDue));
        }
        if state.focus.is_playing != synced.player.is_some() {
            let link = link.clone();
            synced.player = state.focus.is_playing.then(|| {
                Interval::new(PLAY_INTERVAL_MS, move || {
                    link.send_message(Action::Step(Stepping::Tick))
                })
            });
        }
        let title = Some(state.description()).filter(|page| !page.title.is_empty());
        let title = title.map_or("PyX Flow".into(), |page| format!("{} · PyX Flow", page.title));
        if synced.title != title {
            gloo::utils::document().set_title(&title);
            synced.title = title;
        }
        let is_presenting = state.desk.mode == Mode::Presenting;
        if std::mem::replace(&mut synced.is_presenting, is_presenting) != is_presenting {
            browser::mark_presenting(is_presenting);
        }
    }

    fn sync_analysis(&mut self) {
        let state = self.state.get_mut();
        let wanted = Some((
            state.subject.revision,
            state.viewport(),
            state.results.failures,
            state.desk.retries,
        ));
        if std::mem::replace(&mut self.synced.shown, wanted) != wanted
            && state.results.failures < MOST_ATTEMPTS
        {
            let with_overview = state.current(&state.results.overview).is_none();
            self.analyst
                .ask(&state.subject, Question::Show { viewport: state.viewport(), with_overview });
        }
    }

    fn sync_background(&mut self, link: &Scope<App>) {
        let (state, synced) = (self.state.get_mut(), &mut self.synced);
        let now = (state.subject.revision, state.desk.retries);
        let is_outdated = std::mem::replace(&mut synced.background_for, now) != now;
        let is_cancelled =
            state.results.is_search_stopped && synced.background.iter().any(Question::is_slow);
        let is_same_page = synced.load.replace(state.subject.loads) == Some(state.subject.loads);
        if is_outdated || is_cancelled {
            self.runner.cancel();
            synced.background.clear();
            synced.background_timer =
                is_same_page.then(|| later(link, BACKGROUND_DELAY_MS, Message::Background));
        }
        if synced.background_timer.is_none() {
            self.start_background_jobs();
        }
    }

    pub(super) fn start_background_jobs(&mut self) {
        let asked = &mut self.synced.background;
        self.synced.background_timer = None;
        let wanted = self.state.get_mut().background_questions();
        let is_replaced = |old: &Question| {
            wanted.iter().any(|new| discriminant(new) == discriminant(old) && new != old)
        };
        if asked.iter().any(|old| old.is_slow() && is_replaced(old)) {
            self.runner.cancel();
            asked.clear();
        }
        // A class is marked only while its table is open, and then goes on from where it was.
        asked.retain(|old| {
            !is_replaced(old)
                && (wanted.contains(old)
                    || !matches!(old, Question::MarkClass(..) | Question::LeastLabels(_)))
        });
        for question in wanted {
            if !asked.contains(&question) {
                asked.push(question.clone());
                self.runner.ask(&self.state.get_mut().subject, question);
            }
        }
    }
}
