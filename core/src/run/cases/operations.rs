//! The terms that operations give. One that is not here is followed only for operands that are constants.

use super::paths::Limitation;
use super::polynomial::{Condition, Polynomial, Relation};
use super::shadow::{Followed, Operand, Pending, Shadow, Term};
use super::sights::Atom;
use super::unknowns::Unknown;
use crate::language::compute::compute;
use crate::language::library::{Change, Formula, RowId, Stream, Yields};
use crate::language::resolve::program::{Computation, ObjectOp};
use crate::language::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::language::value::{Datum, Key, Types, Wording};
use crate::run::state::Configuration;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};

const LONGEST_TEMPLATE: usize = 2000;
const LARGEST_SUM: u64 = 64;

fn integer((term, value): Operand) -> Option<Polynomial> {
    match term {
        Term::Integer(polynomial) => Some(polynomial.clone()),
        Term::Known => value.as_integer().map(Polynomial::constant),
        _ => None,
    }
}

/// Whether its type is the same in every run on this path.
fn has_known_type((term, _): Operand) -> bool {
    !matches!(term, Term::Opaque(_))
}

impl From<Polynomial> for Term {
    fn from(polynomial: Polynomial) -> Term {
        if polynomial.as_constant().is_some() { Term::Known } else { Term::Integer(polynomial) }
    }
}

