//! How the program is run: the inputs, the observer and the monitor, and the run that is stepped through.

use super::{RunEdit, State, Truth};
use crate::documents::{Role, Settings};
use crate::protocol::Question;
use pyxflow::playground::{RunCursor, RunPair, RunStepRequest, Runs, View};

impl State {
    pub(super) fn edit_runs(&mut self, edit: RunEdit) {
        // What was typed stays on show while it is run. A search has nothing to show until it ends.
        let keeps_runs = !matches!(edit, RunEdit::Runs(None)) && self.settings().runs.is_some()
            || matches!(edit, RunEdit::Runs(Some(_)) | RunEdit::Knowledge(_));
        if self.document().role == Role::Trial && self.exercise().is_some() {
            self.workspace.adjust(Settings::set_inputs_aside);
        }
        self.workspace.adjust(|settings| match edit {
            RunEdit::Runs(inputs) => settings.runs = inputs,
            RunEdit::Sees(sees) => settings.sees = sees,
            RunEdit::AsWritten(is_so) => settings.as_written = is_so,
            RunEdit::Quantum(ticks) => settings.quantum = Some(ticks),
            RunEdit::Monitor(monitor) => settings.monitor = monitor,
            RunEdit::Knowledge(inputs) => {
                (settings.knowledge, self.focus.picked) = (inputs, Vec::new())
            }
        });
        if let Some(ran) = self.results.ran.as_mut().filter(|_| !keeps_runs) {
            ran.revision = crate::protocol::Revision::MAX;
        }
        (self.results.run_length, self.results.is_search_stopped) = (None, false);
    }

    pub(super) fn follow_run(&mut self, side: Option<usize>) {
        let cursor = side.map(|side| RunCursor { run: side as u32 + 1, step: 1 });
        self.workspace.adjust(|settings| settings.stepping = cursor);
        (self.results.run_length, self.focus.is_playing) = (None, false);
    }

    pub(super) fn show_evidence(&mut self) {
        let found =
            self.current(&self.results.searched).and_then(Option::as_ref).map(|it| &it.pair);
        let own = match self.truth() {
            Truth::Leak(pair) if Some(pair) != found => Some(pair.as_inputs()),
            _ => None,
        };
        self.edit_runs(RunEdit::Runs(own));
        self.edit_runs(RunEdit::Monitor(None));
        self.follow_run(None);
        self.open_view(View::Runs);
    }

    /// Whether Runs shows what the verdict's own search found.
    fn shows_search(&self) -> bool {
        self.settings().runs.is_none() && self.settings().monitor.is_none()
    }

    /// What Runs shows, and whether that is up to date.
    pub fn shown_runs(&self) -> Option<(&Runs, bool)> {
        let own = self.results.ran.as_ref().filter(|_| !self.shows_search());
        let answer = own.or(self.results.searched.as_ref())?;
        let is_current =
            answer.revision == self.subject.revision && (own.is_some() || self.shows_search());
        Some((answer.value.as_deref()?, is_current))
    }

    /// Which run is being stepped through, from 0, and the step.
    pub fn run_cursor(&self) -> Option<(usize, u32)> {
        let cursor = self.settings().stepping.filter(|_| self.view() == View::Runs)?;
        Some((cursor.run as usize - 1, cursor.step))
    }

    /// The line of the step on show, in the analysis or in a run.
    pub fn current_line(&self) -> Option<u32> {
        match self.run_cursor() {
            Some(_) => self.results.run_step.as_ref().map(|step| step.line),
            None => self.results.shown_step.as_ref().map(|step| step.place.line),
        }
    }

    /// The step that the controls are at, and how many there are.
    pub fn position(&self) -> (u32, u32) {
        let total = self.results.run_step.as_ref().map_or(0, |it| it.total);
        self.run_cursor()
            .map_or((self.step(), self.step_count()), |(_, step)| (step.min(total.max(1)), total))
    }

    /// What the open view needs run.
    pub(super) fn run_questions(&self) -> Vec<Question> {
        let Settings { runs, monitor, knowledge, .. } = self.settings().clone();
        let searched = self.current(&self.results.searched).and_then(Option::as_ref);
        let inputs = runs.or_else(|| searched.map(|it| it.pair.as_inputs()));
        match self.view() {
            View::Runs => {
                let total = self.current(&self.results.run_length).copied();
                let step = self.run_cursor().zip(inputs.clone()).map(|((side, step), inputs)| {
                    Question::StepRun(RunStepRequest { inputs, monitor, side, step, total })
                });
                let both =
                    inputs.filter(|_| !self.shows_search()).map(|it| Question::Run(it, monitor));
                both.into_iter().chain(step).collect()
            }
            // It waits for the search, so that it cannot find nothing where that finds a leak.
            View::Knowledge => {
                let witness = searched.map(|it| &it.pair).filter(|it| it.shows_leak());
                let witness =
                    if let Truth::Leak(pair) = self.truth() { Some(pair) } else { witness };
                Vec::from_iter(
                    searched.map(|_| Question::Measure(knowledge, witness.map(RunPair::as_inputs))),
                )
            }
            View::Compare => inputs.map(Question::Monitor).into_iter().collect(),
            View::Steps | View::Lattice => Vec::new(),
        }
    }
}
