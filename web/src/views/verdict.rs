//! The verdict, with its findings, errors and warnings.

use super::icons::Icon;
use super::text::sentence;
use super::{Ui, button, icon_button, muted, paragraph};
use crate::shell::Message;
use crate::state::{Action, Mode, PolicyEdit};
use pyxflow::playground::{Overview, View, count};
use pyxflow::{Finding, Place, Scheme, Verdict, Warning, WarningKind};
use yew::prelude::*;

const LISTED: usize = 3;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let is_behind = state.current(&state.overview).is_none() && state.failures == 0;
    let (tone, icon, headline, reason, more) = match (state.latest(), state.finding()) {
        (None, _) => ("waiting", None, "Checking…".to_owned(), String::new(), Html::default()),
        (Some(overview), _) if overview.verdict == Verdict::Error => {
            let first = overview.errors.first();
            let place = first
                .and_then(|error| error.place)
                .map_or(String::new(), |place| format!(" at line {}", place.line));
            let reason = first.map(|error| sentence(&error.message)).unwrap_or_default();
            ("error", Some(Icon::Warning), format!("Error{place}"), reason, errors(ui, overview))
        }
        (Some(overview), Some(finding)) => {
            let headline = format!("Misuse at line {}: {}", finding.place.line, finding.title);
            let reason = format!("{} {}", finding.message, finding.explanation);
            ("misuse", Some(Icon::Close), headline, reason, about_finding(ui, overview, finding))
        }
        (Some(overview), None) => {
            let scheme = state.subject.scheme;
            let under =
                if scheme == Scheme::Pifthon { String::new() } else { format!(" under {scheme}") };
            (
                "secure",
                Some(Icon::Check),
                format!("Secure{under}"),
                promise(scheme, overview).into(),
                Html::default(),
            )
        }
    };
    let json_is_broken = state.json_draft.as_ref().is_some_and(|draft| draft.error.is_some());
    html! {
        <section class={classes!("verdict", "card", tone, is_behind.then_some("behind"))} aria-label="Result">
            <div role="status" aria-label="Verdict" aria-busy={is_behind.to_string()}>
                <h2>{for icon.map(Icon::svg)}{headline}</h2>
                {" "}
                <p class="reason">{ui.rich(&reason)}</p>
                if json_is_broken { {muted("The policy's JSON has an error, so this is for its last valid version.")} }
            </div>
            {more}
            if let Some(overview) = state.latest() { {warnings(ui, overview)} }
        </section>
    }
}

/// What "Secure" does and does not promise.
fn promise(scheme: Scheme, overview: &Overview) -> &'static str {
    match scheme {
        Scheme::Pifthon if overview.has_downgrade => {
            "Every check passes. Information goes down only where `downgrade` releases it, as its owner may."
        }
        Scheme::Pifthon => {
            "Every check passes. No write tells an observer anything that the policy hides from it."
        }
        Scheme::Reset | Scheme::P1 => {
            "Every check passes, but this scheme ignores leaks through loops that never end, and through crashes."
        }
        Scheme::P2 => {
            "Every check passes, but this scheme looks at each loop only once, and can miss a leak."
        }
        _ => {
            "This scheme raises a global's label in place of refusing a write, so it promises nothing about the policy."
        }
    }
}

fn about_finding(ui: Ui, overview: &Overview, finding: &Finding) -> Html {
    let state = ui.state;
    let (index, listed) = (state.finding_index, overview.findings.len());
    let offers_runs =
        state.found_leak().is_some() && finding.cause.is_some() && state.mode != Mode::Presenting;
    let go = |index: usize| ui.on_click(move || Action::ShowFinding(index));
    html! {
        <>
            {paragraph("hint", ui.rich(&finding.hint))}
            <div class="actions">
                if finding.step.is_some() { {button("", "Go to the finding", go(index))} }
                if offers_runs { {button("", "See two runs that show a leak", ui.on_click(|| Action::SetView(View::Runs)))} }
                if listed > 1 {
                    <div class="pager">
                        {icon_button(Icon::Previous, "Earlier finding", true, go((index + listed - 1) % listed))}
                        <span>{format!("{} of {}", index + 1, count(overview.finding_count, "finding"))}</span>
                        {icon_button(Icon::Next, "Later finding", true, go((index + 1) % listed))}
                    </div>
                }
            </div>
        </>
    }
}

fn line_button(ui: Ui, place: Option<Place>) -> Html {
    place
        .map(|place| {
            button(
                "link",
                format!("Line {}", place.line),
                ui.on_click(move || Message::Reveal(place)),
            )
        })
        .unwrap_or_default()
}

fn errors(ui: Ui, overview: &Overview) -> Html {
    let errors = &overview.errors;
    let mendable = errors.iter().filter(|error| error.replacement.is_some()).count();
    let others = errors.iter().skip(1).map(|error| html! { <li>{line_button(ui, error.place)}{" "}{ui.rich(&sentence(&error.message))}</li> });
    html! {
        <>
            <div class="actions">
                if mendable > 0 {
                    {button("primary", if mendable == 1 { "Fix it".into() } else { format!("Fix all {mendable}") }, ui.on_click(|| Message::MendErrors))}
                }
                {for errors.first().and_then(|error| error.place).map(|place| button("", "Show me where", ui.on_click(move || Message::Reveal(place))))}
                if ui.state.failures > 0 { {button("", "Try again", ui.on_click(|| Action::Retry))} }
            </div>
            {folded(others.collect(), errors.len().saturating_sub(1), "error")}
        </>
    }
}

fn warnings(ui: Ui, overview: &Overview) -> Html {
    let item = |warning: &Warning| {
        // Such a warning begins with its name.
        let name =
            warning.message.split('`').nth(1).filter(|_| warning.kind == WarningKind::Unassigned);
        let name = name.filter(|name| {
            overview.possible_globals.iter().any(|it| it == name) && ui.state.challenge().is_none()
        });
        let adopt = name.map(String::from).map(|name| {
            button(
                "link",
                "Make it a global",
                ui.on_click(move || Action::EditPolicy(PolicyEdit::AddGlobal(name.clone()))),
            )
        });
        html! {
            <li class="warning">
                {Icon::Warning.svg()}
                <span><span class="unseen">{"Warning: "}</span>{line_button(ui, warning.place)}{" "}{ui.rich(&sentence(&warning.message))}{" "}{for adopt}</span>
            </li>
        }
    };
    folded(overview.warnings.iter().map(item).collect(), overview.warning_count, "warning")
}

/// The first few items, and the rest on request.
fn folded(mut items: Vec<Html>, total: usize, noun: &str) -> Html {
    let rest = items.split_off(items.len().min(LISTED));
    html! {
        <>
            if !items.is_empty() { <ul class="problems">{for items.into_iter()}</ul> }
            if !rest.is_empty() {
                <details>
                    <summary>{count(total - LISTED, &format!("more {noun}"))}</summary>
                    <ul class="problems">{for rest.into_iter()}</ul>
                </details>
            }
        </>
    }
}
