//! Decides whether conditions on integers can all hold, or says that it cannot tell.
//!
//! It substitutes equalities, and then uses Fourier-Motzkin elimination, rounded for integers, with
//! each product taken for an unknown of its own. Where that gives no true solution, it splits into cases.

use super::polynomial::{Condition, Model, Monomial, Polynomial, Relation, UnknownId, product};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxBuildHasher;
use std::collections::{BTreeMap, BTreeSet};

const WORK_FOR_ONE_QUESTION: u64 = 20_000;
const DEEPEST_SPLIT: u32 = 24;

#[derive(Debug)]
pub enum Answer {
    Never,
    When(Model),
    CannotTell,
}

/// Counts its work in terms of polynomials, so that every machine gives the same answer.
#[derive(Default)]
pub struct Solver {
    pub work: u64,
    limit: u64,
}

/// `Err` ends the search in one case, with that answer.
type Step<T> = Result<T, Answer>;

/// What the conditions say of one polynomial that has no constant term and no common factor.
#[derive(Default)]
struct Range {
    low: Option<BigInt>,
    high: Option<BigInt>,
    not: BTreeSet<BigInt>,
}

enum Elimination {
    /// A value for each monomial, which meets every inequality.
    Point(BTreeMap<Monomial, BigInt>),
    /// No integer lay between two bounds. This is the lower one, which is never negative.
    Gap(Polynomial),
}

impl Solver {
    pub fn solve(&mut self, conditions: &[Condition]) -> Answer {
        self.limit = self.work + WORK_FOR_ONE_QUESTION;
        let mut model = match self.search(conditions.to_vec(), DEEPEST_SPLIT) {
            Ok(model) => model,
            Err(answer) => return answer,
        };
        conditions
            .iter()
            .flat_map(|it| it.0.unknowns())
            .for_each(|id| _ = model.entry(id).or_default());
        if conditions.iter().all(|it| it.holds(&model)) {
            Answer::When(model)
        } else {
            Answer::CannotTell
        }
    }

    fn spend(&mut self, work: u64) -> Step<()> {
        self.work += work;
        if self.work > self.limit { Err(Answer::CannotTell) } else { Ok(()) }
    }

    fn search(&mut self, mut conditions: Vec<Condition>, depth: u32) -> Step<Model> {
        let mut substituted = Vec::new();
        conditions = self.simplified(conditions)?;
        while let Some((id, value)) = substitution(&conditions) {
            let replace = |it: &Condition| Some(Condition(it.0.with(id, &value)?, it.1));
            let replaced = conditions.iter().map(replace).collect::<Option<_>>();
            conditions = self.simplified(replaced.ok_or(Answer::CannotTell)?)?;
            substituted.push((id, value));
        }
        let mut model = self.split(conditions, depth)?;
        for (id, value) in substituted.into_iter().rev() {
            model.insert(id, value.at(&model));
        }
        Ok(model)
    }

    /// The cases between them cover every integer point that meets the conditions.
    fn split(&mut self, conditions: Vec<Condition>, depth: u32) -> Step<Model> {
        let zero = |it: &Polynomial| Condition(it.clone(), Relation::Zero);
        let positive = |it: &Polynomial| Condition(it.plus(-1), Relation::NotNegative);
        let cases = match self.eliminate(&conditions)? {
            Elimination::Gap(bound) => vec![zero(&bound), positive(&bound)],
            Elimination::Point(point) => {
                let singles = point.iter().filter(|(monomial, _)| monomial.len() == 1);
                let model: Model =
                    singles.map(|(monomial, it)| (monomial[0], it.clone())).collect();
                let Some(Condition(broken, relation)) =
                    conditions.iter().find(|it| !it.holds(&model))
                else {
                    return Ok(model);
                };
                let is_untrue = |it: &&Monomial| {
                    point.get(*it).unwrap_or(&BigInt::ZERO) != &product(it, &model)
                };
                match broken.varying_terms().map(|it| it.0).find(is_untrue) {
                    Some(monomial) if *relation != Relation::NotZero => {
                        let offset =
                            Polynomial::unknown(monomial[0]).plus(-product(&monomial[..1], &model));
                        vec![zero(&offset), positive(&offset), positive(&-&offset)]
                    }
                    _ => vec![positive(broken), positive(&-broken)],
                }
            }
        };
        let (depth, mut answer) = (depth.checked_sub(1).ok_or(Answer::CannotTell)?, Answer::Never);
        for case in cases {
            match self.search([&conditions[..], &[case]].concat(), depth) {
                Ok(model) => return Ok(model),
                Err(Answer::Never) => {}
                Err(other) => answer = other,
            }
        }
        Err(answer)
    }

