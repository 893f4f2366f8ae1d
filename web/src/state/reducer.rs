//! The reducer.

use super::{Action, Mode, Panel, State};
use crate::documents::{Role, Settings};
use std::rc::Rc;

impl State {
    pub fn apply(&mut self, action: Action) {
        let was_typed = matches!(action, Action::Type { .. });
        let version = self.workspace.history_version();
        self.desk.notice.iter_mut().for_each(|it| it.is_old = true);
        let shared = (self.desk.panel == Some(Panel::Share)).then(|| self.document().clone());
        self.dispatch(action);
        if self.document().role != Role::Trial {
            self.workspace.adjust(Settings::take_inputs_back);
        }
        self.follow_document(was_typed);
        // An older notice's offer would now undo, or overwrite, a later edit.
        if self.workspace.history_version() != version {
            self.desk.notice.take_if(|it| it.is_old && it.is_spoilt_by_edits());
        }
        // The link on show must be the page's.
        if shared.is_some_and(|it| it != *self.document()) {
            self.desk.panel.take_if(|panel| *panel == Panel::Share);
        }
        self.report_keeping();
    }

    fn dispatch(&mut self, action: Action) {
        match action {
            Action::Type { text, is_new_step } => {
                if is_new_step {
                    self.workspace.end_burst();
                }
                let before = self.document().text().clone();
                self.edit_text(Some("program"), text.into());
                self.drop_placeholders_if_pasted(&before);
            }
            Action::Rewrite(text) => self.edit_text(None, text.into()),
            Action::TypeInField(field, text) => self.type_in_field(field, text),
            Action::EditPolicy(edit) => self.edit_policy(edit),
            Action::TypePolicyJson(text) => self.type_policy_json(text),
            Action::DismissComplaint => self.focus.policy_complaint = None,
            Action::ShowJson(shown) => {
                (self.desk.layout.shows_json, self.desk.layout.is_policy_folded) = (shown, false)
            }
            Action::RestorePolicy => self.restore_policy(),
            Action::DiscardJson => self.edit_work(None, |work| work.policy_json = None),
            Action::SetScheme(scheme) => self.workspace.adjust(|it| it.scheme = scheme),
            Action::EditRuns(edit) => self.edit_runs(edit),
            Action::FollowRun(side) => self.follow_run(side),
            Action::PickCell(cell) => self.focus.pick_cell(cell),
            Action::Watch(events) => self.focus.watched = events,
            Action::Undo => self.undo(),
            Action::Redo => self.redo(),

            Action::New => self.open_new(),
            Action::OpenExample(name) => self.open_example(name),
            Action::OpenLesson(name) => self.open_lesson(name),
            Action::OpenFiles(files, purpose) => self.open_files(files, purpose),
            Action::Revisit { entry, fragment } => self.revisit(entry.as_deref(), &fragment),
            Action::Write(writing) => self.write(writing),
            Action::EditLesson(edit) => self.edit_lesson(edit),
            Action::EditClass(edit) => self.edit_class(edit),
            Action::EditDraft(edit) => self.edit_draft(edit),
            Action::TurnTo(page) => self.turn_to(page),
            Action::CloseLesson => self.close_lesson(),
            Action::Share(what) => self.share(what),
            Action::Save => self.save(),

            Action::SetView(view) => self.set_view(view),
            Action::OpenView(view) => self.open_view(view),
            Action::Step(stepping) => self.take_step(stepping),
            Action::TogglePlay => self.toggle_play(),
            Action::ChooseRoot(index) => self.choose_root(index),
            Action::ShowRepairs(is_shown) => self.focus.shows_repairs = is_shown,
            Action::ApplyRepair(index) => self.apply_repair(index),
            Action::ShowFinding(index) => self.show_finding(index),
            Action::ShowEvidence => self.show_evidence(),
            Action::ShowPrecise => self.show_step_under(Some(pyxflow::Scheme::Precise), 1),
            Action::ShowReason => self.show_reason(),
            Action::ShowDerivation(is_shown) => self.focus.shows_derivation = is_shown,
            Action::PrepareHandout(choice) => self.prepare_handout(choice),
            Action::DropHandout => self.desk.handout = None,
            Action::EditLeast(edit) => self.edit_least(edit),
            Action::SetNarrow(is_narrow) => self.desk.layout.is_narrow = is_narrow,
            Action::PageLocals(page) => self.focus.locals_page = Some(page),
            Action::PageTimeline(page) => self.focus.timeline_page = page,
            Action::ScrollTimeline(first) => self.focus.move_timeline(first),
            Action::ToggleCompared(scheme) => self.toggle_compared(scheme),
            Action::Zoom(zoom) => self.focus.zoom = zoom,
            Action::Resize(split, share) => self.desk.resize(split, share, &self.workspace.host),
            Action::FoldNote(is_folded) => self.desk.layout.is_note_folded = is_folded,
            Action::FoldPolicy(is_folded) => self.desk.layout.is_policy_folded = is_folded,
            Action::Present(_) if self.desk.mode == Mode::Embedded => {}
            Action::Present(is_on) => self.enter_or_leave_present(is_on),
            Action::Click(is_forward) => self.click(is_forward),
            Action::HideVerdict(is_hidden) => {
                self.focus.is_verdict_hidden = is_hidden && self.desk.mode == Mode::Presenting
            }
            Action::OpenPanel(panel) => {
                self.desk.panel = panel;
                self.choose_shown_lesson();
                self.save();
            }
            Action::Notify(notice) => self.desk.notice = notice,

            Action::Receive(revision, answer) if revision == self.subject.revision => {
                self.receive(revision, answer)
            }
            Action::Receive(..) => {}
            Action::DownloadEditor(status) => self.desk.editor = status,
            Action::StopSearch => {
                (self.results.is_search_stopped, self.results.progress) = (true, None)
            }
            Action::Retry => {
                self.results.revise();
                (self.desk.retries, self.desk.notice) = (self.desk.retries + 1, None);
            }
            Action::AnalysisFailed(failure) => self.analysis_failed(failure),
            Action::BackgroundFailed => {
                (self.results.is_search_stopped, self.results.has_lost_runner) = (true, true)
            }
            Action::Copied(what, taken) => self
                .desk
                .sharing
                .iter_mut()
                .for_each(|sharing| sharing.copied = Some((what, taken))),
            Action::Do(_) => {}
        }
    }

    /// `None` forgets the text, once it has been entered.
    pub(super) fn type_in_field(&mut self, field: String, text: Option<String>) {
        self.workspace.adjust(|settings| {
            let fields = Rc::make_mut(&mut settings.fields);
            match text {
                Some(text) => fields.insert(field, text),
                None => fields.remove(&field),
            };
        });
    }
}
