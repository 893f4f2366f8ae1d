//! What the slow jobs have shown of the program: a leak, that there is none, or neither.

use super::State;
use crate::protocol::Question;
use pyxflow::playground::{Differing, Proofs, RunPair, View};
use pyxflow::{Cause, Finding, FindingKind, Root, Verdict};
use std::rc::Rc;

pub enum Truth<'a> {
    Pending,
    Leak(&'a RunPair),
    /// The runs that differ do so by what a `downgrade` gave.
    Release,
    Safe(&'a Proofs),
    Unsettled,
}

/// Whether the runs prove a leak or a release, on inputs of which the verdict speaks.
pub(super) fn is_witness(pair: &RunPair) -> bool {
    pair.shows_leak() && pair.proven && pair.outside.is_none()
}

/// Whether this is the refusal of a write, or of the ending, at which the two runs differ.
fn is_shown_by(finding: &Finding, pair: &RunPair) -> bool {
    let lines = finding.place.line..=finding.place.end_line;
    match pair.differing {
        _ if finding.cause == Some(Cause::Explicit)
            && pair.lines_with_other_values.contains(lines.start()) =>
        {
            true
        }
        Some(Differing::Ending | Differing::Duration) => {
            matches!(finding.cause, Some(Cause::Termination | Cause::Race))
        }
        _ => {
            finding.kind == FindingKind::Flow
                && pair.differing_lines().iter().any(|it| lines.contains(it))
        }
    }
}

impl State {
    /// With a [`Truth::Leak`], a proof is a fault.
    pub fn proof(&self) -> Option<&Proofs> {
        self.current(&self.results.proofs).filter(|it| it.attempted.proof.is_some())
    }

    pub fn truth(&self) -> Truth<'_> {
        let searched = self.current(&self.results.searched).and_then(Option::as_ref);
        let found = searched.map(|it| &it.pair).filter(|it| is_witness(it));
        let leak =
            found.filter(|it| !it.follows_release).or(self.current(&self.results.own_witness));
        match (leak, self.proof()) {
            // A witness beats a proof.
            (Some(pair), _) => Truth::Leak(pair),
            (None, Some(proofs)) => Truth::Safe(proofs),
            _ if found.is_some() => Truth::Release,
            _ if searched.is_some() || self.results.is_search_stopped => Truth::Unsettled,
            _ => Truth::Pending,
        }
    }

    /// Whether the search found two runs that differ, proven or not.
    pub fn suspects_a_leak(&self) -> bool {
        self.current(&self.results.searched)
            .and_then(Option::as_ref)
            .is_some_and(|it| it.pair.shows_leak())
    }

    /// A sentence, if every run of the search crashed and none shows a leak.
    pub fn constant_crash(&self) -> Option<&str> {
        let searched = self.current(&self.results.searched)?.as_ref()?;
        searched.crash.as_deref().filter(|_| !matches!(self.truth(), Truth::Leak(_)))
    }

    pub fn awaits_truth(&self) -> bool {
        matches!(self.truth(), Truth::Pending) && self.wants_truth()
    }

    /// An accepted program is searched too, which may show that its proof is wrong.
    fn wants_truth(&self) -> bool {
        let shows_runs = matches!(self.view(), View::Runs | View::Knowledge | View::Compare);
        let overview = self.latest().filter(|it| it.verdict != Verdict::Error);
        overview.is_some_and(|it| shows_runs || it.names.touches_protected || it.finding_count > 0)
    }

    /// What stopped each proof and the search, as sentences.
    pub fn obstacles(&self) -> Vec<&str> {
        let proofs =
            self.current(&self.results.proofs).into_iter().flat_map(|it| &it.attempted.obstacles);
        let searched = self.current(&self.results.searched).and_then(Option::as_ref);
        let search = searched.map_or("The search for a leak was stopped.", |it| &it.obstacle);
        proofs.map(String::as_str).chain([search]).collect()
    }

    /// Whether the two runs differ at one of this cause's writes.
    pub fn is_shown_by(&self, root: &Root, pair: &RunPair) -> bool {
        self.findings_of(root).any(|it| is_shown_by(it, pair))
    }

    /// Only a write of the secret itself comes before a cause that is proven.
    pub(super) fn put_the_leak_first(&mut self) {
        let Truth::Leak(pair) = self.truth() else { return };
        let roots = self.latest().map_or(&[][..], |overview| &overview.roots);
        let Some(at @ 1..) = roots.iter().position(|it| self.is_shown_by(it, pair)) else { return };
        let first = roots[..at].iter().take_while(|it| it.itself && !roots[at].itself).count();
        if let Some(overview) = &mut self.results.overview {
            Rc::make_mut(&mut overview.value).roots[first..=at].rotate_right(1);
            (self.focus.root_index, self.focus.finding_index) = (0, 0);
        }
    }

    /// The slow jobs that the page wants done for this revision, the most urgent first.
    pub fn background_questions(&self) -> Vec<Question> {
        let verdict = self.current(&self.results.overview).map(|it| it.verdict);
        if verdict.is_none_or(|it| it == Verdict::Error) || self.awaits_answer() {
            let assessment = self.assessment_question().filter(|_| verdict.is_some());
            return assessment.into_iter().chain(self.class_question()).collect();
        }
        let truth = (self.wants_truth() && self.current(&self.results.searched).is_none())
            .then_some(Question::Settle);
        let quick = [
            (self.view() == View::Compare).then_some(Question::Compare),
            self.assessment_question(),
            self.repair_question(),
            self.least_question(),
        ];
        let all = self
            .run_questions()
            .into_iter()
            .chain(quick.into_iter().flatten())
            .chain(truth)
            .chain(self.class_question());
        all.filter(|question| !(question.is_slow() && self.results.is_search_stopped)).collect()
    }
}
