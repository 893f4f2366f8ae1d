//! An example's `[expect]`: some changes, as a reader would make them, and what then holds.

use pyxflow::playground::{Example, knowledge, runs, settle};
use pyxflow::{Cause, Ending, FindingKind, Monitor, Options, Policy, Scheme, Sees, Verdict};
use serde::Deserialize;
use std::collections::BTreeMap;

type Literals = BTreeMap<String, String>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Claim {
    /// Text to replace, and its replacement.
    program: Vec<(String, String)>,
    policy: Vec<(String, String)>,
    scheme: Option<Scheme>,
    sees: Option<Sees>,
    monitor: Option<Monitor>,
    /// Inputs typed in Runs.
    values: BTreeMap<String, [String; 2]>,

    pub verdict: Option<Verdict>,
    /// The line and kind of every finding, in order. The next two are of the first.
    findings: Option<Vec<(u32, FindingKind)>>,
    cause: Option<Cause>,
    principals: Option<Vec<String>>,
    /// The line of each root, worst first.
    roots: Option<Vec<u32>>,
    /// A line of the best repair.
    repair: Option<String>,
    /// Whether there is a proven witness, and whether `precise` proves that there is none.
    witness: Option<bool>,
    safe: Option<bool>,
    /// Locals, each with a label that it has at some step.
    shows: Vec<(String, String)>,
    /// Steps that there are: a line, and some of what is said of it.
    steps: Vec<(u32, String)>,
    /// What Knowledge measures.
    bits: Option<f64>,
    /// In Runs: how the two end, and the last write that the observer sees of each.
    endings: Option<[Ending; 2]>,
    last_seen: Option<[String; 2]>,
    /// A run on these inputs finishes, and leaves these values.
    run: Option<BTreeMap<String, Literals>>,

    #[serde(rename = "try")]
    pub tries: Vec<Claim>,
    /// For an exercise: a program that wins, and some that must not.
    pub solution: Option<String>,
    pub cheats: Vec<String>,
}

fn changed(text: &str, changes: &[(String, String)]) -> String {
    changes.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no {old:?} in\n{text}");
        text.replace(old, new)
    })
}

impl Claim {
    /// What does not hold.
    pub fn faults(&self, example: &Example) -> Vec<String> {
        let example = Example {
            program: changed(&example.program, &self.program),
            policy: changed(&example.policy, &self.policy),
            sees: self.sees.unwrap_or(example.sees),
            ..example.clone()
        };
        let (program, policy, project) = (
            &example.program,
            Policy::from_json(&example.policy).unwrap(),
            example.project().unwrap(),
        );
        let (sees, monitor) = (project.sees(), self.monitor.or(example.monitor));
        let mut options = Options::default();
        (options.scheme, options.steps) = (self.scheme.unwrap_or(example.scheme), true);
        options.sees = project.checked_definition();
        let report = pyxflow::check(program, &policy, &options);
        assert_eq!(report.errors, [], "{program}");
        let (first, steps): (_, Vec<_>) =
            (report.findings.first(), report.steps.as_ref().unwrap().iter().collect());
        let witness = || pyxflow::witness_with(program, &policy, sees).unwrap();
        let found = || settle(&project, &mut |_| {}).unwrap().pair;
        let sides = || {
            let mut inputs = project.runs.clone().unwrap_or_else(|| found().as_inputs());
            inputs.values.extend(self.values.clone());
            runs(&project, &inputs, monitor).unwrap().pair.sides.unwrap()
        };
        let bits = || {
            let witness = Some(found()).filter(|it| it.shows_leak()).map(|it| it.as_inputs());
            let measured =
                knowledge(&project, &project.knowledge, witness.as_ref(), &mut |_, _| {}).unwrap();
            let grouping = measured.grouping.unwrap();
            let bits = measured.heat_map.map_or(grouping.bits(), |it| it.bits);
            if grouping.is_uncertain { f64::NAN } else { (bits * 100.0).round() / 100.0 }
        };

        let (mut faults, mut checks) = (Vec::new(), 0);
        macro_rules! holds {
            ($wanted:expr, $got:expr) => {
                for wanted in $wanted.iter() {
                    let got = $got(wanted);
                    checks += 1;
                    faults
                        .extend((got != *wanted).then(|| {
                            format!("{} is {got:?}, not {wanted:?}", stringify!($wanted))
                        }));
                }
            };
        }
        holds!(self.verdict, |_| report.verdict);
        holds!(self.findings, |_| report
            .findings
            .iter()
            .map(|it| (it.place.line, it.kind))
            .collect::<Vec<_>>());
        holds!(self.cause.map(Some), |_| first.and_then(|it| it.cause));
        holds!(self.principals, |_| first.map(|it| it.principals.clone()).unwrap_or_default());
        holds!(self.roots, |_| Vec::from_iter(report.roots.iter().map(|it| it.place.line)));
        holds!(self.repair, |line: &String| {
            let found = pyxflow::fix(program, &policy, &Default::default()).unwrap();
            let best = &found.repairs[0].program;
            best.lines().find(|it| it == line).unwrap_or(best).to_owned()
        });
        holds!(self.witness, |_| witness().proven);
        holds!(self.safe, |_| witness().safe);
        holds!(self.shows, |(name, label): &(String, String)| {
            let mut labels =
                steps.iter().filter_map(|step| Some(step.locals.get(name)?.to_string()));
            (
                name.clone(),
                labels.clone().find(|it| it == label).or(labels.next_back()).unwrap_or_default(),
            )
        });
        holds!(self.steps, |(line, text): &(u32, String)| {
            let told: Vec<String> =
                steps.iter().filter(|step| step.line == *line).map(told).collect();
            (
                *line,
                if told.iter().any(|it| it.contains(text)) {
                    text.clone()
                } else {
                    told.join(" | ")
                },
            )
        });
        holds!(self.bits, |_| bits());
        holds!(self.endings, |_| sides().map(|side| side.ending));
        holds!(self.last_seen, |_| sides().map(|side| side
            .writes
            .last()
            .map(|it| it.value.clone())
            .unwrap_or_default()));
        holds!(self.run.as_ref().map(|run| run["outputs"].clone()), |wanted| left_by(
            program,
            &policy,
            &self.run.as_ref().unwrap()["inputs"],
            wanted
        ));
        assert!(checks > 0, "{} has a claim that claims nothing", example.name);
        faults
    }
}

fn told(step: &pyxflow::Step) -> String {
    let mark = |passes: Option<bool>| passes.map_or("", |it| if it { "✓ " } else { "✗ " });
    let workings: String =
        step.workings.iter().map(|it| format!(" {}{}", mark(it.passes), it.formula)).collect();
    let progress = step.progress.as_ref().map_or(String::new(), |it| format!(" progress {it}"));
    format!("{}{workings} {:?} pc {}{progress}", step.summary, step.passes, step.pc)
}

fn left_by(program: &str, policy: &Policy, inputs: &Literals, names: &Literals) -> Literals {
    let inputs: Vec<_> =
        inputs.iter().map(|(name, text)| (name.as_str(), text.parse().unwrap())).collect();
    let run = pyxflow::run(program, policy, &inputs).unwrap();
    let last = |name: &String| {
        run.writes.iter().rfind(|it| it.name == *name && run.ending == Ending::Finished)
    };
    names
        .keys()
        .map(|name| (name.clone(), last(name).map(|it| it.value.to_string()).unwrap_or_default()))
        .collect()
}
