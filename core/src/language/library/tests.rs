//! The analysis trusts what each row declares, so each is tried on awkward values.

use super::{Condition, Fails, Row, Stream, Yields, rows};
use crate::language::value::{Budget, Datum, Stop, Types, bytes, sets};
use crate::run::parse_literal;

const VALUES: [&str; 30] = [
    "b''",
    "b'a\\xff'",
    "'big'",
    "'utf-8'",
    "set",
    "hash",
    "None",
    "True",
    "0",
    "3",
    "-2",
    "10000000000000000000000",
    "0.0",
    "2.5",
    "1e999",
    "''",
    "'a'",
    "' É b'",
    "'12'",
    "'{} {k}'",
    "[]",
    "[3, 1]",
    "['b', 'a']",
    "[[1], [2]]",
    "[1, 'a']",
    "()",
    "((1, [2]),)",
    "{}",
    "{'a': [1]}",
    "{3: 0, 'k': 1}",
];

fn elements(value: &Datum) -> Vec<Datum> {
    value.items(&mut Budget::new(1000)).unwrap_or_default()
}

fn are_ordered(values: &[Datum]) -> bool {
    [Types::NUMBER, Types::STR].iter().any(|&types| values.iter().all(|it| it.is(types)))
}

fn holds(condition: &Condition, operands: &[Datum]) -> bool {
    let operand = |at: usize| operands.get(at);
    match *condition {
        Condition::AtMostOperands(most) => operands.len() <= most,
        Condition::Given(at) => at < operands.len(),
        Condition::Is(at, types) => operand(at).is_none_or(|it| it.is(types)),
        Condition::ItemsAre(at, types) => {
            operand(at).is_none_or(|it| elements(it).iter().all(|it| it.is(types)))
        }
        Condition::NoOptions => true,
        Condition::IsUtf8(at) => {
            operand(at).is_none_or(|it| matches!(it, Datum::Str(name) if super::is_utf8(name)))
        }
        Condition::InRange(at, low, high) => {
            operand(at).is_none_or(|it| it.as_small().is_some_and(|it| (low..=high).contains(&it)))
        }
        Condition::NotAbove(low, high) => operands[low].as_integer() <= operands[high].as_integer(),
        Condition::OneCharacter(at) => operand(at).is_none_or(|it| elements(it).len() == 1),
        Condition::TemplateFits => false,
    }
}

fn is_declared_safe(row: &Row, operands: &[Datum]) -> bool {
    let compared = || if operands.len() == 1 { elements(&operands[0]) } else { operands.to_vec() };
    match row.effect.fails {
        Fails::Never | Fails::Closed => true,
        Fails::Unless(cases) => cases.iter().any(|case| case.iter().all(|it| holds(it, operands))),
        Fails::Unordered { or_empty } => {
            are_ordered(&compared()) && !(or_empty && compared().is_empty())
        }
        Fails::Missing => {
            matches!(operands, [only] if only.is_true() && (only.is(Types::SEQUENCE) || row.takes[0] == Types::DICT))
        }
        Fails::Zero(at) => operands.get(at).is_none_or(|it| it.is_true() || it.is(Types::NONE)),
    }
}

fn mutable_within(value: &Datum) -> Vec<usize> {
    let inner = match value {
        Datum::Dict(table) => table.entries.borrow().values().map(|it| it.1.clone()).collect(),
        _ if value.is(Types::SCALAR | Types::RANGE) => Vec::new(),
        _ => elements(value),
    };
    let own = value.address().filter(|_| value.is(Types::MUTABLE));
    inner.iter().flat_map(mutable_within).chain(own).collect()
}

#[test]
fn each_row_does_what_it_declares() -> Result<(), String> {
    let (mut random, mut budget) = (fastrand::Rng::with_seed(1), Budget::new(u64::MAX));
    for row in rows() {
        let mut succeeded = 0;
        for _ in 0..6000 {
            let mut value = |text: &str| {
                let made = match text {
                    "set" => sets::of(&[Datum::Int(3), "a".into()], &mut budget).map(Datum::Set),
                    "hash" => Ok(bytes::Algorithm::Md5.start(Vec::new())),
                    _ => parse_literal(text)?.thaw(&mut budget),
                };
                made.map_err(|_| text.to_owned())
            };
            let count = random.usize(row.fewest..=row.most.min(4));
            let mut all = Vec::new();
            for at in 0..count {
                // Mostly of the right type, or a row with four operands would hardly ever run.
                let wanted = row.takes_at(at, count + row.options.len());
                let mut drawn = value(VALUES[random.usize(..VALUES.len())])?;
                while !drawn.is(wanted) && random.u8(..8) > 0 {
                    drawn = value(VALUES[random.usize(..VALUES.len())])?;
                }
                all.push(drawn);
            }
            let mut stream =
                value(if row.effect.stream == Some(Stream::Stdin) { "['a']" } else { "7" })?;
            let well_typed =
                (0..count).all(|at| all[at].is(row.takes_at(at, count + row.options.len())));
            let is_safe = well_typed && is_declared_safe(&row, &all);
            let shown = |all: &[Datum]| {
                all.iter().map(|it| it.freeze(&mut Budget::new(1000)).ok()).collect::<Vec<_>>()
            };
            let (before, owned) =
                (shown(&all), Vec::from_iter(all.iter().flat_map(mutable_within)));
            let call = format!("{}{before:?}", row.name);
            all.extend(row.options.iter().map(|_| Datum::Absent));
            match row.call(&all, &mut stream, &mut Budget::new(100_000)) {
                Ok(result) => {
                    succeeded += 1;
                    assert!(!is_safe || result.is(row.gives), "{call} gives another type");
                    let shares = mutable_within(&result).iter().any(|it| owned.contains(it));
                    match row.effect.result {
                        Yields::Scalar(_) | Yields::Length | Yields::Truth | Yields::TypeTest => {
                            assert!(!shares, "{call} shares")
                        }
                        Yields::Parts(types, count) => {
                            let parts = elements(&result);
                            assert!(
                                parts.iter().all(|it| it.is(types))
                                    && count.is_none_or(|it| it == parts.len()),
                                "{call}"
                            );
                        }
                        _ => {}
                    }
                }
                Err(Stop::Raised(raised)) => {
                    assert!(!is_safe, "{call} fails");
                    assert!(
                        !well_typed || row.effect.raises.has(raised.class),
                        "{call} raises {:?}",
                        raised.class
                    );
                }
                Err(Stop::Limit(_)) => {}
            }
            let kept = usize::from(row.effect.change.is_some()).min(count);
            assert_eq!(shown(&all[kept..count]), before[kept..], "{call} changes an operand");
        }
        assert!(succeeded > 20, "{} ran only {succeeded} times", row.name);
    }
    Ok(())
}
