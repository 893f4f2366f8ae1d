//! What is picked and scrolled to on the page on show, and the steps through it.

use super::{MOST_COMPARED, State, Stepping};
use crate::protocol::{TIMELINE_WINDOW, Viewport};
use pyxflow::playground::{RunCursor, View};
use pyxflow::{Finding, Root, Scheme};

/// The timeline's window moves in jumps, and starts this far before what is in view.
pub(super) const TIMELINE_MARGIN: u32 = TIMELINE_WINDOW / 6;

/// None of this is saved, and another page starts it afresh.
#[derive(Default)]
pub struct Focus {
    /// The chosen cause, and the chosen one among its findings.
    pub root_index: usize,
    pub finding_index: usize,
    pub shows_repairs: bool,
    pub shows_derivation: bool,
    pub least: Option<super::least::Least>,
    pub is_playing: bool,
    pub is_verdict_hidden: bool,
    pub(super) locals_page: Option<u32>,
    pub(super) timeline_first: u32,
    pub(super) timeline_page: u32,
    /// The lattice's size, in hundredths of that which fits.
    pub zoom: u32,
    /// At most two of Knowledge's cells, and how many of the first one's events have been seen.
    pub picked: Vec<u32>,
    pub watched: usize,
    /// Why the last edit of the policy was refused.
    pub policy_complaint: Option<String>,
}

impl Focus {
    pub(super) fn at(step: u32) -> Focus {
        let mut focus = Focus { zoom: 100, ..Focus::default() };
        focus.move_timeline(step);
        focus
    }

    pub(super) fn move_timeline(&mut self, first_in_view: u32) {
        self.timeline_first =
            (first_in_view / TIMELINE_MARGIN).saturating_sub(1) * TIMELINE_MARGIN + 1;
    }

    pub(super) fn pick_cell(&mut self, cell: u32) {
        match self.picked.iter().position(|&it| it == cell) {
            Some(at) => drop(self.picked.remove(at)),
            None if self.picked.len() == 2 => self.picked = vec![cell],
            None => self.picked.push(cell),
        }
        self.watched = 0;
    }
}

impl State {
    pub fn view(&self) -> View {
        self.settings().view
    }

    pub fn viewport(&self) -> Viewport {
        let Focus { locals_page, timeline_first, timeline_page, .. } = self.focus;
        Viewport {
            view: self.view(),
            step: self.settings().step,
            locals_page,
            timeline_first,
            timeline_page,
            with_derivation: self.shows_derivation(),
        }
    }

    pub fn shows_derivation(&self) -> bool {
        self.focus.shows_derivation
            && self.subject.scheme == Scheme::P1
            && self.view() == View::Steps
    }

    pub fn step(&self) -> u32 {
        let step = self.settings().step;
        if self.step_count() == 0 { step } else { step.min(self.step_count()) }
    }

    pub fn root(&self) -> Option<&Root> {
        self.latest()?.roots.get(self.focus.root_index)
    }

    pub fn findings_of<'a>(&'a self, root: &'a Root) -> impl Iterator<Item = &'a Finding> {
        root.findings.iter().filter_map(|&at| self.latest()?.findings.get(at))
    }

    pub fn finding(&self) -> Option<&Finding> {
        self.findings_of(self.root()?).nth(self.focus.finding_index)
    }

    /// The schemes whose constraints Compare shows, the latest pick last.
    pub fn compared(&self) -> Vec<Scheme> {
        self.settings().compared.clone().unwrap_or_else(|| self.usually_compared())
    }

    fn usually_compared(&self) -> Vec<Scheme> {
        let rival = Some(self.subject.scheme).filter(|it| *it != Scheme::Pifthon);
        let mut schemes = vec![Scheme::Pifthon, rival.unwrap_or(Scheme::Reset), Scheme::Precise];
        schemes.dedup();
        schemes
    }

    pub(super) fn toggle_compared(&mut self, scheme: Scheme) {
        let mut compared = self.compared();
        match compared.iter().position(|&it| it == scheme) {
            Some(at) => drop(compared.remove(at)),
            None => compared.push(scheme),
        }
        compared.drain(..compared.len().saturating_sub(MOST_COMPARED));
        let compared = Some(compared).filter(|it| *it != self.usually_compared());
        self.workspace.adjust(|settings| settings.compared = compared);
    }

    pub(super) fn set_view(&mut self, view: View) {
        self.workspace.adjust(|settings| settings.view = view);
        self.focus.is_playing = false;
    }

    pub(super) fn open_view(&mut self, view: View) {
        self.set_view(view);
        self.desk.reveals += 1;
    }

    pub(super) fn toggle_play(&mut self) {
        let ((now, last), was_playing) = (self.position(), self.focus.is_playing);
        if !was_playing && now == last {
            self.take_step(Stepping::To(1));
        }
        self.focus.is_playing = !was_playing && last > 1;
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
        let step = target.clamp(1, last);
        match self.run_cursor().and(self.settings().stepping) {
            Some(cursor) => {
                self.workspace.adjust(|it| it.stepping = Some(RunCursor { step, ..cursor }))
            }
            None => self.go_to(step),
        }
        self.focus.is_playing &= stepping == Stepping::Tick && target < last;
    }

    pub(super) fn go_to(&mut self, step: u32) {
        self.workspace.adjust(|settings| settings.step = step);
        let focus = &mut self.focus;
        focus.locals_page = None;
        if !(focus.timeline_first..focus.timeline_first + TIMELINE_WINDOW).contains(&step) {
            focus.move_timeline(step.saturating_sub(TIMELINE_MARGIN));
        }
    }

    pub(super) fn choose_root(&mut self, index: usize) {
        (self.focus.root_index, self.focus.finding_index) = (index, 0);
        if let (View::Steps | View::Lattice, Some(step)) =
            (self.view(), self.finding().and_then(|it| it.step))
        {
            self.take_step(Stepping::To(step));
        }
    }

    pub(super) fn show_finding(&mut self, index: usize) {
        self.focus.finding_index = index;
        self.open_view(if self.view() == View::Lattice { View::Lattice } else { View::Steps });
        if let Some(step) = self.finding().and_then(|finding| finding.step) {
            self.take_step(Stepping::To(step));
        }
    }
}