    /// Rounds each condition for integers, and merges those that differ only by a constant.
    fn simplified(&mut self, conditions: Vec<Condition>) -> Step<Vec<Condition>> {
        self.spend(conditions.iter().map(|it| 1 + it.0.size()).sum())?;
        let mut ranges = IndexMap::<Polynomial, Range, FxBuildHasher>::default();
        for condition in conditions {
            let (factor, Condition(polynomial, relation)) =
                (condition.0.common_factor(), &condition);
            if factor.is_zero() {
                condition.holds(&Model::new()).then_some(()).ok_or(Answer::Never)?;
                continue;
            }
            let varying = polynomial.varying_terms().map(|(it, by)| (it.clone(), by / &factor));
            let range = ranges.entry(varying.collect()).or_default();
            // The condition is on `factor * varying - target`.
            let target = -polynomial.coefficient(&[]);
            let (floor, ceiling) = (target.div_floor(&factor), target.div_ceil(&factor));
            match relation {
                Relation::NotZero => range.not.extend((floor == ceiling).then_some(floor)),
                Relation::Zero => range.narrow(Some(ceiling), Some(floor)),
                Relation::NotNegative if factor.is_positive() => range.narrow(Some(ceiling), None),
                Relation::NotNegative => range.narrow(None, Some(floor)),
            }
        }
        let mut simple = Vec::new();
        for (varying, range) in ranges {
            range.add_conditions(&varying, &mut simple)?;
        }
        Ok(simple)
    }

    fn eliminate(&mut self, conditions: &[Condition]) -> Step<Elimination> {
        let monomials = conditions.iter().flat_map(|it| it.0.varying_terms()).map(|it| it.0);
        let squares =
            monomials.filter(|it| it.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]));
        let squares = squares.map(|it| Polynomial::from_iter([(it.clone(), BigInt::one())]));
        let mut rows: Vec<Polynomial> = squares.chain(inequalities(conditions)).collect();
        let mut stages = Vec::new();
        while let Some(monomial) = cheapest(&rows) {
            let (bounds, mut rest): (Vec<_>, Vec<_>) =
                rows.into_iter().partition(|row| !row.coefficient(&monomial).is_zero());
            let (lower, upper): (Vec<_>, Vec<_>) =
                bounds.iter().partition(|row| row.coefficient(&monomial).is_positive());
            self.spend((lower.len() * upper.len()) as u64)?;
            for (low, high) in
                lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)))
            {
                let (a, b) = (low.coefficient(&monomial), -high.coefficient(&monomial));
                rest.push(&low.scaled(&b) + &high.scaled(&a));
            }
            let rest = rest.into_iter().map(|row| Condition(row, Relation::NotNegative)).collect();
            rows = inequalities(&self.simplified(rest)?).collect();
            stages.push((monomial, bounds));
        }

        let mut point = BTreeMap::new();
        for (monomial, bounds) in stages.into_iter().rev() {
            let (mut range, mut tightest) = (Range::default(), None);
            for row in bounds {
                let others = row.terms().filter_map(|(it, by)| match it.is_empty() {
                    true => Some(by.clone()),
                    false => point.get(it).map(|value| by * value),
                });
                let (target, factor) = (-others.sum::<BigInt>(), row.coefficient(&monomial));
                if factor.is_negative() {
                    range.narrow(None, Some(target.div_floor(&factor)));
                } else if range.low < Some(target.div_ceil(&factor)) {
                    (range.low, tightest) = (Some(target.div_ceil(&factor)), Some(row));
                }
            }
            if let Some(row) = tightest.filter(|_| range.is_empty()) {
                return Ok(Elimination::Gap(row));
            }
            let nearest =
                range.low.filter(BigInt::is_positive).or(range.high.filter(BigInt::is_negative));
            point.insert(monomial, nearest.unwrap_or_default());
        }
        Ok(Elimination::Point(point))
    }
}

