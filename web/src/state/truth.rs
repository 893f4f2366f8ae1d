//! What the slow jobs have shown of the program: a leak, that there is none, or neither.

use super::State;
use crate::protocol::Question;
use pyxflow::playground::{RunPair, View};
use pyxflow::{Finding, FindingKind, Scheme, Verdict};
use std::rc::Rc;

pub enum Truth<'a> {
    Pending,
    Leak(&'a RunPair),
    /// The runs that differ do so by what a `downgrade` gave.
    Release,
    /// `precise` accepts, for inputs of these types.
    Safe(&'a [(String, String)]),
    /// With how many runs the search made, unless it was stopped.
    Unsettled {
        tried: Option<u32>,
        is_likely: bool,
    },
}

/// Whether this is the refusal of a write at which the two runs differ.
pub fn is_shown_by(finding: &Finding, pair: &RunPair) -> bool {
    let lines = finding.place.line..=finding.place.end_line;
    finding.kind == FindingKind::Flow && pair.differing_lines().iter().any(|it| lines.contains(it))
}

impl State {
    /// Whether `precise` accepts the program. With a [`Truth::Leak`], that is a fault in the proof.
    pub fn has_proof(&self) -> bool {
        self.current(&self.results.proof).is_some_and(|proof| proof.holds)
    }

    pub fn truth(&self) -> Truth<'_> {
        let proof = self.current(&self.results.proof).filter(|proof| proof.holds);
        let searched = self.current(&self.results.searched).and_then(Option::as_ref);
        let witness = searched.map(|it| &it.pair).filter(|it| it.shows_leak() && it.proven);
        match searched {
            // A witness beats a proof.
            _ if let Some(pair) = witness.filter(|it| !it.follows_release) => Truth::Leak(pair),
            _ if let Some(proof) = proof => Truth::Safe(&proof.input_types),
            _ if witness.is_some() => Truth::Release,
            Some(runs) => Truth::Unsettled { tried: runs.tried, is_likely: runs.pair.shows_leak() },
            None if self.results.is_search_stopped => {
                Truth::Unsettled { tried: None, is_likely: false }
            }
            None => Truth::Pending,
        }
    }

    pub(super) fn put_the_leak_first(&mut self) {
        let Truth::Leak(pair) = self.truth() else { return };
        let findings = self.latest().map_or(&[][..], |overview| &overview.findings);
        let Some(at @ 1..) = findings.iter().position(|it| is_shown_by(it, pair)) else { return };
        if let Some(overview) = &mut self.results.overview {
            Rc::make_mut(&mut overview.value).findings[..=at].rotate_right(1);
            self.focus.finding_index = 0;
        }
    }

    /// The slow jobs that the page wants done for this revision, the most urgent first.
    pub fn background_questions(&self) -> Vec<Question> {
        let Some(overview) =
            self.current(&self.results.overview).filter(|it| it.verdict != Verdict::Error)
        else {
            let is_known = self.current(&self.results.overview).is_some();
            let assessment = self.assessment_question().filter(|_| is_known);
            return assessment.into_iter().chain(self.class_question()).collect();
        };
        let may_miss = !matches!(self.subject.scheme, Scheme::Pifthon | Scheme::Precise);
        let is_in_doubt = (overview.verdict == Verdict::Secure && may_miss)
            || overview.findings.iter().any(|finding| finding.kind == FindingKind::Flow);
        let shows_runs = matches!(self.view(), View::Runs | View::Compare);
        // A proof is no reason to skip the search, which may show that the proof is wrong.
        let wants_search = is_in_doubt || shows_runs || overview.names.touches_protected;
        let proof = ((is_in_doubt || shows_runs) && self.current(&self.results.proof).is_none())
            .then_some(Question::Prove);
        let others = [
            (self.view() == View::Compare).then_some(Question::Compare),
            self.assessment_question(),
            self.class_question(),
            (wants_search && self.current(&self.results.searched).is_none())
                .then_some(Question::Search),
        ];
        let all = proof.into_iter().chain(self.run_questions()).chain(others.into_iter().flatten());
        all.filter(|question| !(question.is_slow() && self.results.is_search_stopped)).collect()
    }
}
