//! "Give two inputs that show a leak."

use super::{Evidence, Form, Json, Key, Kind, Posed, Question, Reply, as_text, given_of_runs};
use crate::language::resolve::program::{Origin, VariableId};
use crate::language::value::Frozen;
use crate::limits;

use crate::report::{Prepared, Run, Witness};
use crate::run::sight::{Difference, Observer};
use crate::run::witness::QUANTA;
use crate::run::{Inputs, parse_literal};
use crate::text::words::{code, list};
use std::collections::{BTreeMap, BTreeSet};

const MOST_CHOICES: usize = 8;

struct TwoInputs(Prepared);

/// One run's inputs, as the student gave them.
type Given = Vec<(VariableId, Frozen)>;

/// Why two inputs show no leak to one observer. The later, the nearer they came.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Miss {
    LookDifferent,
    Outside,
    SameRuns,
    Unproven,
}

/// The inputs that the program reads. What is supposed of one stands in for its first value.
fn inputs_of(prepared: &Prepared, run: &Run) -> BTreeMap<String, String> {
    let is_used = |it| prepared.guesses()[it].is_read && !prepared.program.is_overwritten(it);
    let starts =
        run.inputs.iter().filter(|(name, _)| prepared.global_named(name).is_ok_and(is_used));
    let all = starts.chain(run.supposed.iter().map(|it| (&it.name, &it.value)));
    all.map(|(name, value)| (name.clone(), value.0.to_string())).collect()
}

/// The values to choose from, where the marker cannot tell of just any value whether its line could give it.
fn choices(prepared: &Prepared, global: VariableId, key: &Witness) -> Option<String> {
    let mut sampler = prepared.sampler();
    let inputs = sampler.typed_blindly(Inputs::simplest(prepared.guesses()));
    let first = sampler.first_value(&inputs, global)?;
    let name = &prepared.program.variable(global).name;
    let supposed = key.runs.iter().flat_map(|it| &it.supposed).filter(|it| it.name == *name);
    let mut values = Vec::from_iter(supposed.map(|it| it.value.0.clone()));
    values.extend(sampler.other_values(&inputs, &first, &[], MOST_CHOICES));
    let is_typed_so = |it: &Frozen| {
        sampler
            .line_that_gives(&inputs, &(global, it.clone()))
            .is_some_and(|line| line.1.plain() == it.plain())
    };
    if first.supposable.origin == Origin::Written
        || first.bounds.is_some()
        || values.iter().all(is_typed_so)
    {
        return None;
    }
    let values: BTreeSet<_> =
        values.iter().chain([&first.value]).map(|it| code(&it.to_string())).collect();
    Some(format!(" Choose each value of {} from among {}.", code(name), list(values)))
}

/// The turns under which an answer is tried. Without threads there are none.
fn quanta_of(prepared: &Prepared) -> BTreeSet<u32> {
    let all = QUANTA.into_iter().chain(prepared.program.quantum);
    all.filter(|_| prepared.program.has_threads()).collect()
}

/// `Err` says why no leak is proven.
pub fn leak_in_words(prepared: &Prepared, witness: &Witness) -> Result<String, String> {
    if !witness.proven || witness.released {
        return Err(format!(
            "PyX Flow can prove neither that this program leaks nor that it does not. {}",
            witness.obstacles.join(" ")
        ));
    }
    let [first, second] = [0, 1].map(|side| {
        let inputs = inputs_of(prepared, &witness.runs[side]);
        list(inputs.iter().map(|(name, value)| code(&format!("{name} = {value}"))))
    });
    let how = witness.difference.as_deref().unwrap_or_default();
    let unlike =
        witness.runs.iter().find_map(|it| it.unlike_python.as_ref()).map(|it| format!(" {it}"));
    Ok(format!(
        "A run with {first} looks different from a run with {second}: {how}.{}",
        unlike.unwrap_or_default()
    ))
}