impl Shadow<'_> {
    pub fn operate(
        &mut self,
        computation: Computation,
        count: usize,
        state: &Configuration,
    ) -> Followed {
        let start = self.stack.len() - count;
        let terms = self.stack.split_off(start);
        let operands: Vec<Operand> = terms.iter().zip(&state.stack[start..]).collect();
        let is_plain = self.heap.is_empty() && terms.iter().all(|it| *it == Term::Known);
        let term = match computation {
            Computation::Library(row) if row.effect.stream.is_some() => {
                Some(self.draw(row, &operands)?)
            }
            _ if is_plain => None,
            _ => self.term(computation, &operands)?,
        };
        if term.is_none() {
            operands.iter().try_for_each(|&it| self.settle(it))?;
            // The last digit of a power or a logarithm is up to the machine.
            let may_round = match computation {
                Computation::Library(row) => {
                    row.gives.meets(Types::FLOAT) && row.effect.change.is_none()
                }
                other => matches!(
                    other,
                    Computation::Binary(BinaryOp::Power) | Computation::Augmented(BinaryOp::Power)
                ),
            };
            if may_round
                && self.result(computation, &operands).is_some_and(|it| it.is(Types::FLOAT))
            {
                return Err(Limitation::Operation);
            }
        }
        self.stack.push(term.unwrap_or_default());
        Ok(())
    }

    /// Puts terms in this list or dict, or else in the one that is being made, unless the operation fails.
    fn will_store(&mut self, whole: Option<Datum>, terms: Vec<(Key, Term)>) -> Option<Term> {
        self.pending = Pending::Store(whole, terms);
        Some(Term::Known)
    }

    /// What it gives in this run, if it changes nothing and does not fail.
    fn result(&mut self, computation: Computation, operands: &[Operand]) -> Option<Datum> {
        let (values, budget): (Vec<_>, _) =
            (operands.iter().map(|it| it.1.clone()).collect(), &mut self.budget());
        let result = compute(self.program, computation, &values, &mut Datum::None, budget).ok();
        self.work += budget.used() / 4;
        result
    }

    fn term(&mut self, computation: Computation, operands: &[Operand]) -> Followed<Option<Term>> {
        use Computation::*;
        let known = |()| Some(Term::Known);
        Ok(match (computation, operands) {
            (Unary(UnaryOp::Not), &[only]) => known(self.test(only)?),
            (Unary(op), &[only]) => integer(only).map(|it| match op {
                UnaryOp::Negate => (-&it).into(),
                UnaryOp::Invert => (-&it).plus(-1).into(),
                UnaryOp::Plus | UnaryOp::Not => it.into(),
            }),
            (Binary(BinaryOp::Add) | Augmented(BinaryOp::Add), _)
                if operands.iter().all(|it| it.1.is(Types::STR)) =>
            {
                Some(self.joined(operands, "", "")?)
            }
            (Binary(op) | Augmented(op), &[left, right]) => match (integer(left), integer(right)) {
                (Some(a), Some(b)) if (left.0, right.0) != (&Term::Known, &Term::Known) => {
                    self.arithmetic(op, a, b, operands)?.map(Term::from)
                }
                _ => None,
            },
            (Compare(op), &[left, right]) => known(self.compare(op, left, right)?),
            (List | Tuple, _) => {
                let places = (0..).map(Key::Int).zip(operands.iter().map(|it| it.0.clone()));
                self.will_store(None, places.collect())
            }
            (Dict, _) => {
                let mut places = Vec::new();
                for pair in operands.chunks(2) {
                    places.extend(self.key(pair[0])?.map(|key| (key, pair[1].0.clone())));
                }
                self.will_store(None, places)
            }
            (Index, &[(Term::Known, whole), index]) if whole.is(Types::CONTAINER) => Some(
                self.place(whole, index)?.map(|it| self.within(whole, &it)).unwrap_or_default(),
            ),
            (SetElement, &[(Term::Known, whole), index, (term, _)])
                if whole.is(Types::CONTAINER) =>
            {
                let places = self.place(whole, index)?.map(|it| (it, term.clone()));
                self.will_store(Some(whole.clone()), Vec::from_iter(places))
            }
            (Format(None | Some(b's')), [_]) | (Concatenate, _) => {
                Some(self.joined(operands, "", "")?)
            }
            (Receiver(_), &[receiver]) if has_known_type(receiver) => Some(receiver.0.clone()),
            (Library(row), _) => self.library(row, operands)?,
            (Object(op), _) if operands.iter().all(|&it| has_known_type(it)) => {
                self.object(op, operands)?
            }
            _ => None,
        })
    }

    fn object(&mut self, op: ObjectOp, operands: &[Operand]) -> Followed<Option<Term>> {
        use ObjectOp::*;
        let program = self.program;
        let place = |member| Key::Str(program.member(member).name.clone());
        Ok(match (op, operands) {
            (Get(member) | GetLabelled(member), &[(_, whole @ Datum::Instance(..)), ..]) => {
                Some(self.within(whole, &place(member)))
            }
            (Set(member) | SetLabelled(member), &[(_, whole @ Datum::Instance(..)), (term, _)]) => {
                self.will_store(Some(whole.clone()), vec![(place(member), term.clone())])
            }
            (Lookup(_), &[receiver]) => Some(receiver.0.clone()),
            // Whether a template or a search gets as far as an instance may depend on the other operands.
            (CallsToShow(id), _)
                if self.program.show(id).printed_to.is_none()
                    && operands.len() > 1
                    && self
                        .result(Computation::Object(op), operands)
                        .is_none_or(|it| it.is(Types::LIST)) =>
            {
                None
            }
            (Function(_), [] | [(Term::Known, _)])
            | (New(_) | Has(_) | IsInstance(_) | BoundTo | CallsToShow(_), _) => Some(Term::Known),
            (Show(id), [shown @ .., (_, texts)]) => {
                let (computation, texts) =
                    (self.program.show(id).computation, self.items(texts).unwrap_or_default());
                // Each text takes the place of its instance, if no instance lies deeper.
                let is_instance = |it: &&Operand| it.1.is(Types::INSTANCE);
                let is_flat = shown.iter().all(|it| it.1.is(Types::SCALAR | Types::INSTANCE))
                    && shown.iter().filter(is_instance).count() == texts.len()
                    && texts.iter().all(|it| it.1.is(Types::STR))
                    && self.program.show(id).wording == Some(Wording::Str);
                let mut rest = texts.iter();
                let filled = shown.iter().map(|it| {
                    is_instance(&it).then(|| rest.next()).flatten().map_or(*it, |it| (&it.0, &it.1))
                });
                match texts.is_empty() || is_flat {
                    true => self.term(computation, &filled.collect::<Vec<_>>())?,
                    false => None,
                }
            }
            _ => None,
        })
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        a: Polynomial,
        b: Polynomial,
        operands: &[Operand],
    ) -> Followed<Option<Polynomial>> {
        use BinaryOp::*;
        let small = |most: u32| b.as_constant()?.to_u32().filter(|&it| it <= most);
        let mask = [(&a, &b), (&b, &a)]
            .into_iter()
            .find_map(|(value, mask)| Some((value, mask.as_constant()?.to_u64()?)));
        Ok(match op {
            Add => Some(&a + &b),
            Subtract => Some(&a - &b),
            Multiply => Some(a.times(&b).ok_or(Limitation::Operation)?),
            Power => small(8)
                .and_then(|it| (0..it).try_fold(Polynomial::constant(1), |all, _| all.times(&a))),
            ShiftLeft => {
                small(256).and_then(|it| a.times(&Polynomial::constant(BigInt::one() << it)))
            }
            ShiftRight => small(256).map(|it| self.divided(&a, &(BigInt::one() << it))[0].clone()),
            FloorDivide | Remainder => match b.as_constant() {
                // It fails, so no term is needed.
                _ if self.decide(Condition(b.clone(), Relation::Zero))? => Some(b),
                Some(divisor) if divisor.is_positive() => {
                    Some(self.divided(&a, &divisor)[usize::from(op == Remainder)].clone())
                }
                Some(divisor) => {
                    let [quotient, remainder] = self.divided(&-&a, &-divisor);
                    Some(if op == Remainder { -&remainder } else { quotient })
                }
                None => self.uninterpreted(op, a, b, operands),
            },
            BitAnd | BitOr | BitXor => {
                let both = match mask {
                    Some((value, mask)) => self.masked(value, mask),
                    None if a == b => a.clone(),
                    None => return Ok(self.uninterpreted(op, a, b, operands)),
                };
                let either = &(&a + &b) - &both;
                Some(if op == BitAnd {
                    both
                } else if op == BitOr {
                    either
                } else {
                    &either - &both
                })
            }
            Divide => None,
        })
    }

    /// The same operands give the same result, and no more is known.
    fn uninterpreted(
        &mut self,
        op: BinaryOp,
        a: Polynomial,
        b: Polynomial,
        operands: &[Operand],
    ) -> Option<Polynomial> {
        let value = self.result(Computation::Binary(op), operands)?.as_integer()?;
        Some(self.valued(Unknown::Operation(op, a, b), value))
    }

    fn divided(&mut self, dividend: &Polynomial, divisor: &BigInt) -> [Polynomial; 2] {
        self.work += 4 * dividend.size();
        let results = self.unknowns.divided(dividend, divisor);
        for id in results.iter().flat_map(Polynomial::unknowns) {
            if let (Unknown::Operation(op, rest, _), false) =
                (&self.unknowns[id], self.values.contains_key(&id))
            {
                let (quotient, remainder) =
                    num_integer::div_mod_floor(rest.at(&self.values), divisor.clone());
                self.values
                    .insert(id, if *op == BinaryOp::Remainder { remainder } else { quotient });
            }
        }
        results
    }

    /// `value & mask`, as a sum over the runs of ones in the mask.
    fn masked(&mut self, value: &Polynomial, mut mask: u64) -> Polynomial {
        let mut sum = Polynomial::default();
        while mask != 0 {
            let (low, ones) =
                (mask.trailing_zeros(), (mask >> mask.trailing_zeros()).trailing_ones());
            let [shifted, _] = self.divided(value, &(BigInt::one() << low));
            let [_, field] = self.divided(&shifted, &(BigInt::one() << ones));
            sum = &sum + &field.scaled(&(BigInt::one() << low));
            mask &= u64::MAX.checked_shl(low + ones).unwrap_or(0);
        }
        sum
    }

    /// Makes the outcome of a comparison part of the path.
    pub fn compare(&mut self, op: CompareOp, left: Operand, right: Operand) -> Followed {
        use CompareOp::*;
        let is_singleton = |it: Operand| *it.0 == Term::Known && it.1.is(Types::NONE | Types::BOOL);
        let is_decided = match (op, integer(left).zip(integer(right))) {
            (Equal | NotEqual, _) => self.are_equal(left, right)?.is_some(),
            (LessOrEqual | Greater, Some((a, b))) | (GreaterOrEqual | Less, Some((b, a))) => {
                self.decide(Condition::at_most(&a, &b)).map(|_| true)?
            }
            (Is | IsNot, _) => {
                (is_singleton(left) || is_singleton(right))
                    && [left, right].iter().all(|it| !matches!(it.0, Term::Opaque(_) | Term::Drawn))
            }
            (In | NotIn, _) => *right.0 == Term::Known && self.search(left, right.1)?,
            (Less | LessOrEqual | Greater | GreaterOrEqual, None) => false,
        };
        if is_decided { Ok(()) } else { self.settle(left).and_then(|()| self.settle(right)) }
    }

    /// `None` if that takes more than integers and whole strings.
    fn are_equal(&mut self, left: Operand, right: Operand) -> Followed<Option<bool>> {
        let mut word = |(term, value): Operand| match (term, value) {
            (Term::Text(text), _) => Some(text.clone()),
            (Term::Known, Datum::Str(text)) => {
                Some(Polynomial::constant(self.unknowns.number_of(text)))
            }
            _ => None,
        };
        let words = word(left).zip(word(right));
        if let Some((a, b)) = integer(left).zip(integer(right)).or(words) {
            return self.decide(Condition::equal(&a, &b)).map(Some);
        }
        let differ_in_type =
            [Types::NUMBER, Types::STR].iter().any(|&it| left.1.is(it) != right.1.is(it));
        Ok((differ_in_type && has_known_type(left) && has_known_type(right)).then_some(false))
    }

    /// Makes it part of the path where an item is first found. False if that cannot be done.
    fn search(&mut self, item: Operand, whole: &Datum) -> Followed<bool> {
        if let (Datum::Range(range), Some(number)) = (whole, integer(item))
            && range.step.is_one()
        {
            let [above, below] = Condition::between(&number, range.start.clone(), &range.stop - 1);
            return Ok(!self.decide(above)? || self.decide(below).map(|_| true)?);
        } else if !whole.is(Types::CONTAINER) || !item.1.is(Types::SCALAR) || !has_known_type(item)
        {
            return Ok(false);
        }
        let items = whole.items(&mut self.budget()).map_err(|_| Limitation::Work)?;
        for (at, value) in (0..).zip(&items) {
            self.work += 1;
            let term =
                if whole.is(Types::DICT) { Term::Known } else { self.within(whole, &Key::Int(at)) };
            match self.are_equal(item, (&term, value))? {
                Some(false) => {}
                found => return Ok(found.is_some()),
            }
        }
        Ok(true)
    }

    /// `None` if it cannot be one, so that the operation fails.
    fn key(&mut self, operand: Operand) -> Followed<Option<Key>> {
        self.settle(operand)?;
        Ok(Key::of(operand.1, &mut self.budget()).ok())
    }

    fn place(&mut self, whole: &Datum, index: Operand) -> Followed<Option<Key>> {
        if whole.is(Types::DICT) && *index.0 != Term::Known {
            self.search(index, whole)?;
        }
        Ok(self.key(index)?.map(|key| match (key, whole) {
            (Key::Int(at @ ..0), Datum::List(items) | Datum::Tuple(items)) => {
                Key::Int(at + items.0.borrow().len() as i64)
            }
            (key, _) => key,
        }))
    }

    /// What `str` makes of a value.
    pub fn text(&mut self, operand: Operand) -> Followed<Vec<Atom>> {
        Ok(match operand.0 {
            Term::Integer(number) => vec![Atom::Number(number.clone())],
            Term::Text(text) => vec![Atom::Word(text.clone())],
            Term::Template(atoms) => atoms.to_vec(),
            Term::Known | Term::Drawn | Term::Opaque(_) => {
                self.settle(operand)?;
                Atom::chars(
                    &operand.1.plain(&mut self.budget()).map_err(|_| Limitation::Operation)?,
                )
            }
        })
    }

    pub fn joined(&mut self, operands: &[Operand], separator: &str, end: &str) -> Followed<Term> {
        let mut atoms = Vec::new();
        for (at, &operand) in operands.iter().enumerate() {
            atoms.extend(Atom::chars(if at > 0 { separator } else { "" }));
            atoms.extend(self.text(operand)?);
        }
        atoms.extend(Atom::chars(end));
        self.work += Atom::size(&atoms) / 4;
        match &atoms[..] {
            [Atom::Word(text)] => Ok(Term::Text(text.clone())),
            _ if atoms.iter().all(|it| matches!(it, Atom::Char(_))) => Ok(Term::Known),
            _ if atoms.len() > LONGEST_TEMPLATE => Err(Limitation::Work),
            _ => Ok(Term::Template(atoms.into())),
        }
    }

    fn library(&mut self, row: RowId, all: &[Operand]) -> Followed<Option<Term>> {
        let (given, options) = all.split_at(all.len() - row.options.len());
        let known = |()| Some(Term::Known);
        let has_options = options.iter().any(|it| !matches!(it.1, Datum::Absent));
        Ok(match (row.formula, row.effect.result, given) {
            (Formula::Printed, ..) => {
                options.iter().try_for_each(|&it| self.settle(it))?;
                let option = |at: usize, usual| {
                    if let Datum::Str(text) = options[at].1 { &**text } else { usual }
                };
                Some(self.joined(given, option(0, " "), option(1, "\n"))?)
            }
            _ if has_options => None,
            (Formula::Text, _, [only]) if *only.0 != Term::Known => {
                Some(self.joined(given, "", "")?)
            }
            (Formula::Integer, _, &[(Term::Text(text), _)]) => self.parsed(row, text, all)?,
            (Formula::Integer, _, &[only]) => integer(only).map(Term::from),
            (Formula::Magnitude, _, &[only]) if let Some(number) = integer(only) => {
                let is_kept = self.decide(Condition(number.clone(), Relation::NotNegative))?;
                Some(if is_kept { number } else { -&number }.into())
            }
            (Formula::Least | Formula::Greatest, ..) => self.extreme(row.formula, given)?,
            (Formula::Sum, _, &[(Term::Known, whole)]) => {
                let sum = |all: Polynomial, it: &(Term, Datum)| {
                    Some(&all + &integer((&it.0, &it.1))?).filter(|it| it.size() <= LARGEST_SUM)
                };
                self.items(whole)
                    .and_then(|it| it.iter().try_fold(Polynomial::default(), sum))
                    .map(Term::from)
            }
            (_, Yields::Length, [(Term::Known, _)]) => Some(Term::Known),
            (_, Yields::Truth, &[only]) => known(self.test(only)?),
            (_, Yields::TypeTest, &[tested, _]) if has_known_type(tested) => Some(Term::Known),
            (_, _, &[(Term::Known, whole @ Datum::List(items)), (term, _)])
                if row.effect.change == Some(Change::Append) =>
            {
                let place = (Key::Int(items.0.borrow().len() as i64), term.clone());
                self.will_store(Some(whole.clone()), vec![place])
            }
            _ => None,
        })
    }

    fn items(&mut self, whole: &Datum) -> Option<Vec<(Term, Datum)>> {
        let (Datum::List(items) | Datum::Tuple(items)) = whole else { return None };
        let items = items.0.borrow();
        self.work += items.len() as u64;
        Some(
            (0..)
                .zip(&*items)
                .map(|(at, it)| (self.within(whole, &Key::Int(at)), it.clone()))
                .collect(),
        )
    }

    /// Of equals, Python keeps the first.
    fn extreme(&mut self, formula: Formula, given: &[Operand]) -> Followed<Option<Term>> {
        let items = match given {
            [(Term::Known, whole)] => self.items(whole),
            [_] => None,
            _ => Some(given.iter().map(|it| (it.0.clone(), it.1.clone())).collect()),
        };
        let numbers = |it: Vec<(Term, Datum)>| {
            it.iter().map(|it| integer((&it.0, &it.1))).collect::<Option<Vec<_>>>()
        };
        let mut numbers = items.and_then(numbers).into_iter().flatten();
        let Some(mut best) = numbers.next() else { return Ok(None) };
        for number in numbers {
            let (low, high) =
                if formula == Formula::Least { (&best, &number) } else { (&number, &best) };
            if !self.decide(Condition::at_most(low, high))? {
                best = number;
            }
        }
        Ok(Some(best.into()))
    }

    /// `int(text)`. Its error quotes the text, which only matters if the program can get at that.
    fn parsed(
        &mut self,
        row: RowId,
        text: &Polynomial,
        operands: &[Operand],
    ) -> Followed<Option<Term>> {
        let Some(id) = text.as_unknown() else { return Ok(None) };
        let number =
            self.result(Computation::Library(row), operands).and_then(|it| it.as_integer());
        let is_number = self.valued(Unknown::IsNumber(id), u8::from(number.is_some()).into());
        self.decide(Condition(is_number, Relation::NotZero))?;
        Ok(match number {
            Some(number) => Some(self.valued(Unknown::NumberIn(id), number).into()),
            None => (!self.program.names_an_exception).then_some(Term::Known),
        })
    }

    fn draw(&mut self, row: RowId, operands: &[Operand]) -> Followed<Term> {
        operands.iter().try_for_each(|&it| self.settle(it))?;
        if row.effect.stream == Some(Stream::Stdin) {
            self.pending = Pending::TakeLine;
            return Ok(Term::Known);
        } else if row.gives.0.count_ones() != 1
            || !row.gives.within(Types::SCALAR)
            || row.effect.change.is_some()
        {
            return Err(Limitation::Random);
        }
        let values: Vec<Datum> = operands.iter().map(|it| it.1.clone()).collect();
        let call = Datum::small_tuple(values.clone())
            .repr(&mut self.budget())
            .map_err(|_| Limitation::Random)?;
        self.draws.extend([row.name, &call]);
        self.last_change = u64::MAX;
        let Some(bounds) = row.drawn_between(&values) else { return Ok(Term::Drawn) };
        self.pending = Pending::Draw(bounds);
        Ok(Term::Drawn)
    }
}
