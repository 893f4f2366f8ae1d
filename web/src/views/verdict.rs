//! The verdict's card.

use super::icons::Icon;
use super::policy_form::secret_or_public;
use super::wording::{Tone, Wording, is_about_flow};
use super::{Ui, assumptions, button, causes, muted, paragraph, problems, repairs};
use crate::state::{Action, Mode, State, Truth};
use pyxflow::playground::Overview;
use pyxflow::{Proof, Root, Verdict};
use yew::prelude::*;

const MOST_OFFERED: usize = 8;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let is_behind = state.current(&state.results.overview).is_none() && state.results.failures == 0;
    let Wording { tone, headline, kind, reason, truth } = Wording::of(state);
    let (class, icon) = match tone {
        Tone::Waiting => ("waiting", None),
        Tone::Neutral => ("neutral", Some(Icon::Open)),
        Tone::Secure => ("secure", Some(Icon::Check)),
        Tone::Missed | Tone::Partial => ("missed", Some(Icon::Warning)),
        Tone::Misuse => ("misuse", Some(Icon::Close)),
        Tone::FalseAlarm => ("false-alarm", Some(Icon::Close)),
        Tone::Error => ("error", Some(Icon::Warning)),
    };
    let more = state.latest().map(|overview| match (tone, state.root()) {
        (Tone::Error, _) => problems::errors(ui, overview),
        (_, Some(root)) => about_root(ui, overview, root),
        (Tone::Missed, _) if !state.subject.sees.is_covered() => html! {
            <>
                <div class="actions">{ evidence(ui) }{ repairs::toggle(ui) }</div>
                { repairs::view(ui) }
            </>
        },
        (Tone::Missed | Tone::Partial, _) => html! {
            <><div class="actions">{ evidence(ui) }</div>{ offer_names(ui, overview) }</>
        },
        (_, None) => offer_names(ui, overview),
    });
    let json_is_broken = state.policy_json_error().is_some();
    let statement = html! {
        <>
            <h2>
                { for icon.map(Icon::svg) }
                <span>{ headline }</span>
                if let Some(kind) = kind { <span class="kind">{ " " }{ kind }</span> }
            </h2>
            { " " }
            <p class="reason">
                { ui.rich(&reason) }
                { " " }
                <span class="truth">{ ui.rich(&truth) }</span>
            </p>
            if let Some(crash) = state.constant_crash() { { paragraph("crash", ui.rich(crash)) } }
            if json_is_broken {
                { muted("The policy's JSON has an error, so this is for its last valid version.") }
            }
        </>
    };
    html! {
        <section
            class={classes!("verdict", "card", class, is_behind.then_some("behind"), state.awaits_truth().then_some("pending"))}
            aria-label="Result"
        >
            // Under a reply, a green "Secure" could be taken for the answer's mark.
            if state.is_asking() { <p class="muted caption">{ "The verdict on the program" }</p> }
            <div role="status" aria-label="Verdict" aria-busy={is_behind.to_string()}>
                { statement.clone() }
            </div>
            // On a narrow page the status is one line in the dock, and this stands in its place.
            if state.desk.layout.is_narrow {
                <div class="echo" aria-hidden="true">{ statement }</div>
            }
            { assumptions::view(ui, tone) }
            { more.unwrap_or_default() }
            if let Some(overview) = state.latest() {
                { problems::warnings(ui, overview, tone == Tone::Neutral) }
            }
        </section>
    }
}

fn evidence(ui: Ui) -> Html {
    let in_runs = |text: &'static str| button("", text, ui.on_click(|| Action::ShowEvidence));
    match ui.state.truth() {
        Truth::Leak(_) => in_runs(
            ui.policy()
                .protects
                .either("See two runs that show a leak", "See two runs that show the influence"),
        ),
        Truth::Release => {
            in_runs(ui.policy().protects.either("See the release", "See the endorsement"))
        }
        Truth::Unsettled => in_runs("See why it is not settled"),
        Truth::Safe(proofs) if proofs.attempted.proof == Some(Proof::Cases) => {
            in_runs("See the proof")
        }
        Truth::Safe(_) => button("", "See the proof", ui.on_click(|| Action::ShowPrecise)),
        Truth::Pending => Html::default(),
    }
}

/// Until the program has a secret and a place to leak it to, the verdict offers its names, and the policy does not.
pub fn offers_names(state: &State) -> bool {
    let is_open = |it: &Overview| it.verdict == Verdict::Secure && !it.names.writes_lower;
    state.latest().is_some_and(|it| is_open(it))
        && !state.is_policy_locked()
        && state.desk.mode != Mode::Presenting
}

fn offer_names(ui: Ui, overview: &Overview) -> Html {
    let (names, protects) = (&overview.names, ui.policy().protects);
    let question = match names.touches_protected {
        true => protects.either(
            "This program writes nothing public, so nothing can leak. Should one of these be public?",
            "This program writes nothing trusted, so nothing can be corrupted. Should one of these be trusted?",
        ),
        false => protects.either("Which is secret?", "Which is untrusted?"),
    };
    if !offers_names(ui.state) {
        return Html::default();
    }
    let inputs = names.public_inputs.iter().filter(|_| !names.touches_protected);
    let offered: Vec<&String> = inputs.chain(&names.possible_globals).collect();
    let more = (offered.len() + names.more_possible).saturating_sub(MOST_OFFERED);
    html! {
        if !offered.is_empty() {
            <div class="actions">
                <span>{ question }</span>
                { for offered.iter().take(MOST_OFFERED).map(|name| secret_or_public(ui.link, protects, name)) }
                if more > 0 { <span class="muted">{ format!("and {more} more") }</span> }
            </div>
        }
    }
}

fn about_root(ui: Ui, overview: &Overview, root: &Root) -> Html {
    let state = ui.state;
    let Some(finding) = state.finding() else { return Html::default() };
    let (index, is_flow) = (state.focus.finding_index, is_about_flow(state, root));
    // A hint would tell how to stop a leak that is not there.
    let is_proven_safe = is_flow
        && matches!(state.truth(), Truth::Safe(it) if it.attempted.proof == Some(Proof::Cases));
    // Or it would advise a `downgrade` that the exercise forbids.
    let has_hints =
        !is_proven_safe && state.exercise().is_none_or(|it| it.downgrade || it.is_question());
    // Where there is a repair to ask for, the hint waits among the findings.
    let leads_with_hint = has_hints && !(finding.cause.is_some() && state.may_repair());
    html! {
        <>
            if leads_with_hint { { paragraph("hint", ui.rich(&finding.hint)) } }
            <div class="actions">
                { repairs::toggle(ui) }
                if finding.step.is_some() {
                    { button("", "Go to the finding", ui.on_click(move || Action::ShowFinding(index))) }
                }
                if is_flow {
                    { evidence(ui) }
                }
                { causes::pager(ui, overview) }
            </div>
            { repairs::view(ui) }
            if is_flow { { causes::findings(ui, overview, root, has_hints && !leads_with_hint) } }
        </>
    }
}