pub fn question(prepared: Prepared) -> Result<Question, String> {
    let witness = prepared.witness();
    if witness.safe {
        return Err("this program is proven not to leak, so there are no such inputs".into());
    }
    let text = leak_in_words(&prepared, &witness)?;
    let both = [0, 1].map(|side| inputs_of(&prepared, &witness.runs[side]));
    let simplest = |name: &String| {
        let global = prepared.global_named(name).ok()?;
        let usual = prepared.guesses()[global].shape.simplest().to_string();
        let is_secret = prepared.rules.globals[global.0 as usize].is_secret();
        Some((
            name.clone(),
            if is_secret && prepared.supposable_line(global).is_some() {
                "as written".into()
            } else {
                usual
            },
        ))
    };
    let is_open = |&it: &VariableId| {
        prepared.rules.globals[it.0 as usize].is_secret()
            && prepared.guesses()[it].is_read
            && prepared.supposable_line(it).is_some()
    };
    let open = Vec::from_iter(prepared.program.globals().filter(is_open));
    let open_names = open.iter().map(|&it| &prepared.program.variable(it).name);
    let names: BTreeMap<String, String> =
        both.iter().flat_map(BTreeMap::keys).chain(open_names).filter_map(simplest).collect();
    let choices = String::from_iter(open.iter().filter_map(|&it| choices(&prepared, it, &witness)));
    let lines = match names.contains_key("stdin") {
        true => " `stdin` is the list of the lines that are typed, such as `['Ann', '3']`.",
        false => "",
    };
    let posed = Posed {
        text: "Give inputs for two runs that show a leak.".into(),
        given: format!(
            "The inputs that the observer knows must be the same in both. {}{choices}{lines}",
            given_of_runs(
                &prepared,
                &format!(
                    "of one of these lengths, in ticks: {}",
                    list(quanta_of(&prepared).iter().map(u32::to_string))
                )
            )
        ),
        form: Form::Inputs(names.into_iter().collect()),
    };
    let key = Key {
        answer: serde_json::to_string(&both).unwrap_or_default(),
        text: format!("{text} Other inputs may be right too."),
    };
    let question = Question { posed, key, kind: Box::new(TwoInputs(prepared)) };
    match question.judge(&question.key.answer) {
        Ok(reply) if reply.is_right => Ok(question),
        _ => Err("the leak that PyX Flow found cannot be given as one value for each input".into()),
    }
}

impl Kind for TwoInputs {
    fn judge(&self, answer: &Json) -> Result<Reply, String> {
        let Some([first, second]) = answer.as_array().map(Vec::as_slice) else {
            return Err(SHAPE.into());
        };
        let (prepared, given) = (&self.0, [self.read(first)?, self.read(second)?]);
        let mut quanta = Vec::from_iter(quanta_of(prepared).into_iter().map(Some));
        quanta.extend(quanta.is_empty().then_some(None));
        let mut nearest: Option<(Miss, Reply)> = None;
        for observer in prepared.observers() {
            for &quantum in &quanta {
                let inputs = self.inputs(observer, &given, quantum);
                let evidence = Some(Evidence::Runs(prepared.as_typed(observer.global, &inputs)));
                match self.compare(observer, &given, &inputs) {
                    Ok(reason) => return Ok(Reply { is_right: true, reason, evidence }),
                    Err((miss, _)) if nearest.as_ref().is_some_and(|it| it.0 >= miss) => {}
                    Err((miss, reason)) => {
                        nearest = Some((miss, Reply { is_right: false, reason, evidence }))
                    }
                }
            }
        }
        nearest.map(|it| it.1).ok_or_else(|| "nothing is hidden from any observer".into())
    }
}

const SHAPE: &str = r#"the answer must be two sets of inputs, such as `[{"h": "0"}, {"h": "1"}]`"#;