impl Range {
    fn narrow(&mut self, low: Option<BigInt>, high: Option<BigInt>) {
        self.low = self.low.take().max(low);
        self.high = self.high.take().into_iter().chain(high).min();
    }

    fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    fn add_conditions(mut self, varying: &Polynomial, conditions: &mut Vec<Condition>) -> Step<()> {
        for (end, inward) in [(&mut self.low, 1), (&mut self.high, -1)] {
            while let Some(excluded) = end.as_mut().filter(|it| self.not.contains(*it)) {
                *excluded += inward;
            }
        }
        if self.is_empty() {
            return Err(Answer::Never);
        }
        let (Range { low, high, not }, less) = (self, |it: &BigInt| varying.plus(-it));
        if let Some(only) = low.as_ref().filter(|_| low == high) {
            conditions.push(Condition(less(only), Relation::Zero));
            return Ok(());
        }
        conditions.extend(low.iter().map(|it| Condition(less(it), Relation::NotNegative)));
        conditions.extend(high.iter().map(|it| Condition(-&less(it), Relation::NotNegative)));
        let is_within =
            |it: &&BigInt| low.iter().all(|low| low < it) && high.iter().all(|high| high > it);
        conditions
            .extend(not.iter().filter(is_within).map(|it| Condition(less(it), Relation::NotZero)));
        Ok(())
    }
}

/// Polynomials that are never negative.
fn inequalities(conditions: &[Condition]) -> impl Iterator<Item = Polynomial> {
    conditions.iter().flat_map(|Condition(polynomial, relation)| match relation {
        Relation::Zero => vec![polynomial.clone(), -polynomial],
        Relation::NotNegative => vec![polynomial.clone()],
        Relation::NotZero => Vec::new(),
    })
}

/// What to put in place of an unknown, so that an equality goes away or gets smaller coefficients.
fn substitution(conditions: &[Condition]) -> Option<(UnknownId, Polynomial)> {
    let equalities = || conditions.iter().filter(|it| it.1 == Relation::Zero).map(|it| &it.0);
    let solved = equalities().find_map(|zero| {
        let stands_alone = |id| zero.unknowns().filter(|&it| it == id).count() == 1;
        let id = zero
            .unknowns()
            .find(|&id| zero.coefficient(&[id]).abs().is_one() && stands_alone(id))?;
        Some((id, &Polynomial::unknown(id) - &zero.scaled(&zero.coefficient(&[id]))))
    });
    // One step of Euclid's algorithm. The unknown keeps its name, and any integer is still in its reach.
    solved.or_else(|| {
        let zero = equalities().find(|it| it.is_linear())?;
        let (monomial, least) = zero.varying_terms().min_by_key(|(_, it)| it.magnitude())?;
        let twice = Polynomial::unknown(monomial[0]).scaled(&2.into());
        Some((monomial[0], &twice - &zero.mapped(|it| it.div_floor(least))))
    })
}

