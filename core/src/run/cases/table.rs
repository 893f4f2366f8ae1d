//! A proof by cases in words: for each path, when it is taken and what it shows.

use super::paths::Path;
use super::polynomial::{Condition, Monomial, Polynomial, Relation, UnknownId};
use super::sights::{Atom, Shown};
use super::unknowns::{Input, Kind, Unknown, Unknowns};
use crate::language::library::Stream;
use crate::language::value::Frozen;
use crate::policy::Sees;
use crate::run::End;
use crate::run::sight::Observer;
use crate::text::words::{code, count, excerpt, list};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

/// So many cases are listed as they are.
const FEW_CASES: usize = 3;
const MOST_WRITES_TOLD: usize = 6;
/// An operation on an operation, and so on, is spelled out this deep.
const DEEPEST: usize = 4;

/// One case of a proof by cases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    /// The inputs that it covers, such as `h = 2` or `otherwise`.
    pub when: String,
    /// What the observer then sees.
    pub shows: String,
}

/// The conditions of a case, and what it shows.
type Row<'p> = (Vec<&'p Condition>, String);

struct Teller<'a> {
    observer: Observer<'a>,
    unknowns: &'a Unknowns,
}

pub fn rows(observer: Observer, paths: &[Path], unknowns: &Unknowns) -> Vec<Case> {
    let teller = Teller { observer, unknowns };
    let mut paths: Vec<&Path> = paths.iter().collect();
    // "Otherwise" reads best after a case that names a value, or that holds.
    paths.sort_by_key(|path| {
        let negatives = choices(path)
            .filter(|it| it.1 == Relation::NotZero && !it.0.coefficient(&[]).is_zero());
        (
            negatives.count(),
            choices(path).any(|it| it.1 == Relation::Zero && it.0.as_unknown().is_some()),
        )
    });
    let mut rows: Vec<Row> =
        paths.iter().map(|it| (choices(it).collect(), teller.shows(it))).collect();
    if rows.len() > FEW_CASES {
        while merge_neighbours(&mut rows) {}
    }
    let case = |(at, (conditions, shows)): (usize, &Row)| Case {
        when: match (at, rows.len()) {
            (_, 1) => "always".into(),
            (1, 2) => "otherwise".into(),
            _ => list(conditions.iter().map(|it| teller.condition(it))),
        },
        shows: shows.clone(),
    };
    rows.iter().enumerate().map(case).collect()
}

/// Joins rows that show the same and differ in one condition alone. False if there are none.
fn merge_neighbours(rows: &mut Vec<Row>) -> bool {
    let count = rows.len();
    for (conditions, shows) in std::mem::take(rows) {
        let opposite = |(at, (other, other_shows)): (usize, &Row)| {
            let mut differing = (0..other.len()).filter(|&it| conditions.get(it) != other.get(it));
            let place = (*other_shows == shows && other.len() == conditions.len())
                .then(|| differing.next())??;
            (differing.next().is_none() && other[place].negated() == *conditions[place])
                .then_some((at, place))
        };
        match rows.iter().enumerate().find_map(opposite) {
            Some((at, place)) => _ = rows[at].0.remove(place),
            None => rows.push((conditions, shows)),
        }
    }
    rows.len() < count
}

/// For a program that has no observer to keep anything from.
pub fn nothing_to_see() -> Case {
    Case {
        when: "always".into(),
        shows: "whoever sees a write also sees every input that is read".into(),
    }
}

/// The conditions that tell a path from the others.
fn choices(path: &Path) -> impl Iterator<Item = &Condition> {
    let telling = path.decisions.iter().filter(|it| match it.fixes {
        true => it.condition.1 == Relation::Zero,
        false => !it.is_forced,
    });
    telling.map(|it| &it.condition)
}

