//! The Knowledge view: what is learnt about the secrets, over a range of their values.

use super::knowledge_inputs::{Field, Lead, Setting, first_combinations};
use super::run_inputs::Given;
use crate::project::{KnowledgeInputs, Project, RunInputs};
use crate::report::Prepared;
use crate::report::{Coins, Error, Measurement};
use crate::run::knowledge::{Grouping, Question, Secrets, combination, combinations};
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

/// So many combinations are checked against the verdict's assumptions.
const MOST_CHECKED: usize = 256;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Knowledge {
    pub observer: String,
    pub observer_label: String,
    pub observers: Vec<String>,
    pub fields: Vec<Field>,
    /// The secrets that have more than one value.
    pub varied: Vec<String>,
    /// For each combination, their values.
    pub cells: Vec<String>,
    /// `Err` while the inputs cannot be used.
    pub grouping: Result<Grouping, String>,
    /// In place of the groups, where the chances are not all alike.
    pub heat_map: Option<super::HeatMap>,
    pub coins: Option<Coins>,
    pub draws: bool,
    /// Given if the program has threads.
    pub quantum: Option<u32>,
    /// Why the verdict does not speak of some of the values, as a sentence.
    pub outside: Option<String>,
}

impl Knowledge {
    /// With every field filled in.
    pub fn as_inputs(&self) -> KnowledgeInputs {
        let values = self.fields.iter().map(|it| (it.name.clone(), it.text.clone())).collect();
        KnowledgeInputs {
            observer: Some(self.observer.clone()),
            values,
            ..KnowledgeInputs::default()
        }
    }

    fn shows_leak(&self) -> bool {
        self.heat_map
            .as_ref()
            .is_some_and(|it| self.coins == Some(Coins::Hidden) || it.epsilon != Some(0.0))
            || self.grouping.as_ref().is_ok_and(|it| it.groups.len() > 1)
    }
}

/// It opens on the observer of `witness`, and takes its values too if the usual ones show nothing.
/// `report` is told how many runs are done, and how many there are. `None` if the program has errors.
pub fn knowledge(
    project: &Project,
    given: &KnowledgeInputs,
    witness: Option<&RunInputs>,
    report: &mut dyn FnMut(u32, u32),
) -> Option<Knowledge> {
    let prepared = Prepared::of(project).ok()?;
    let witness = witness.and_then(|it| Given::read(&prepared, it));
    let chosen = given.observer.as_deref().and_then(|it| prepared.observer(Some(it)).ok());
    let observer = chosen
        .or(witness.as_ref().map(|it| it.observer))
        .or_else(|| prepared.observer(None).ok())?;
    let mut measure =
        |lead| measure(&prepared, Setting::new(&prepared, observer, given, lead), given, report);
    let usual = measure(Lead::None);
    let has_choice = usual.fields.iter().any(|it| !given.values.contains_key(&it.name))
        || (usual.quantum.is_some() && project.quantum.is_none());
    let witness = witness
        .filter(|it| has_choice && !usual.shows_leak() && it.observer.label == observer.label);
    let leads = witness.iter().flat_map(|it| [Lead::Public(&it.inputs[0]), Lead::Both(&it.inputs)]);
    Some(leads.map(measure).find(Knowledge::shows_leak).unwrap_or(usual))
}

/// What is asked of a secret that is no longer varied is left out.
fn question(
    prepared: &Prepared,
    secrets: &Secrets,
    given: &KnowledgeInputs,
) -> Result<Question, Error> {
    let is_varied =
        |name: &String| secrets.iter().any(|it| prepared.program.variable(it.0).name == *name);
    let priors = given.priors.iter().filter(|it| is_varied(it.0) && !it.1.trim().is_empty());
    let priors = priors
        .map(|(name, text)| Ok((name.clone(), text.parse()?)))
        .collect::<Result<Vec<_>, Error>>()?;
    prepared.question(secrets, given.about.clone().filter(is_varied).as_slice(), &priors)
}