/// The monomial to eliminate next: one that loses no integer by it, and that makes few new rows.
fn cheapest(rows: &[Polynomial]) -> Option<Monomial> {
    let mut sides = BTreeMap::<&Monomial, [(usize, bool); 2]>::new();
    for (monomial, coefficient) in rows.iter().flat_map(Polynomial::varying_terms) {
        let (count, has_factor) =
            &mut sides.entry(monomial).or_default()[usize::from(coefficient.is_negative())];
        *count += 1;
        *has_factor |= !coefficient.magnitude().is_one();
    }
    let cost = |(_, [lower, upper]): &(&Monomial, [(usize, bool); 2])| {
        (lower.1 && upper.1, lower.0 * upper.0)
    };
    sides.into_iter().min_by_key(cost).map(|(monomial, _)| monomial.clone())
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests {
    #![allow(clippy::disallowed_methods, clippy::unwrap_used, reason = "it asks Z3")]

    use super::*;
    use fastrand::Rng;
    use std::io::Write;
    use std::process::{Command, Stdio};

    /// One system in four has products.
    fn system(seed: u64) -> Vec<Condition> {
        let random = &mut Rng::with_seed(seed);
        let (unknowns, largest) = (random.u32(1..5), [2, 4, 12][random.usize(..3)]);
        let degree = if seed.is_multiple_of(4) { 2 } else { 1 };
        let condition = |random: &mut Rng| {
            let mut polynomial = Polynomial::constant(random.i32(-3 * largest..=3 * largest));
            for _ in 0..random.u32(1..4) {
                let mut monomial: Monomial =
                    (0..random.u32(1..=degree)).map(|_| random.u32(..unknowns)).collect();
                monomial.sort_unstable();
                polynomial = &polynomial
                    + &Polynomial::from_iter([(monomial, random.i32(-largest..=largest).into())]);
            }
            let relations = [Relation::Zero, Relation::NotZero, Relation::NotNegative];
            Condition(polynomial, relations[random.usize(..6).min(2)])
        };
        (0..random.u32(1..8)).map(|_| condition(random)).collect()
    }

    fn in_smt_lib(Condition(polynomial, relation): &Condition) -> String {
        let term = |(monomial, by): (&Monomial, &BigInt)| {
            let factors: String = monomial.iter().map(|id| format!(" x{id}")).collect();
            format!(" (* 1 ({} 0 {}){factors})", if by.is_negative() { '-' } else { '+' }, by.abs())
        };
        let terms: String = polynomial.terms().map(term).collect();
        format!("(assert ({} (+ 0 0{terms}) 0))", ["=", "distinct", ">="][*relation as usize])
    }

    /// A model is checked by `solve` itself. Z3 is asked about each system that is said to have none.
    #[test]
    fn what_is_said_to_have_no_solution_has_none_in_z3() {
        let (mut impossible, mut open) = (Vec::new(), 0);
        for conditions in (0..6000).map(system) {
            match Solver::default().solve(&conditions) {
                Answer::Never => impossible.push(conditions),
                Answer::When(model) => assert!(conditions.iter().all(|it| it.holds(&model))),
                Answer::CannotTell => open += 1,
            }
        }
        let mut script: String = (0..4).map(|id| format!("(declare-const x{id} Int)")).collect();
        for conditions in &impossible {
            let assertions: String = conditions.iter().map(in_smt_lib).collect();
            script += &format!("(push){assertions}(check-sat-using (try-for smt 5000))(pop)\n");
        }
        let mut z3 = Command::new("z3")
            .arg("-in")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        z3.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        let answers = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
        for (conditions, answer) in impossible.iter().zip(answers.lines()) {
            assert!(matches!(answer, "unsat" | "unknown"), "{answer}: {conditions:?}");
        }
        let confirmed = answers.lines().filter(|it| *it == "unsat").count();
        println!(
            "{} have no solution, Z3 confirms {confirmed}, and {open} are open",
            impossible.len()
        );
        assert!(confirmed > 1500 && open < 200, "{confirmed} are confirmed, and {open} open");
    }
}
