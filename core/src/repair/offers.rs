//! Repairs as data and words.

use super::edits::{Edit, Share};
use super::measure::{Measured, measure};
use super::workshop::Workshop;
use crate::analysis::Scheme;
use crate::policy::{PolicyModel, Protects};
use crate::project::Project;
use crate::report::{Prepared, Proof};
use crate::text::LineIndex;
use crate::text::words::{bits, code, list};
use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffTag};

/// Of the edits of one kind, this many are named.
const MOST_NAMED: usize = 3;

/// What can be done about a refused program.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Repairs {
    /// The best first.
    pub repairs: Vec<Repair>,
    /// If the refusal is a false alarm, what proves that. No repair is then needed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// What to know before the repairs, or why there are none. It may be empty.
    pub note: String,
}

/// One change that makes a program acceptable.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Repair {
    /// A repair that removes a write counts as `Remove`, even if it also releases something.
    pub kind: RepairKind,
    /// What it does, and what then gets out.
    pub text: String,
    /// The whole new program.
    pub program: String,
    /// The whole new policy.
    pub policy: crate::Policy,
    /// A scheme that accepts them.
    pub scheme: Scheme,
    /// What its releases gave away, over the values that `text` names. Other inputs may give more.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits: Option<f64>,
    /// The changed lines of the program, or else of the policy, as a unified diff with no context.
    pub diff: String,
}

/// What a repair does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RepairKind {
    /// It moves a write, and every run that finishes gives the same results.
    Move,
    /// It puts in a `downgrade`.
    Release,
    /// It takes out a write.
    Remove,
    /// It changes the policy, and not the program.
    Relabel,
}

/// A program that its scheme accepts, and how it was reached.
pub struct Plan {
    pub program: String,
    pub scheme: Scheme,
    pub edits: Vec<Edit>,
    pub moved: Vec<String>,
}

impl Repairs {
    pub(super) fn none(why: &str) -> Repairs {
        Repairs { repairs: Vec::new(), proof: None, note: why.into() }
    }

    pub(super) fn of(
        prepared: &Prepared,
        scheme: Scheme,
        proof: Option<Proof>,
        repairs: Vec<Repair>,
    ) -> Repairs {
        let (types, guessed) = (prepared.input_types(), prepared.guessed_inputs());
        let guesses = named(
            guessed
                .iter()
                .filter_map(|it| Some(code(&format!("{it}: {}", types.get(it)?))))
                .collect(),
        );
        let assuming =
            if guessed.is_empty() { String::new() } else { format!(", assuming {guesses}") };
        let has_listed = prepared.rules.releases.as_ref().is_some_and(|it| !it.is_empty());
        let harmless = if has_listed {
            "lets out no more than the policy lists"
        } else {
            "is harmless as it is"
        };
        let note = match proof {
            Some(Proof::Precise) => format!(
                "The refusal by `{scheme}` is a false alarm: the scheme `precise` accepts the program as it is{assuming}."
            ),
            Some(Proof::Cases) => format!(
                "The refusal by `{scheme}` is a false alarm: a proof by cases shows that the program {harmless}{assuming}."
            ),
            None if repairs.is_empty() => "No repair was found. Each finding has a hint.".into(),
            None => prepared.rules.protects.either("", "The usual cure is to clean or check the data yourself, and then endorse the result. None of these offers does that.").into(),
        };
        Repairs { repairs, proof, note }
    }
}

impl Repair {
    pub(super) fn new(
        kind: RepairKind,
        text: String,
        project: &Project,
        (program, policy): (&str, PolicyModel),
        scheme: Scheme,
    ) -> Repair {
        let needs = match scheme == project.scheme {
            true => String::new(),
            false => format!(" This needs the scheme `{scheme}`."),
        };
        let diff = match kind {
            RepairKind::Relabel => diff(&project.policy.to_json(), &policy.to_json()),
            _ => diff(&project.program, program),
        };
        Repair {
            kind,
            text: text + &needs,
            program: program.into(),
            policy: crate::Policy(policy),
            scheme,
            bits: None,
            diff,
        }
    }
}

fn diff(before: &str, after: &str) -> String {
    let (before, after) = (Vec::from_iter(before.lines()), Vec::from_iter(after.lines()));
    let mut text = String::new();
    for change in similar::capture_diff_slices(Algorithm::Myers, &before, &after) {
        let (tag, old, new) = change.as_tag_tuple();
        if tag != DiffTag::Equal {
            let [from, to] = [&old, &new]
                .map(|it| format!("{},{}", it.start + usize::from(!it.is_empty()), it.len()));
            text += &format!("@@ -{from} +{to} @@\n");
            text.extend(before[old].iter().flat_map(|line| ["-", line, "\n"]));
            text.extend(after[new].iter().flat_map(|line| ["+", line, "\n"]));
        }
    }
    text
}