impl Teller<'_> {
    fn name(&self, id: UnknownId, depth: usize) -> String {
        match &self.unknowns[id] {
            _ if depth > DEEPEST => "…".into(),
            Unknown::Input { input: Input::Line(at), .. } => format!("typed line {}", at + 1),
            Unknown::Input { input: Input::Draw(_), .. } => "a random value".into(),
            Unknown::Input { input, .. } => {
                excerpt(&self.observer.program.variable(input.global(self.observer.program)).name)
            }
            Unknown::IsNumber(text) => self.name(*text, depth),
            Unknown::NumberIn(text) => format!("int({})", self.name(*text, depth)),
            Unknown::Operation(op, left, right) => {
                let [left, right] = [left, right].map(|it| match self.sum(it, depth + 1) {
                    several if it.as_unknown().is_none() && it.as_constant().is_none() => {
                        format!("({several})")
                    }
                    single => single,
                });
                format!("({left} {} {right})", op.symbol())
            }
        }
    }

    fn sum(&self, polynomial: &Polynomial, depth: usize) -> String {
        let constant = polynomial.terms().filter(|it| it.0.is_empty());
        let mut text = String::new();
        for (monomial, coefficient) in polynomial.varying_terms().chain(constant) {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " − ",
            };
            let number = (monomial.is_empty() || !coefficient.magnitude().is_one())
                .then(|| coefficient.magnitude().to_string());
            let factors = number.into_iter().chain(monomial.iter().map(|&id| self.name(id, depth)));
            text += &factors.collect::<Vec<_>>().join("·");
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn condition(&self, Condition(polynomial, relation): &Condition) -> String {
        let is_flipped = polynomial.common_factor().is_negative();
        let polynomial = if is_flipped { -polynomial } else { polynomial.clone() };
        let is_left = |it: &(&Monomial, &BigInt)| it.1.is_positive();
        let left: Polynomial = polynomial
            .varying_terms()
            .filter(is_left)
            .map(|(it, by)| (it.clone(), by.clone()))
            .collect();
        let (right, is_equal) = (&left - &polynomial, *relation == Relation::Zero);
        let sign = match relation {
            Relation::Zero => "=",
            Relation::NotZero => "≠",
            Relation::NotNegative if is_flipped => "≤",
            Relation::NotNegative => "≥",
        };
        let (name, constant) = (self.sum(&left, 0), right.as_constant());
        match (left.as_unknown().map(|id| &self.unknowns[id]), constant) {
            (Some(Unknown::IsNumber(_)), _) => {
                format!("{name} is {} number", if is_equal { "no" } else { "a" })
            }
            (Some(Unknown::Input { kind: Kind::Bool, .. }), _) => {
                format!("{name} is {}", if is_equal { "False" } else { "True" })
            }
            (Some(Unknown::Input { kind: Kind::Text, .. }), Some(number)) => {
                format!(
                    "{name} {sign} {}",
                    Frozen::text(&excerpt(self.unknowns.text_of(&number).unwrap_or("")))
                )
            }
            _ => format!("{name} {sign} {}", self.sum(&right, 0)),
        }
    }

    /// With the values that the path's conditions give.
    fn spelled(&self, atoms: &[Atom], path: &Path) -> String {
        let simplest = |it: &Polynomial| {
            let equalities = path.conditions().filter(|it| it.1 == Relation::Zero).map(|it| it.0);
            equalities.fold(it.clone(), |value, zero| {
                let zero = if zero.common_factor().is_negative() { -&zero } else { zero };
                let constant = Polynomial::constant(-zero.coefficient(&[]));
                (&zero + &constant)
                    .as_unknown()
                    .and_then(|id| value.with(id, &constant))
                    .unwrap_or(value)
            })
        };
        let is_alone = atoms.len() == 1
            || !atoms.iter().any(|it| matches!(it, Atom::Char(_) | Atom::Mark("'")));
        let gap = |text: String| if is_alone { text } else { format!("{{{text}}}") };
        let atom = |atom: &Atom| match atom.mapped(&mut |it| simplest(it)) {
            Atom::Char(c) => c.escape_debug().to_string(),
            Atom::Word(it)
                if let Some(text) = it.as_constant().and_then(|it| self.unknowns.text_of(&it)) =>
            {
                text.escape_debug().to_string()
            }
            Atom::Number(it) if it.as_constant().is_some() => self.sum(&it, 0),
            Atom::Number(it) | Atom::Word(it) => gap(self.sum(&it, 0)),
            Atom::Mark(mark) => mark.into(),
            Atom::WriteTo(_) | Atom::Tick(_) | Atom::Finishes | Atom::Unknowable => String::new(),
        };
        excerpt(&atoms.iter().take(100).map(atom).collect::<String>()).replace('`', "'")
    }

    fn write(&self, Shown { global, tick, atoms }: &Shown, path: &Path) -> String {
        let program = self.observer.program;
        let when = if self.observer.notices == Sees::Time {
            format!(" at tick {tick}")
        } else {
            String::new()
        };
        match *global {
            it if it == program.stdout() => {
                let line = atoms.strip_suffix(&[Atom::Char('\n')]).unwrap_or(atoms);
                format!("“{}” is printed{when}", self.spelled(line, path))
            }
            it if it == program.stream(Stream::Stdin) => format!("a typed line is taken{when}"),
            it if it == program.stream(Stream::Random) => format!("a random number is drawn{when}"),
            it => format!(
                "{} gets {}{when}",
                code(&program.variable(it).name),
                self.spelled(atoms, path)
            ),
        }
    }

    fn shows(&self, path: &Path) -> String {
        let (observer, is_final) = (self.observer, self.observer.notices == Sees::Final);
        if is_final && path.end != End::Finished {
            return "the run does not finish, so it does not count".into();
        }
        let is_overwritten = |at: usize, it: &Shown| {
            it.global != observer.program.stdout()
                && path.writes[at + 1..].iter().any(|later| later.global == it.global)
        };
        let seen = path
            .writes
            .iter()
            .enumerate()
            .filter(|(_, it)| observer.sees(it.global) && !it.atoms.is_empty());
        let seen: Vec<&Shown> =
            seen.filter(|(at, it)| !is_final || !is_overwritten(*at, it)).map(|it| it.1).collect();
        let mut parts: Vec<String> =
            seen.iter().take(MOST_WRITES_TOLD).map(|it| self.write(it, path)).collect();
        parts.extend(
            (seen.len() > MOST_WRITES_TOLD)
                .then(|| count(seen.len() - MOST_WRITES_TOLD, "more write")),
        );
        parts.extend(seen.is_empty().then(|| "nothing visible is written".into()));
        let ending =
            if path.end == End::Finished { "the run finishes" } else { "the run does not finish" };
        match observer.notices {
            Sees::Time if path.end == End::Finished => {
                parts.push(format!("{ending} after {}", count(path.ticks as usize, "tick")))
            }
            Sees::Time | Sees::Ending => parts.push(ending.into()),
            Sees::Writes | Sees::Final => {}
        }
        parts.join(", then ")
    }
}
