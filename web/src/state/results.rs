//! What the workers have said about the page on show.

use super::focus::TIMELINE_MARGIN;
use super::truth::is_witness;
use super::{Notice, RunEdit, State, Stepping};
use crate::protocol::{Answer, Failure, Revision, Shown};
use pyxflow::Monitor;
use pyxflow::playground::{
    Assessment, Comparison, Derivation, Knowledge, Lattice, Offers, Overview, Proofs, RunPair,
    RunStepView, Runs, StepView, Timeline, View,
};
use std::rc::Rc;

/// An answer, with the revision that it is about.
pub struct Dated<T> {
    pub revision: Revision,
    pub value: T,
}

#[derive(Default)]
pub struct Results {
    pub overview: Option<Dated<Rc<Overview>>>,
    /// The last that had no errors. The step, the timeline and the lattice are of this one.
    pub sound: Option<Rc<Overview>>,
    pub shown_step: Option<StepView>,
    pub timeline: Option<Rc<Timeline>>,
    pub lattice: Option<Lattice>,
    pub derivation: Option<Derivation>,
    /// How often the analysis of this revision has failed.
    pub failures: u32,

    pub(super) proofs: Option<Dated<Proofs>>,
    pub searched: Option<Dated<Option<Box<Runs>>>>,
    pub offers: Option<Dated<Offers>>,
    pub ran: Option<Dated<Option<Box<Runs>>>>,
    /// Inputs of the user's own that prove a leak.
    pub(super) own_witness: Option<Dated<RunPair>>,
    pub run_step: Option<RunStepView>,
    /// The number of steps in the run that is being stepped through.
    pub(super) run_length: Option<Dated<u32>>,
    pub monitored: Option<Dated<Vec<(Monitor, RunPair)>>>,
    pub knowledge: Option<Dated<Option<Rc<Knowledge>>>>,
    /// So many runs of so many, while a measurement is under way.
    pub progress: Option<(u32, u32)>,
    pub comparison: Option<Dated<Option<Rc<Comparison>>>>,
    pub assessment: Option<Dated<Result<Assessment, String>>>,
    /// This revision's search was cancelled, or failed.
    pub is_search_stopped: bool,
    /// The slow jobs' worker has failed, and this revision's answers will not come.
    pub has_lost_runner: bool,
}

impl Results {
    /// The old answers stay on show until new ones come, but the old failures do not.
    pub(super) fn revise(&mut self) {
        (self.failures, self.progress) = (0, None);
        (self.is_search_stopped, self.has_lost_runner) = (false, false);
    }
}

