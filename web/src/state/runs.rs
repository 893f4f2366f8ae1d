//! How the program is run: the inputs, the observer and the monitor, and the run that is stepped through.

use super::{RunEdit, State};
use crate::documents::Settings;
use crate::protocol::Question;
use pyxflow::Sees;
use pyxflow::playground::{RunCursor, RunStepRequest, Runs, View};

impl State {
    pub(super) fn edit_runs(&mut self, edit: RunEdit) {
        // What was typed stays on show while it is run. A search has nothing to show until it ends.
        let keeps_runs = !matches!(edit, RunEdit::Runs(None)) && self.settings().runs.is_some()
            || matches!(edit, RunEdit::Runs(Some(_)) | RunEdit::Knowledge(_));
        self.workspace.adjust(|settings| match edit {
            RunEdit::Runs(inputs) => settings.runs = inputs,
            RunEdit::Sees(sees) => settings.sees = sees,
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

    /// Whether Runs shows what the verdict's own search found.
    fn shows_search(&self) -> bool {
        let Settings { runs, sees, monitor, .. } = self.settings();
        runs.is_none() && *sees == Sees::Writes && monitor.is_none()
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
        let Settings { runs, sees, monitor, knowledge, .. } = self.settings().clone();
        let found = |runs: &Runs| runs.pair.as_inputs();
        match self.view() {
            View::Runs => {
                let inputs = runs
                    .clone()
                    .or_else(|| self.shown_runs().filter(|it| it.1).map(|it| found(it.0)));
                let total = self.current(&self.results.run_length).copied();
                let step = self.run_cursor().zip(inputs).map(|((side, step), inputs)| {
                    Question::StepRun(RunStepRequest { inputs, monitor, side, step, total })
                });
                (!self.shows_search())
                    .then_some(Question::Run(runs, sees, monitor))
                    .into_iter()
                    .chain(step)
                    .collect()
            }
            View::Knowledge => vec![Question::Measure(knowledge, sees)],
            View::Compare => {
                let inputs =
                    runs.or_else(|| self.current(&self.results.searched)?.as_deref().map(found));
                inputs.map(Question::Monitor).into_iter().collect()
            }
            View::Steps | View::Lattice => Vec::new(),
        }
    }
}
