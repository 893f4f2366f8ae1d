//! The File panel: open, download and export, above the drafts.

use super::fields::file_button;
use super::{Ui, button, drafts, muted};
use crate::state::{Download, Effect, Printing, Purpose, Shared};
use pyxflow::playground::ExportFormat;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let download = |text, what| button("", text, ui.on_click(move || Effect::Download(what)));
    let export = |text, format| button("", text, ui.on_click(move || Effect::Export(format)));
    html! {
        <div class="files">
            <h3>{ "Open" }</h3>
            { file_button(ui.link, "Open files…", Purpose::Open, false) }
            { muted("A project, a lesson, or a .py program and a .json policy. You can also drop them on the page.") }
            <h3>{ "Download" }</h3>
            <div class="actions">
                if ui.state.document().lesson.is_some() {
                    { download("Lesson", Download::File(Shared::Document)) }
                }
                { download("Project", Download::File(Shared::Page)) }
                { download("Program only", Download::Program) }
                { download("Policy only", Download::Policy) }
            </div>
            <h3>{ "Print a handout" }</h3>
            { printing(ui) }
            <h3>{ "Export the steps" }</h3>
            if ui.state.hides_results() {
                { muted("The steps are hidden, like the verdict.") }
            } else if ui.state.step_count() > 0 && !ui.state.has_errors() {
                <div class="actions">
                    { export("Markdown", ExportFormat::Markdown) }
                    { export("LaTeX", ExportFormat::Latex) }
                </div>
            } else {
                { muted("This program has no steps yet.") }
            }
            { drafts::view(ui) }
        </div>
    }
}

fn printing(ui: Ui) -> Html {
    let print = |text, is_whole, with_key| {
        button("", text, ui.on_click(move || Effect::Print(Printing { is_whole, with_key })))
    };
    let (is_lesson, has_key) = (ui.state.document().lesson.is_some(), ui.state.may_print_key());
    html! {
        <>
            <div class="actions">
                { print("Print this page", false, false) }
                if is_lesson { { print("Print the lesson", true, false) } }
                if has_key {
                    { print(if is_lesson { "Print the lesson with the key" } else { "Print with the key" }, true, true) }
                }
            </div>
            if !has_key {
                { muted("Only its author can print the key. Teach makes a copy of which you are the author.") }
            }
        </>
    }
}
