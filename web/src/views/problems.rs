//! The errors and warnings under the verdict.

use super::icons::Icon;
use super::policy_form::secret_or_public;
use super::text::sentence;
use super::{Ui, button, muted};
use crate::state::{Action, Effect};
use pyxflow::playground::{Overview, count};
use pyxflow::{Place, Warning, WarningKind};
use yew::prelude::*;

fn line_button(ui: Ui, place: Option<Place>) -> Html {
    let link = |place: Place| {
        button("link", format!("Line {}", place.line), ui.on_click(move || Effect::Reveal(place)))
    };
    place.map(link).unwrap_or_default()
}

pub fn errors(ui: Ui, overview: &Overview) -> Html {
    let errors = &overview.errors;
    let mendable = errors.iter().filter(|error| error.replacement.is_some()).count();
    let unlabelled =
        errors.iter().filter(|_| !ui.state.is_policy_locked()).flat_map(|it| &it.unlabelled);
    let others = errors.iter().skip(1).map(|error| {
        html! {
            <li>{ line_button(ui, error.place) }{ " " }{ ui.rich(&sentence(&error.message)) }</li>
        }
    });
    html! {
        <>
            <div class="actions">
                if mendable > 0 {
                    { button("primary", if mendable == 1 { "Fix it".into() } else { format!("Fix all {mendable}") }, ui.on_click(|| Effect::MendErrors)) }
                }
                { errors.first().and_then(|error| error.place).map(|place| button("", "Show me where", ui.on_click(move || Effect::Reveal(place)))).unwrap_or_default() }
                { for unlabelled.map(|name| secret_or_public(ui.link, ui.policy().protects, name)) }
                if ui.state.results.failures > 0 {
                    { button("", "Try again", ui.on_click(|| Action::Retry)) }
                }
            </div>
            { folded(others.collect(), 3, 0, "error") }
        </>
    }
}

/// A neutral verdict has already said that the policy is not in use.
pub fn warnings(ui: Ui, overview: &Overview, is_neutral: bool) -> Html {
    let item = |warning: &Warning| {
        let can_adopt = matches!(warning.kind, WarningKind::Unassigned | WarningKind::Unused)
            && !ui.state.is_policy_locked()
            && !super::verdict::offers_names(ui.state);
        let mut unassigned = overview.names.unassigned.iter();
        let name = unassigned.find(|(place, _)| can_adopt && Some(*place) == warning.place);
        html! {
            <li class="warning">
                { Icon::Warning.svg() }
                <span>
                    <span class="unseen">{ "Warning: " }</span>
                    { line_button(ui, warning.place) }
                    { " " }
                    { ui.rich(&sentence(&warning.message)) }
                    { " " }
                    { for name.map(|(_, name)| secret_or_public(ui.link, ui.policy().protects, name)) }
                </span>
            </li>
        }
    };
    // The label of a local is lost when its function is renamed, which is easy to miss.
    let labels_a_local = ui.policy().globals.iter().any(|it| it.name.contains('.'));
    let is_said = |it: &&Warning| {
        is_neutral
            && !labels_a_local
            && matches!(it.kind, WarningKind::Unused | WarningKind::Empty)
            && it.place.is_none()
    };
    let items = overview.warnings.iter().filter(|it| !is_said(it)).map(item).collect();
    let shown = match overview.warnings.first().map(|it| it.kind) {
        // A program that may stop on a secret has many such places, and one makes the point.
        Some(WarningKind::Termination) => 1,
        // These come last, and are mostly left over from another program.
        Some(WarningKind::Unused) => usize::from(overview.warnings[0].place.is_some()),
        _ => overview.warnings.iter().take(2).filter(|it| it.kind != WarningKind::Unused).count(),
    };
    let unlisted = overview.warning_count - overview.warnings.len();
    folded(items, shown, unlisted, "warning")
}

/// The first few items, and the rest on request.
fn folded(mut items: Vec<Html>, shown: usize, unlisted: usize, noun: &str) -> Html {
    let more = if shown > 0 { "more " } else { "" };
    let rest = items.split_off(items.len().min(shown));
    html! {
        <>
            if !items.is_empty() { <ul class="problems">{ for items.into_iter() }</ul> }
            if !rest.is_empty() {
                <details>
                    <summary>{ count(rest.len() + unlisted, &format!("{more}{noun}")) }</summary>
                    <ul class="problems">{ for rest.into_iter() }</ul>
                    if unlisted > 0 { { muted(format!("The last {unlisted} are not listed.")) } }
                </details>
            }
        </>
    }
}
