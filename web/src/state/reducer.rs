//! The reducer.

use super::{Action, Dated, MOST_COMPARED, Mode, Notice, Origin, Panel, Split, State, Stepping};
use crate::protocol::{Answer, Revision, Shown, TIMELINE_WINDOW};
use pyxflow::playground::{Overview, View};
use std::rc::Rc;

/// The timeline's window moves in jumps, and starts this far before what is in view.
const TIMELINE_MARGIN: u32 = TIMELINE_WINDOW / 6;

impl State {
    pub fn apply(&mut self, action: Action) {
        match action {
            Action::Type(text) => {
                self.subject.program = text.into();
                self.mark_edited();
            }
            Action::EditPolicy(edit) => self.edit_policy(edit),
            Action::TypePolicyJson(text) => self.type_policy_json(text),
            Action::DismissComplaint => self.policy_complaint = None,
            Action::ShowJson(shown) => {
                (self.desk.shows_json, self.desk.is_policy_folded) = (shown, false)
            }
            Action::DiscardJson => self.json_draft = None,
            Action::SetScheme(scheme) => {
                self.subject.scheme = scheme;
                self.revise();
                self.leave_link();
            }
            Action::EditTrial(edit) => {
                self.edit_trial(edit);
                self.leave_link();
            }
            Action::FollowRun(side) => {
                (self.results.cursor, self.results.total) = (side.map(|side| (side, 1)), None);
                self.is_playing = false;
            }
            Action::PickCell(cell) => self.pick_cell(cell),
            Action::Watch(events) => self.results.watched = events,
            Action::Undo => self.undo(),
            Action::Redo => self.redo(),

            Action::OpenExample(name) => self.open_example(name),
            Action::New => self.open_new(),
            Action::Write(writing) => self.write(writing),
            Action::EditLesson(edit) => self.edit_lesson(edit),
            Action::OpenOwnLesson(page) => self.open_own_lesson(page),
            Action::TurnTo(page) => self.turn_to(page),
            Action::CloseLesson => self.desk.lesson = None,
            Action::MarkClass(files) => self.mark_class(files),
            Action::OpenAnswer(index) => self.open_answer(index),
            Action::OpenLink(fragment) => self.open_link(&fragment),
            Action::OpenDraft(json) => self.open_stored(&json, "an earlier draft"),
            Action::Revisit(json) => self.open_stored(&json, "the page from your history"),
            Action::OpenFiles(files) => self.open_files(files),

            Action::SetView(view) => (self.view, self.is_playing) = (view, false),
            Action::OpenView(view) => {
                self.apply(Action::SetView(view));
                self.desk.reveals += 1;
            }
            Action::Step(stepping) => self.take_step(stepping),
            Action::TogglePlay => {
                let ((now, last), was_playing) = (self.position(), self.is_playing);
                if !was_playing && now == last {
                    self.take_step(Stepping::To(1));
                }
                self.is_playing = !was_playing && last > 1;
            }
            Action::ShowFinding(index) => self.show_finding(index),
            Action::ShowProof => {
                self.apply(Action::SetScheme(pyxflow::Scheme::Precise));
                self.apply(Action::OpenView(View::Steps));
                self.go_to(1);
            }
            Action::SetNarrow(is_narrow) => self.desk.is_narrow = is_narrow,
            Action::PageLocals(page) => self.locals_page = Some(page),
            Action::PageTimeline(page) => self.timeline_page = page,
            Action::ScrollTimeline(first) => self.move_timeline(first),
            Action::ToggleCompared(scheme) => self.toggle_compared(scheme),
            Action::Zoom(zoom) => self.zoom = zoom,
            Action::Resize(split, share) => {
                let share = share.clamp(*Split::RANGE.start(), *Split::RANGE.end());
                self.desk.splits[split as usize] = Some(share);
                self.desk.is_policy_folded &= split != Split::Rows;
            }
            Action::FoldNote(is_folded) => self.desk.is_note_folded = is_folded,
            Action::FoldPolicy(is_folded) => self.desk.is_policy_folded = is_folded,
            Action::Present(_) if self.mode == Mode::Embedded => {}
            Action::Present(is_on) => self.present(is_on),
            Action::Click(is_forward) => self.click(is_forward),
            Action::HideVerdict(is_hidden) => {
                self.is_verdict_hidden = is_hidden && self.mode == Mode::Presenting
            }
            Action::OpenPanel(panel) => self.panel = panel,
            Action::Notify(notice) => self.notice = notice,

            Action::Receive(revision, answer) if revision == self.subject.revision => {
                self.receive(revision, answer)
            }
            Action::Receive(..) => {}
            Action::DownloadEditor(status) => self.desk.editor = status,
            Action::StopSearch => {
                (self.search_stopped, self.results.progress) = (Some(self.subject.revision), None)
            }
            Action::Retry => {
                (self.failures, self.search_stopped, self.notice) = (0, None, None);
                (self.retries, self.has_lost_runner) = (self.retries + 1, false);
            }
            Action::AnalysisFailed { has_hung } => self.analysis_failed(has_hung),
            Action::BackgroundFailed => {
                self.search_stopped = Some(self.subject.revision);
                self.has_lost_runner = true;
            }
            Action::Copied(what, taken) => {
                self.sharing.iter_mut().for_each(|sharing| sharing.copied = Some((what, taken)))
            }
            Action::Do(_) => {}
        }
    }

    fn toggle_compared(&mut self, scheme: pyxflow::Scheme) {
        match self.compared.iter().position(|&it| it == scheme) {
            Some(at) => drop(self.compared.remove(at)),
            None => self.compared.push(scheme),
        }
        self.compared.drain(..self.compared.len().saturating_sub(MOST_COMPARED));
    }