/// "a, b, c and 2 more".
fn named(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED + 1 {
        let more = items.split_off(MOST_NAMED).len();
        items.push(format!("{more} more"));
    }
    list(items)
}

impl Workshop<'_> {
    /// With its rank. To give the whole secret away comes after all else.
    pub fn offer(&mut self, plan: &Plan) -> ((usize, bool, RepairKind), Repair) {
        let project = self.project;
        let shares = || {
            plan.edits.iter().filter_map(|it| {
                if let Edit::Release { share, .. } = it { Some(*share) } else { None }
            })
        };
        let kind = match shares().max() {
            _ if plan.edits.iter().any(|it| matches!(it, Edit::Remove { .. })) => {
                RepairKind::Remove
            }
            None if plan.edits.is_empty() => RepairKind::Move,
            _ => RepairKind::Release,
        };
        let is_measurable =
            shares().next().is_some() && project.policy.protects == Protects::Secrecy;
        let prepared = Prepared::new(&plan.program, &project.policy).ok().filter(|_| is_measurable);
        let prepared =
            prepared.map(|it| it.seeing(project.sees()).taken_as_written(project.as_written));
        let measured = prepared.as_ref().and_then(|it| Some((it, measure(it)?)));
        let gives_all = measured
            .as_ref()
            .is_some_and(|(_, it)| it.count > 2 && it.bits == (it.count as f64).log2());
        let whole = shares().filter(|&it| it == Share::Whole).count();
        let amounts_to_whole = gives_all && shares().any(|it| it == Share::Value);
        // Where the secret itself is released, a lower figure says only that the sample missed that line.
        let measured = measured.filter(|_| whole == 0 || gives_all);
        let mut sentences = edits_in_words(project, plan, gives_all);
        if measured.is_none() && is_measurable && shares().max() == Some(Share::Test) {
            sentences
                .push("Each time that such a test runs, it can give away one more bit.".into());
        }
        sentences.extend(measured.as_ref().map(|(prepared, it)| amount(prepared, it)));
        let repair = Repair::new(
            kind,
            sentences.join(" "),
            project,
            (&plan.program, project.policy.clone()),
            plan.scheme,
        );
        ((whole, amounts_to_whole, kind), Repair { bits: measured.map(|it| it.1.bits), ..repair })
    }
}

fn edits_in_words(project: &Project, plan: &Plan, gives_all: bool) -> Vec<String> {
    let (lines, protects) = (LineIndex::new(&project.program), project.policy.protects);
    let quoted = |wanted: &dyn Fn(&Edit) -> bool| {
        let all = plan.edits.iter().filter(|it| wanted(it)).map(|edit| {
            let is_truth =
                matches!(edit, Edit::Release { before, .. } if before.ends_with("bool("));
            let (text, verb) =
                (code(edit.span().of(&project.program)), if is_truth { " is true" } else { "" });
            format!("{text}{verb} (line {})", lines.line(edit.span()))
        });
        Some(named(all.collect())).filter(|it| !it.is_empty())
    };
    let released =
        |wanted: Share| quoted(&|it| matches!(it, Edit::Release { share, .. } if *share == wanted));
    let is_only_tests = !gives_all && released(Share::Value).or(released(Share::Whole)).is_none();
    let (verb, only) =
        (protects.either("Release", "Endorse"), if is_only_tests { " only" } else { "" });
    let whole = protects.either(
        "Whoever watches can then learn the secret itself",
        "Nothing has checked that data, so this only silences the checker",
    );
    let sentences = [
        quoted(&|it| matches!(it, Edit::Remove { .. })).map(|it| format!("Remove {it}.")),
        quoted(&|it| matches!(it, Edit::Unwrap { .. }))
            .map(|it| format!("Take the `{}` out of {it}.", protects.function())),
        released(Share::Test).map(|it| format!("{verb}{only} whether {it}.")),
        released(Share::Value).map(|it| {
            format!(
                "{verb} the value of {it}{}.",
                protects.either("", ", if it really is harmless")
            )
        }),
        released(Share::Whole).map(|it| format!("{verb} all of {it}. {whole}.")),
        (!plan.moved.is_empty()).then(|| format!("Move {}.", named(plan.moved.clone()))),
        plan.edits
            .is_empty()
            .then(|| "Every run that finishes gives the same results as before.".into()),
    ];
    sentences.into_iter().flatten().collect()
}

fn amount(prepared: &Prepared, Measured { bits: given, secrets, count }: &Measured) -> String {
    let (names, all) =
        (list(secrets.iter().map(|&it| prepared.named(it))), bits((*count as f64).log2()));
    let share = match bits(*given) {
        given if given == all => "which one it was".into(),
        given => format!("{given} of their {all} bits. Other inputs may give away more"),
    };
    format!("Tried on {count} values of {names}, the new program gave away {share}.")
}