impl State {
    /// An answer, unless the program has changed since.
    pub fn current<'a, T>(&self, answer: &'a Option<Dated<T>>) -> Option<&'a T> {
        answer.as_ref().filter(|it| it.revision == self.subject.revision).map(|it| &it.value)
    }

    /// The latest overview, which may be a moment behind the text.
    pub fn latest(&self) -> Option<&Rc<Overview>> {
        self.results.overview.as_ref().map(|overview| &overview.value)
    }

    pub fn has_errors(&self) -> bool {
        self.latest().is_some_and(|overview| !overview.errors.is_empty())
    }

    pub fn step_count(&self) -> u32 {
        self.results.sound.as_ref().map_or(0, |overview| overview.step_count)
    }

    pub(super) fn receive(&mut self, revision: Revision, answer: Answer) {
        let results = &mut self.results;
        match answer {
            Answer::Shown(shown) => {
                self.receive_shown(revision, *shown);
                if std::mem::take(&mut self.desk.turns_to_end) {
                    self.focus.is_verdict_hidden = false;
                    self.take_step(Stepping::Last);
                }
            }
            Answer::Step(Some(step)) => {
                if self.run_cursor().is_none() {
                    self.take_step(Stepping::To(step))
                }
            }
            Answer::Proved(value) => results.proofs = Some(Dated { revision, value }),
            Answer::Searched(value) => {
                results.searched = Some(Dated { revision, value });
                self.put_the_leak_first();
            }
            Answer::Repaired(value) => results.offers = Some(Dated { revision, value }),
            Answer::Ran(value, monitor) => {
                let pair = value
                    .as_ref()
                    .map(|it| &it.pair)
                    .filter(|it| monitor.is_none() && is_witness(it));
                if let Some(pair) = pair.filter(|it| !it.follows_release) {
                    results.own_witness = Some(Dated { revision, value: pair.clone() });
                }
                (results.ran, results.run_length) = (Some(Dated { revision, value }), None);
            }
            Answer::RunStepped(step) => {
                results.run_length =
                    step.as_ref().map(|step| Dated { revision, value: step.total });
                results.run_step = step;
            }
            Answer::Monitored(value) => results.monitored = Some(Dated { revision, value }),
            Answer::Progress(done, total) => results.progress = Some((done, total)),
            Answer::Measured(knowledge) => {
                let cells = knowledge.as_ref().map_or(0, |it| it.cells.len() as u32);
                self.focus.picked.retain(|&cell| cell < cells);
                results.knowledge = Some(Dated { revision, value: knowledge.map(Rc::from) });
                results.progress = None;
            }
            Answer::RunInputs(inputs) => {
                self.edit_runs(RunEdit::Runs(inputs));
                self.open_view(View::Runs);
            }
            Answer::Compared(comparison) => {
                results.comparison = Some(Dated { revision, value: comparison.map(Rc::new) })
            }
            Answer::Lowered(found) => self.take_least(found),
            Answer::Assessed(value) => {
                results.assessment = Some(Dated { revision, value });
                self.note_any_win();
            }
            Answer::ClassMarked(exercise, marks) => self.class_marks.add(exercise, marks),
            Answer::Step(None) | Answer::Variable(_) | Answer::Exported(..) => {}
        }
    }

    fn receive_shown(
        &mut self,
        revision: Revision,
        Shown { overview, step, timeline, lattice, derivation }: Shown,
    ) {
        let (results, focus) = (&mut self.results, &mut self.focus);
        if let Some(overview) = overview.map(Rc::new) {
            focus.root_index = focus.root_index.min(overview.roots.len().saturating_sub(1));
            focus.shows_repairs &= !overview.roots.is_empty() || !overview.errors.is_empty();
            focus.finding_index = 0;
            if overview.step_count > 0 && focus.timeline_first > overview.step_count {
                focus.move_timeline(overview.step_count.saturating_sub(TIMELINE_MARGIN));
            }
            results.sound =
                overview.errors.is_empty().then(|| overview.clone()).or(results.sound.take());
            results.overview = Some(Dated { revision, value: overview });
        }
        // While a line is half typed, the last analysis stays.
        if !self.has_errors() {
            let results = &mut self.results;
            results.derivation = derivation;
            (results.shown_step, results.timeline, results.lattice) =
                (step, timeline.map(Rc::new), lattice);
        }
    }

    /// Tries once more by itself. After that it shows an error, never the old verdict.
    pub(super) fn analysis_failed(&mut self, failure: Failure) {
        let (what, advice) = match failure {
            Failure::Crashed => ("stopped unexpectedly", "change the program, or try again"),
            Failure::Hung => ("took too long", "change the program, or try again"),
            Failure::NotDownloaded => ("did not download", "check the connection, and try again"),
        };
        self.desk.notice = Some(Notice::error(format!(
            "The analysis {what}, and was restarted. Your text is safe."
        )));
        let error = pyxflow::Error::general(format!("the analysis {what}; {advice}"));
        let results = &mut self.results;
        results.failures += 1;
        // Dated to no revision, so that the next answer brings a new overview.
        results.overview = Some(Dated {
            revision: Revision::MAX,
            value: Rc::new(Overview::from_errors(vec![error])),
        });
        (results.sound, results.shown_step, results.timeline, results.lattice) =
            (None, None, None, None);
    }
}
