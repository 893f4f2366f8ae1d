//! "What is the label of `t` after line 3?"

use super::{Evidence, Form, Json, Key, Kind, Posed, Question, Reply};
use crate::analysis::Scheme;
use crate::analysis::domain::trace::Step;
use crate::language::resolve::program::{FunctionId, StepKind, VariableId};
use crate::policy::Principals;
use crate::policy::label::Label;
use crate::project::task::Task;
use crate::report::{Place, Prepared, Traced};
use crate::text::words::{code, did_you_mean};

/// With more, the label is typed.
const MOST_CHOICES: usize = 12;

struct WhichLabel {
    principals: Principals,
    label: Label,
    reason: String,
    step: u32,
}

impl Kind for WhichLabel {
    fn judge(&self, answer: &Json) -> Result<Reply, String> {
        let is_right = self.principals.parse(&super::as_text(answer))? == self.label;
        Ok(Reply {
            is_right,
            reason: self.reason.clone(),
            evidence: Some(Evidence::Step(self.step)),
        })
    }
}

/// Every label that the levels can make, so that the choices hint at none.
fn choices(principals: &Principals) -> Vec<String> {
    let mut labels = vec![Label::BOTTOM];
    for &level in principals.levels() {
        for joined in Vec::from_iter(labels.iter().map(|it| it.join(level))) {
            labels.extend((!labels.contains(&joined)).then_some(joined));
        }
        if labels.len() > MOST_CHOICES {
            return Vec::new();
        }
    }
    labels.sort_by_key(|it| it.hidden_from.count_ones());
    labels.into_iter().filter_map(|it| principals.level(it)).collect()
}

pub fn question(prepared: Prepared, task: &Task, scheme: Scheme) -> Result<Question, String> {
    let (name, line) = task
        .of
        .as_deref()
        .zip(task.line)
        .ok_or("say whose label is asked for, with `of`, and at which `line`")?;
    let examined = prepared.examine(scheme, true, 0).map_err(|errors| errors[0].to_string())?;
    let trace = examined.analysis.trace.filter(|it| !it.is_cut);
    let traced = Traced {
        trace: trace.ok_or("the analysis has too many steps to ask about one of them")?,
        prepared,
        scheme,
    };
    let Traced { prepared, trace, .. } = &traced;
    let on_line = || {
        let own = trace
            .steps
            .iter()
            .enumerate()
            .filter(|(_, it)| !matches!(it.kind, StepKind::Join | StepKind::PassEnd));
        own.filter(|(_, it)| prepared.lines.line(it.span) == line)
    };
    let (index, step) =
        on_line().next_back().ok_or_else(|| format!("the analysis has no step at line {line}"))?;
    let is_around = |it: &&Step| {
        matches!(it.kind, StepKind::Assign)
            && (prepared.lines.line(it.span) + 1..=Place::new(it.span, &prepared.lines).end_line)
                .contains(&line)
    };
    if let Some(whole) = trace.steps[index..].iter().find(is_around) {
        return Err(format!(
            "line {line} is part of the statement at line {}, so ask about that line",
            prepared.lines.line(whole.span)
        ));
    }
    let (function, runner, _) = trace.call(step.scope);
    let (program, number) = (&prepared.program, index as u32 + 1);
    let in_sight = || {
        program
            .named_locals(function)
            .chain(program.named_locals(FunctionId::TOP))
            .chain(prepared.shown_globals())
    };
    // The policy may label a function's own variable, as `f.pin`.
    let dotted = format!(".{name}");
    let is_own = |it: &VariableId| program.variable(*it).scope == Some(function);
    let labelled = prepared
        .shown_globals()
        .filter(is_own)
        .find(|&it| program.variable(it).name.ends_with(&dotted));
    let (whose, label) = match labelled.or_else(|| {
        in_sight().find(|&it| program.variable(it).name == crate::text::canonical_name(name))
    }) {
        _ if name == "pc" => ("the pc".into(), step.pc),
        Some(variable) => (code(name), trace.label(variable, number)),
        None => {
            let advice =
                did_you_mean(name, in_sight().map(|it| program.variable(it).name.as_str()));
            return Err(format!("there is no variable {} at line {line}{advice}", code(name)));
        }
    };
    let (notation, principals) =
        (prepared.notation(Some(runner.subject), label), prepared.rules.principals.clone());
    let mut given = Vec::new();
    given.extend((on_line().count() > 1).then_some(
        "The checker is at that line more than once. Give the label after the last time.",
    ));
    given.extend(
        (!principals.are_levels())
            .then_some("Write it as (owner,{readers},{writers}). The owner is not marked."),
    );
    let reason = format!("After line {line}, {whose} has the label {notation}.");
    let start = if name == "pc" { "pc ←".into() } else { format!("λ({name}) ←") };
    let how = match traced
        .workings(step)
        .into_iter()
        .rfind(|it| it.formula.replace('`', "").starts_with(&start))
    {
        Some(working) => format!(
            "The rule there is {}, and the pc is {}.",
            working.formula,
            prepared.notation(Some(runner.subject), step.pc)
        ),
        None => "The steps show how it came by that label.".into(),
    };
    Ok(Question {
        posed: Posed {
            text: format!("Under `{scheme}`, what is the label of {whose} after line {line}?"),
            given: given.join(" "),
            form: Form::Label { choices: choices(&principals) },
        },
        key: Key { answer: Json::from(notation).to_string(), text: reason.clone() },
        kind: Box::new(WhichLabel {
            principals,
            label,
            reason: format!("{reason} {how}"),
            step: number,
        }),
    })
}