    pub(super) fn mark_edited(&mut self) {
        self.origin = Origin::Edited;
        // The link on show is no longer the page's, and a notice's Undo would now take the edit too.
        self.panel.take_if(|panel| *panel == Panel::Share);
        self.notice.take_if(|notice| notice.is_spoilt_by_edits());
        self.revise();
    }

    fn leave_link(&mut self) {
        if self.origin == Origin::Link {
            self.origin = Origin::Opened;
        }
    }

    pub(super) fn take_step(&mut self, stepping: Stepping) {
        let (now, last) = self.position();
        if last == 0 || self.has_errors() {
            return;
        }
        let target = match stepping {
            Stepping::To(step) => step,
            Stepping::Next | Stepping::Tick => now + 1,
            Stepping::Previous => now - 1,
            Stepping::Last => last,
        };
        match self.run_cursor() {
            Some((side, _)) => self.results.cursor = Some((side, target.clamp(1, last))),
            None => self.go_to(target.clamp(1, last)),
        }
        self.is_playing &= stepping == Stepping::Tick && target < last;
    }

    fn go_to(&mut self, step: u32) {
        (self.step, self.locals_page) = (step, None);
        self.panel.take_if(|panel| *panel == Panel::Share);
        if !(self.timeline_first..self.timeline_first + TIMELINE_WINDOW).contains(&step) {
            self.move_timeline(step.saturating_sub(TIMELINE_MARGIN));
        }
    }

    pub(super) fn move_timeline(&mut self, first_in_view: u32) {
        self.timeline_first =
            (first_in_view / TIMELINE_MARGIN).saturating_sub(1) * TIMELINE_MARGIN + 1;
    }

    fn show_finding(&mut self, index: usize) {
        self.finding_index = index;
        if self.view != View::Lattice {
            self.view = View::Steps;
        }
        if let Some(step) = self.finding().and_then(|finding| finding.step) {
            self.take_step(Stepping::To(step));
        }
        self.desk.reveals += 1;
    }

    fn receive(&mut self, revision: Revision, answer: Answer) {
        match answer {
            Answer::Shown(shown) => {
                let Shown { overview, step, timeline, lattice } = *shown;
                if let Some(overview) = overview {
                    self.finding_index =
                        self.finding_index.min(overview.findings.len().saturating_sub(1));
                    if overview.step_count > 0 && self.timeline_first > overview.step_count {
                        self.move_timeline(overview.step_count.saturating_sub(TIMELINE_MARGIN));
                    }
                    let overview = Rc::new(overview);
                    self.sound =
                        overview.errors.is_empty().then(|| overview.clone()).or(self.sound.take());
                    self.overview = Some(Dated { revision, value: overview });
                }
                // While a line is half typed, the last analysis stays.
                if !self.has_errors() {
                    (self.shown_step, self.timeline, self.lattice) =
                        (step, timeline.map(Rc::new), lattice);
                }
            }
            Answer::Step(Some(step)) if self.run_cursor().is_none() => {
                self.take_step(Stepping::To(step))
            }
            Answer::Proved(value) => self.proof = Some(Dated { revision, value }),
            Answer::Searched(value) => {
                self.searched = Some(Dated { revision, value });
                self.put_the_leak_first();
            }
            Answer::Ran(value) => {
                (self.results.ran, self.results.total) = (Some(Dated { revision, value }), None)
            }
            Answer::RunStepped(step) => {
                self.results.total =
                    step.as_ref().map(|step| Dated { revision, value: step.total });
                self.results.run_step = step;
            }
            Answer::Monitored(value) => self.results.monitored = Some(Dated { revision, value }),
            Answer::Progress(done, total) => self.results.progress = Some((done, total)),
            Answer::Measured(knowledge) => {
                let cells = knowledge.as_ref().map_or(0, |it| it.cells.len() as u32);
                self.results.picked.retain(|&cell| cell < cells);
                self.results.knowledge = Some(Dated { revision, value: knowledge.map(Rc::from) });
                self.results.progress = None;
            }
            Answer::RunInputs(inputs) => {
                self.apply(Action::EditTrial(super::TrialEdit::Runs(inputs)));
                self.apply(Action::OpenView(View::Runs));
            }
            Answer::Compared(comparison) => {
                self.comparison = Some(Dated { revision, value: comparison.map(Rc::new) })
            }
            Answer::Marked(value) => {
                let won = self.source.filter(|_| {
                    value.as_ref().is_ok_and(|mark| mark.passed) && self.desk.class.is_none()
                });
                self.desk.keepsakes +=
                    u32::from(won.is_some_and(|it| self.desk.wins.insert(it.name.clone())));
                self.marks = Some(Dated { revision, value });
            }
            Answer::ClassMarked(first, marks) => self
                .desk
                .class
                .iter_mut()
                .filter(|class| class.marks.len() == first)
                .for_each(|class| class.marks.extend(marks.clone())),
            Answer::Step(_) | Answer::Variable(_) | Answer::Exported(..) => {}
        }
    }

    /// Tries once more by itself. After that it shows an error, never the old verdict.
    fn analysis_failed(&mut self, has_hung: bool) {
        let what = if has_hung { "took too long" } else { "stopped unexpectedly" };
        self.failures += 1;
        self.notice = Some(Notice::error(format!(
            "The analysis {what}, and was restarted. Your text is safe."
        )));
        let error = pyxflow::Error::general(format!(
            "the analysis {what}; change the program, or try again"
        ));
        // Dated to no revision, so that the next answer brings a new overview.
        self.overview = Some(Dated {
            revision: Revision::MAX,
            value: Rc::new(Overview::from_errors(vec![error])),
        });
        (self.sound, self.shown_step, self.timeline, self.lattice) = (None, None, None, None);
    }
}
