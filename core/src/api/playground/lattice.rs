//! The labels in play, ordered by can-flow-to and laid out in rows.

use super::Session;
use super::pc::MOST_NODES;
use crate::language::resolve::program::VariableId;
use crate::policy::label::Label;
use crate::report::Traced;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const MOST_NAMES: usize = 40;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    /// Row by row from the bottom, each from the left.
    pub nodes: Vec<LatticeNode>,
    /// From a label to one just above it.
    pub edges: Vec<(usize, usize)>,
    pub refused: Vec<Refused>,
    pub pc: usize,
    pub is_cut: bool,
    /// Refused flows between labels that are not drawn.
    pub refusals_left_out: usize,
}

/// From what arrived at a refused write to its target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Refused {
    pub from: usize,
    pub to: usize,
    /// Indexes into the findings.
    pub findings: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LatticeNode {
    /// With no owner, since that plays no part in the order.
    pub label: String,
    pub row: usize,
    pub globals: Vec<String>,
    pub locals: Vec<String>,
    pub more_names: usize,
    pub is_clearance: bool,
}

fn is_below(lower: Label, upper: Label) -> bool {
    lower != upper && lower.flows_to(upper)
}

/// Gives each label the row of its longest chain from `⊥`, and sorts each row under its neighbours.
fn arrange(mut labels: Vec<Label>) -> Vec<(Label, usize)> {
    labels.sort_by_key(|label| label.hidden_from.count_ones() + label.writers.count_ones());
    let mut rows: Vec<usize> = Vec::new();
    for &label in &labels {
        let beneath = labels.iter().zip(&rows).filter(|(lower, _)| is_below(**lower, label));
        rows.push(beneath.map(|(_, row)| row + 1).max().unwrap_or(0));
    }
    let mut placed: Vec<(Label, usize, f64)> = Vec::new();
    for row in 0..=rows.iter().copied().max().unwrap_or(0) {
        let pull = |label: Label| {
            let beneath: Vec<f64> = placed
                .iter()
                .filter(|(lower, ..)| is_below(*lower, label))
                .map(|&(.., x)| x)
                .collect();
            beneath.iter().sum::<f64>() / beneath.len().max(1) as f64
        };
        let mut in_row: Vec<Label> = labels
            .iter()
            .zip(&rows)
            .filter(|(_, at)| **at == row)
            .map(|(label, _)| *label)
            .collect();
        in_row.sort_by_key(|&label| (pull(label) * 1e6) as u64);
        placed.extend(
            in_row
                .iter()
                .enumerate()
                .map(|(at, &label)| (label, row, (at as f64 + 0.5) / in_row.len() as f64)),
        );
    }
    placed.into_iter().map(|(label, row, _)| (label, row)).collect()
}

impl Session {
    pub fn lattice(&self, step: u32) -> Lattice {
        let Traced { prepared, trace, .. } = &self.traced;
        let index = self.index(step);
        let step = index.map(|index| &trace.steps[index as usize]);
        let (function, ..) = trace.call(step.map_or(0, |step| step.scope));
        let label_of =
            |variable: VariableId| trace.label(variable, index.map_or(0, |index| index + 1));
        let (pc, clearance) =
            (step.map_or(Label::BOTTOM, |step| step.pc), prepared.rules.runner.clearance);
        let globals: Vec<VariableId> = prepared.shown_globals().collect();
        let locals = &prepared.program.named_locals(function).collect::<Vec<_>>();
        let principals = &prepared.rules.principals;
        let clearance = (!principals.are_levels()).then_some(clearance);

        // The refusal on show comes first, so that it is never among what is cut.
        let here = self.refused.iter().flatten().filter(|refusal| refusal.2 == index);
        let refused = here.chain(self.refused.iter().flatten()).map(|&(from, to, _)| (from, to));
        let lasting = [Label::BOTTOM]
            .into_iter()
            .chain(clearance)
            .chain(refused.clone().flat_map(|(from, to)| [from, to]))
            .chain(principals.levels().iter().copied());
        let lasting = lasting
            .chain(globals.iter().map(|&global| trace.label(global, 0)))
            .chain(self.pc_labels.iter().copied());
        let (mut labels, mut is_cut) = (Vec::new(), false);
        for label in lasting.chain(globals.iter().chain(locals).map(|&variable| label_of(variable)))
        {
            match labels.contains(&label) {
                false if labels.len() < MOST_NODES => labels.push(label),
                known => is_cut |= !known,
            }
        }
        if !labels.contains(&pc) {
            labels.push(pc);
        }

        let placed = arrange(labels);
        let find = |label: Label| placed.iter().position(|&(other, _)| other == label);
        let node = |&(label, row): &(Label, usize)| {
            let mut more_names = 0;
            let [globals, locals] = [&globals, locals].map(|variables| {
                let mut here = variables.iter().filter(|&&variable| label_of(variable) == label);
                let names = here.by_ref().take(MOST_NAMES);
                let names = names.map(|&it| prepared.program.variable(it).name.clone()).collect();
                more_names += here.count();
                names
            });
            let (label, is_clearance) = (prepared.notation(None, label), Some(label) == clearance);
            LatticeNode { label, row, globals, locals, more_names, is_clearance }
        };
        let covers = |&(lower, upper): &(usize, usize)| {
            let (lower, upper) = (placed[lower].0, placed[upper].0);
            is_below(lower, upper)
                && !placed
                    .iter()
                    .any(|&(between, _)| is_below(lower, between) && is_below(between, upper))
        };
        let is_left_out = |(from, to, _): &&(Label, Label, _)| find(*from).and(find(*to)).is_none();
        let mut refused: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (finding, flow) in self.refused.iter().enumerate() {
            if let Some(ends) = flow.and_then(|(from, to, _)| find(from).zip(find(to))) {
                refused.entry(ends).or_default().push(finding);
            }
        }
        Lattice {
            nodes: placed.iter().map(node).collect(),
            edges: (0..placed.len())
                .flat_map(|upper| (0..upper).map(move |lower| (lower, upper)))
                .filter(covers)
                .collect(),
            refused: refused
                .into_iter()
                .map(|((from, to), findings)| Refused { from, to, findings })
                .collect(),
            pc: find(pc).unwrap_or(0),
            is_cut,
            refusals_left_out: self.refused.iter().flatten().filter(is_left_out).count(),
        }
    }
}
