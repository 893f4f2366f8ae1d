//! What two inputs have in common if they agree on the policy's releases.
//!
//! Leaving a condition out only makes the proof cover more pairs, so whatever is hard is left out.

use super::paths::{Explorer, Path, Setting};
use super::polynomial::Relation;
use super::polynomial::{Condition, Polynomial};
use super::sights::{Atom, differences};
use crate::language::resolve::program::Program;
use crate::run::End;

const MOST_WAYS: usize = 64;

impl Explorer {
    /// The paths of each release that can be followed on every input.
    pub fn release_paths(&mut self, program: &Program, setting: &Setting) -> Vec<Vec<Path>> {
        let earlier_gap = self.gap.take();
        let releases = program.releases.iter().flatten();
        let followed = releases.filter_map(|release| {
            let paths = self.paths(&release.program, setting);
            self.gap.take().is_none().then_some(paths)
        });
        let followed = followed.collect();
        self.gap = earlier_gap;
        followed
    }

    /// Two inputs that agree on the releases meet all the conditions of one of these ways.
    pub fn ways_to_agree(
        &mut self,
        releases: &[Vec<Path>],
        rename: &mut impl FnMut(&Polynomial) -> Polynomial,
    ) -> Vec<Vec<Condition>> {
        let mut ways = vec![Vec::new()];
        for paths in releases.iter().filter(|it| it.len() <= MOST_WAYS) {
            let pairs = paths.iter().flat_map(|a| paths.iter().map(move |b| (a, b)));
            let own: Vec<Vec<Condition>> = pairs
                .filter_map(|(first, second)| {
                    let theirs = value(second)
                        .map(|it| it.iter().map(|it| it.mapped(rename)).collect::<Vec<_>>());
                    let equal = match (value(first), theirs) {
                        (Some(ours), Some(theirs)) => self.equalities(ours, &theirs)?,
                        _ => Vec::new(),
                    };
                    let second = second.conditions().map(|it| Condition(rename(&it.0), it.1));
                    Some(first.conditions().chain(second).chain(equal).collect())
                })
                .collect();
            if ways.len() * own.len() <= MOST_WAYS {
                ways = ways
                    .iter()
                    .flat_map(|a| own.iter().map(move |b| [&a[..], b].concat()))
                    .collect();
            }
        }
        ways
    }

    /// What must hold if two values are equal. `None` if they cannot be.
    fn equalities(&mut self, ours: &[Atom], theirs: &[Atom]) -> Option<Vec<Condition>> {
        let is_mark = |it: &Atom| matches!(it, Atom::Mark(_));
        let is_plain = |part: &[Atom]| part.iter().all(|it| matches!(it, Atom::Char(_)));
        let mut equalities = Vec::new();
        if ours.iter().filter(|it| is_mark(it)).ne(theirs.iter().filter(|it| is_mark(it))) {
            return Some(equalities);
        }
        for (ours, theirs) in ours.split(is_mark).zip(theirs.split(is_mark)) {
            if is_plain(ours) && is_plain(theirs) && ours != theirs {
                return None;
            }
            // Text that is put together from pieces can be equal although its pieces are not.
            if [ours, theirs].iter().all(|it| it.len() == 1 || is_plain(it)) {
                let found = differences([ours, theirs], &mut self.unknowns).into_iter().flatten();
                equalities.extend(found.map(|it| Condition(it, Relation::Zero)));
            }
        }
        Some(equalities)
    }
}

/// `None` if the release fails on this path.
fn value(path: &Path) -> Option<&[Atom]> {
    path.writes.last().filter(|_| path.end == End::Finished).map(|it| &it.atoms[..])
}