impl TwoInputs {
    fn read(&self, side: &Json) -> Result<Given, String> {
        let read = |(name, value): (&String, &Json)| {
            let value = parse_literal(&as_text(value))
                .map_err(|why| format!("for {}: {why}", code(name)))?;
            if name == "stdin" && !matches!(value, Frozen::List(_)) {
                return Err("for `stdin`: give a list of the lines, such as `['Ann', '3']`".into());
            }
            Ok((self.0.global_named(name).map_err(|it| it.message)?, value))
        };
        side.as_object().ok_or(SHAPE)?.iter().map(read).collect()
    }

    fn inputs(&self, observer: Observer, given: &[Given; 2], quantum: Option<u32>) -> [Inputs; 2] {
        let (program, guesses) = (&self.0.program, self.0.guesses());
        let [mut first, mut second] = given.each_ref().map(|side| {
            let mut inputs = Inputs { quantum, ..Inputs::simplest(guesses) };
            for (global, value) in side {
                let is_supposed =
                    !program.supposable(*global).is_empty() && !observer.knows(*global);
                inputs.supposed.extend(is_supposed.then(|| (*global, value.clone())));
                if !is_supposed || guesses[*global].shape.fits(value) {
                    inputs.globals[global.0 as usize] = value.clone();
                }
            }
            inputs
        });
        // The line that is typed for a secret is hidden, though the others are not.
        let (mut sampler, stdin) =
            (self.0.sampler(), program.stream(crate::language::library::Stream::Stdin));
        // An answer that gives no lines gets enough of them, and the same in both runs.
        if given.iter().flatten().all(|it| it.0 != stdin) {
            let lines = sampler.typed_blindly(first.clone());
            second = sampler.typed_blindly(sampler.with_lines(second, sampler.lines(&lines)));
            first = sampler.with_lines(first, sampler.lines(&second));
        }
        for global in program.globals().filter(|&it| observer.knows(stdin) && !observer.knows(it)) {
            second = sampler.with_secret_untyped(&second, &first, global).unwrap_or(second);
        }
        [first, second]
    }

    fn compare(
        &self,
        observer: Observer,
        given: &[Given; 2],
        inputs: &[Inputs; 2],
    ) -> Result<String, (Miss, String)> {
        // A value that comes from the student's own typed lines is surely one that its line can give.
        let claimed = [0, 1].map(|side| {
            let mut own = inputs[side].clone();
            own.supposed.retain(|it| given[side].contains(it));
            own
        });
        let (prepared, who) = (&self.0, format!("Whoever sees {}", self.0.named(observer.global)));
        let differs =
            |it: &VariableId| inputs[0].globals[it.0 as usize] != inputs[1].globals[it.0 as usize];
        if let Some(known) =
            prepared.program.globals().filter(differs).find(|&it| observer.knows(it))
        {
            return Err((
                Miss::LookDifferent,
                format!(
                    "The observer knows {}, so both runs must have the same value for it.",
                    prepared.named(known)
                ),
            ));
        } else if !observer.finds_alike(inputs.each_ref()) {
            return Err((
                Miss::LookDifferent,
                "The two inputs must agree on all that the policy releases.".into(),
            ));
        } else if let Some(why) = prepared.outside_assumptions("The question", &claimed) {
            return Err((Miss::Outside, why));
        }
        let [first, second] = inputs.each_ref().map(|it| {
            prepared
                .execute(it, None, limits::RUN_STEPS)
                .with_depth_as_limit(prepared.guesses().has_endless_recursion)
        });
        let is_cut = [&first, &second].iter().any(|it| matches!(it.end, crate::run::End::Limit(_)));
        match observer.difference(&inputs[0], &first, &second) {
            Some(Difference { follows_release: true, .. }) => {
                Err((Miss::Unproven, "The runs differ only after a `downgrade` that releases the difference, so that is no leak.".into()))
            }
            Some(Difference { proven: true, .. }) => Ok(format!("{who} can tell these two runs apart, though they differ only in what is secret.")),
            None if !is_cut => Err((Miss::SameRuns, format!("{who} sees the same in both runs."))),
            _ => Err((Miss::Unproven, "One of the runs waits for a typed line or was stopped at a limit, so no difference is proven.".into())),
        }
    }
}
