//! The RWFM lattice, on bit sets.

/// An index into the policy's principals.
pub type Principal = u8;

/// A set of principals, one bit each.
pub type Group = u64;

pub fn only(principal: Principal) -> Group {
    1 << principal
}

/// The readers and writers of a label. The owner plays no part in the order, so it is kept apart.
///
/// Storing who may *not* read makes `⊥` zero and the join a bitwise or, for any set of principals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Label {
    pub hidden_from: Group,
    pub writers: Group,
}

impl Label {
    pub const BOTTOM: Label = Label { hidden_from: 0, writers: 0 };

    pub fn join(self, other: Label) -> Label {
        Label {
            hidden_from: self.hidden_from | other.hidden_from,
            writers: self.writers | other.writers,
        }
    }

    pub fn meet(self, other: Label) -> Label {
        Label {
            hidden_from: self.hidden_from & other.hidden_from,
            writers: self.writers & other.writers,
        }
    }

    pub fn flows_to(self, target: Label) -> bool {
        self.meet(target) == self
    }

    /// What stops this label flowing to `target`: its extra readers, and our extra writers.
    pub fn excess_over(self, target: Label) -> Label {
        Label {
            hidden_from: self.hidden_from & !target.hidden_from,
            writers: self.writers & !target.writers,
        }
    }

    pub fn with_readers(self, readers: Group) -> Label {
        Label { hidden_from: self.hidden_from & !readers, ..self }
    }

    pub fn is_readable_by(self, principal: Principal) -> bool {
        self.hidden_from & only(principal) == 0
    }
}

/// Who runs some code, and how high its labels may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Runner {
    pub subject: Principal,
    pub clearance: Label,
}

impl Runner {
    pub fn may_hold(self, label: Label) -> bool {
        label.is_readable_by(self.subject) && label.flows_to(self.clearance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn triples() -> impl Iterator<Item = [Label; 3]> {
        let mut random = fastrand::Rng::with_seed(1);
        (0..20_000).map(move |round| {
            // Few principals make comparable labels common; all 64 reach the top bit.
            let all = if round % 2 == 0 { 0b11 } else { u64::MAX };
            [(); 3].map(|()| Label { hidden_from: random.u64(..=all), writers: random.u64(..=all) })
        })
    }

    #[test]
    fn join_and_meet_obey_the_lattice_laws() {
        for [a, b, c] in triples() {
            assert_eq!(a.join(b), b.join(a));
            assert_eq!(a.meet(b), b.meet(a));
            assert_eq!(a.join(b).join(c), a.join(b.join(c)));
            assert_eq!(a.meet(b).meet(c), a.meet(b.meet(c)));
            assert_eq!(a.join(a.meet(b)), a);
            assert_eq!(a.meet(a.join(b)), a);
            assert_eq!(a.join(Label::BOTTOM), a);
        }
    }

    #[test]
    fn can_flow_to_is_the_order_of_the_lattice() {
        for [a, b, c] in triples() {
            let by_sets = !b.hidden_from & a.hidden_from == 0 && a.writers & !b.writers == 0;
            assert_eq!(a.flows_to(b), by_sets);
            assert_eq!(a.flows_to(b) && b.flows_to(a), a == b);
            assert!(!(a.flows_to(b) && b.flows_to(c)) || a.flows_to(c));
            assert_eq!(a.join(b).flows_to(c), a.flows_to(c) && b.flows_to(c));
            assert_eq!(c.flows_to(a.meet(b)), c.flows_to(a) && c.flows_to(b));
            assert_eq!(a.excess_over(b) == Label::BOTTOM, a.flows_to(b));
        }
    }
}
