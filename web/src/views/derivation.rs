//! The typing derivation, as a tree with each rule's premises above its conclusion.

use super::icons::Icon;
use super::{Ui, button, choice_button, muted, paragraph};
use crate::state::{Action, Effect};
use pyxflow::playground::{Claim, ExportFormat, Judgement, list};
use yew::prelude::*;

/// Under `p1`, Steps can show either.
pub fn switch(ui: Ui) -> Html {
    let is_shown = ui.state.shows_derivation();
    html! {
        <div class="switch derivation-switch">
            { choice_button("Step by step", !is_shown, ui.on_click(|| Action::ShowDerivation(false))) }
            { choice_button("Derivation", is_shown, ui.on_click(|| Action::ShowDerivation(true))) }
        </div>
    }
}

pub fn view(ui: Ui) -> Html {
    let Some(derivation) = &ui.state.results.derivation else { return Html::default() };
    let Some(root) = &derivation.root else {
        return paragraph(
            "empty",
            "This program is too long for a derivation. The limit is 100 statements.".into(),
        );
    };
    let entry = |(name, label): &(String, String)| {
        html! { <span><code>{ name }</code>{ " : " }{ ui.label(label) }</span> }
    };
    let is_beyond = root.has(&|it| matches!(it.claim, Claim::Beyond(_)));
    let standing = match (root.holds, is_beyond) {
        (false, _) => "The program is not well typed. The premise that fails is marked.",
        (true, false) => "Every premise holds, so the program is well typed.",
        (true, true) => "Every premise holds.",
    };
    html! {
        <div class="derivation">
            <p>
                { standing }
                { " " }
                { button("link", "Export as LaTeX", ui.on_click(|| Effect::Export(ExportFormat::Derivation))) }
            </p>
            if is_beyond {
                { paragraph("muted", ui.rich("The textbook has no rule for some of this program. There the tree takes the verdict of `p1`, and Step by step shows how that is reached.")) }
            }
            if !derivation.also_refused.is_empty() {
                { paragraph("complaint", ui.rich(&format!("`p1` also refuses line {}, by a rule that the textbook does not have.", list(derivation.also_refused.iter().map(u32::to_string))))) }
            }
            <p class="environment">
                <span>{ "Γ has" }</span>
                { for derivation.environment.iter().map(entry) }
            </p>
            <div class="tree" role="group" aria-label="Derivation">{ judgement(ui, root) }</div>
            { muted("Read Γ, pc ⊢ c as: with the labels in Γ, the command c is well typed under this pc. Each rule's premises are above its line.") }
        </div>
    }
}

fn judgement(ui: Ui, Judgement { claim, rule, premises, place, holds }: &Judgement) -> Html {
    let code = |text: &str| html! { <code>{ text }</code> };
    let said = match claim {
        Claim::Command { pc, text } => {
            html! { <>{ "Γ, " }{ ui.label(pc) }{ " ⊢ " }{ code(text) }</> }
        }
        Claim::Expression { text, label } => {
            html! { <>{ "Γ ⊢ " }{ code(text) }{ " : " }{ ui.label(label) }</> }
        }
        Claim::Flow { value, pc, name, target } => html! {
            <>
                { ui.label(value) }
                { " ⊕ " }
                { ui.label(pc) }
                { " ≤ Γ(" }
                { code(name) }
                { ") = " }
                { ui.label(target) }
            </>
        },
        Claim::Beyond(what) => {
            html! { <em>{ ui.rich(&format!("no textbook rule for {what}")) }</em> }
        }
    };
    let place = *place;
    match claim {
        Claim::Command { .. } => html! {
            <div class={classes!("inference", (!holds).then_some("broken"))}>
                <div class="premises">{ for premises.iter().map(|it| judgement(ui, it)) }</div>
                <small>{ rule }</small>
                <p>{ said }</p>
            </div>
        },
        _ if *holds => html! { <p>{ said }</p> },
        _ => html! {
            <p class="failing">
                { Icon::Close.svg() }
                { said }
                { " " }
                { button("link", format!("fails at line {}", place.line), ui.on_click(move || Effect::Reveal(place))) }
            </p>
        },
    }
}
