//! How the program is tried: the inputs, the observer and the monitor, and what is picked among the results.

use super::{Dated, State, TrialEdit};
use crate::protocol::Question;
use pyxflow::playground::{
    Knowledge, KnowledgeInputs, RunInputs, RunPair, RunStepRequest, RunStepView, Runs, View,
};
use pyxflow::{Monitor, Sees};
use std::rc::Rc;

/// What a link keeps.
#[derive(Clone, Default, PartialEq)]
pub struct Trial {
    pub runs: Option<RunInputs>,
    pub sees: Sees,
    pub monitor: Option<Monitor>,
    pub knowledge: KnowledgeInputs,
}

#[derive(Default)]
pub struct Results {
    pub ran: Option<Dated<Option<Box<Runs>>>>,
    /// Which run is being stepped through, and the step.
    pub(super) cursor: Option<(usize, u32)>,
    pub run_step: Option<RunStepView>,
    pub monitored: Option<Dated<Vec<(Monitor, RunPair)>>>,
    pub knowledge: Option<Dated<Option<Rc<Knowledge>>>>,
    /// So many runs of so many, while a measurement is under way.
    pub progress: Option<(u32, u32)>,
    /// At most two cells, and how many of the first one's events have been seen.
    pub picked: Vec<u32>,
    pub watched: usize,
    /// The number of steps in the run, with the revision for which it was counted.
    pub(super) total: Option<Dated<u32>>,
}

impl State {
    pub(super) fn edit_trial(&mut self, edit: TrialEdit) {
        let (trial, results) = (&mut self.trial, &mut self.results);
        // What was typed stays on show while it is run. A search has nothing to show until it ends.
        let keeps_runs = !matches!(edit, TrialEdit::Runs(None)) && trial.runs.is_some()
            || matches!(edit, TrialEdit::Runs(Some(_)) | TrialEdit::Knowledge(_));
        match edit {
            TrialEdit::Runs(inputs) => trial.runs = inputs,
            TrialEdit::Sees(sees) => trial.sees = sees,
            TrialEdit::Monitor(monitor) => trial.monitor = monitor,
            TrialEdit::Knowledge(inputs) => {
                (trial.knowledge, results.picked) = (inputs, Vec::new())
            }
        }
        if let Some(ran) = results.ran.as_mut().filter(|_| !keeps_runs) {
            ran.revision = crate::protocol::Revision::MAX;
        }
        (results.total, self.search_stopped) = (None, None);
    }

    fn is_plain_trial(&self) -> bool {
        self.trial.runs.is_none() && self.trial.sees == Sees::Writes && self.trial.monitor.is_none()
    }

    /// What Runs shows, and whether that is up to date.
    pub fn shown_runs(&self) -> Option<(&Runs, bool)> {
        let own = self.results.ran.as_ref().filter(|_| !self.is_plain_trial());
        let answer = own.or(self.searched.as_ref())?;
        let is_current =
            answer.revision == self.subject.revision && (own.is_some() || self.is_plain_trial());
        Some((answer.value.as_deref()?, is_current))
    }

    pub fn run_cursor(&self) -> Option<(usize, u32)> {
        self.results.cursor.filter(|_| self.view == View::Runs)
    }

    /// The line of the step on show, in the analysis or in a run.
    pub fn current_line(&self) -> Option<u32> {
        match self.run_cursor() {
            Some(_) => self.results.run_step.as_ref().map(|step| step.line),
            None => self.shown_step.as_ref().map(|step| step.place.line),
        }
    }

    /// The step that the controls are at, and how many there are.
    pub fn position(&self) -> (u32, u32) {
        let total = self.results.run_step.as_ref().map_or(0, |it| it.total);
        self.run_cursor()
            .map_or((self.step(), self.step_count()), |(_, step)| (step.min(total.max(1)), total))
    }

    pub(super) fn pick_cell(&mut self, cell: u32) {
        let picked = &mut self.results.picked;
        match picked.iter().position(|&it| it == cell) {
            Some(at) => drop(picked.remove(at)),
            None if picked.len() == 2 => *picked = vec![cell],
            None => picked.push(cell),
        }
        self.results.watched = 0;
    }

    /// What the open view needs run.
    pub(super) fn trial_questions(&self) -> Vec<Question> {
        let Trial { runs, sees, monitor, knowledge } = self.trial.clone();
        let found = |runs: &Runs| runs.pair.as_inputs();
        match self.view {
            View::Runs => {
                let inputs = runs
                    .clone()
                    .or_else(|| self.shown_runs().filter(|it| it.1).map(|it| found(it.0)));
                let total = self.current(&self.results.total).copied();
                let step = self.results.cursor.zip(inputs).map(|((side, step), inputs)| {
                    Question::StepRun(RunStepRequest { inputs, monitor, side, step, total })
                });
                (!self.is_plain_trial())
                    .then_some(Question::Run(runs, sees, monitor))
                    .into_iter()
                    .chain(step)
                    .collect()
            }
            View::Knowledge => vec![Question::Measure(knowledge, sees)],
            View::Compare => {
                let inputs = runs.or_else(|| self.current(&self.searched)?.as_deref().map(found));
                inputs.map(Question::Monitor).into_iter().collect()
            }
            View::Steps | View::Lattice => Vec::new(),
        }
    }
}
