//! The File panel: open, download and export, above the drafts.

use super::fields::file_button;
use super::{Ui, button, drafts, muted};
use crate::state::{Download, Effect, Purpose, Shared};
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
            <h3>{ "Export the steps" }</h3>
            if ui.state.step_count() > 0 && !ui.state.has_errors() {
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