fn measure(
    prepared: &Prepared,
    setting: Setting,
    given: &KnowledgeInputs,
    report: &mut dyn FnMut(u32, u32),
) -> Knowledge {
    let Setting { observer, fields, vary, base } = setting;
    let is_varied = |at: usize| vary[at].1.0.len() > 1 || vary.iter().all(|it| it.1.0.len() == 1);
    let secrets = match prepared.secrets(observer, &vary) {
        _ if fields.iter().any(|field| field.error.is_some()) => {
            Err("An input below cannot be used. The reason is beside it.".to_owned())
        }
        _ if vary.is_empty() => {
            Err("The program reads no input that is hidden from this observer.".to_owned())
        }
        secrets => secrets.map_err(|error| error.message),
    };
    let total = secrets.as_ref().map_or(0, |it| combinations(it) as u32);
    let cell = |index: u32, is_shown: &dyn Fn(usize) -> bool| {
        let values = secrets
            .iter()
            .flat_map(|it| combination(it, index))
            .enumerate()
            .filter(|(at, _)| is_shown(*at));
        values.map(|(_, (_, value))| excerpt(&value.to_string())).collect::<Vec<_>>().join(", ")
    };
    let global = &prepared.rules.globals[observer.global.0 as usize];
    let checked =
        secrets.as_ref().map(|it| first_combinations(&base, it, MOST_CHECKED)).unwrap_or_default();
    let names = |is_shown: &dyn Fn(usize) -> bool| {
        (0..vary.len()).filter(|&at| is_shown(at)).map(|at| vary[at].0.clone()).collect()
    };
    let (mut heat_map, mut coins) = (None, None);
    let grouping = secrets.clone().and_then(|secrets| {
        let experiment = prepared.experiment(observer, &base, &secrets);
        coins = prepared.coins(experiment);
        let question = question(prepared, &secrets, given).map_err(|it| it.message)?;
        let measured = prepared.measure(experiment, &question, &mut |done| report(done, total));
        let Measurement { grouping, weighed, .. } = measured.map_err(|it| match it.place {
            Some(place) => format!("{} (line {})", it.message, place.line),
            None => it.message,
        })?;
        let is_asked = |at: usize| question.is_asked[at];
        heat_map = weighed.map(|(channel, figures)| {
            super::HeatMap::new(&channel, &figures, names(&is_asked), |it| cell(it, &is_asked))
        });
        Ok(grouping)
    });
    Knowledge {
        observer: prepared.program.variable(observer.global).name.clone(),
        observer_label: prepared.notation(global.owner, global.label),
        observers: super::runs::observers(prepared, observer.global),
        fields,
        varied: names(&is_varied),
        cells: (0..total).map(|it| cell(it, &is_varied)).collect(),
        grouping,
        heat_map,
        coins,
        draws: prepared.program.streams[2].1,
        quantum: prepared.program.has_threads().then(|| base.quantum(&prepared.program)),
        outside: prepared.outside_assumptions("The verdict", &checked),
    }
}

/// Two cells, as the inputs of two runs.
pub fn cells_as_runs(
    project: &Project,
    given: &KnowledgeInputs,
    (cells, quantum): ([u32; 2], Option<u32>),
) -> Option<RunInputs> {
    let prepared = Prepared::of(project).ok()?;
    let observer = prepared.observer(given.observer.as_deref()).ok()?;
    let Setting { vary, base, .. } = Setting::new(&prepared, observer, given, Lead::None);
    let secrets = prepared.secrets(observer, &vary).ok()?;
    let inputs = cells.map(|index| {
        let mut inputs = crate::run::Inputs { quantum, ..base.clone() };
        for (global, value) in combination(&secrets, index) {
            match prepared.program.supposable(global) {
                [] => inputs.globals[global.0 as usize] = value.clone(),
                _ => inputs.supposed.push((global, value.clone())),
            }
        }
        inputs
    });
    Some(prepared.as_typed(observer.global, &inputs))
}
