//! The File panel: open, download, export, and earlier drafts.

use super::{Ui, button, muted};
use crate::examples;
use crate::shell::{Asked, Download, Draft, Message};
use crate::state::Action;
use pyxflow::playground::ExportFormat;
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn view(ui: Ui, drafts: &[Draft]) -> Html {
    let download = |text, what| button("", text, ui.on_click(move || Message::Download(what)));
    let export =
        |text, format| button("", text, ui.on_click(move || Message::Ask(Asked::Export(format))));
    let onchange = ui.link.batch_callback(|event: Event| {
        event.target_unchecked_into::<HtmlInputElement>().files().map(Message::ChooseFiles)
    });
    html! {
        <div class="files">
            <h3>{"Open"}</h3>
            <label class="file-button"><input type="file" multiple=true {onchange} />{"Open files…"}</label>
            {muted("A project, or a .py program and a .json policy. You can also drop them on the page.")}
            <h3>{"Download"}</h3>
            <div class="actions">
                {download("Project", Download::Project)}{download("Program only", Download::Program)}{download("Policy only", Download::Policy)}
            </div>
            <h3>{"Export the steps"}</h3>
            if ui.state.step_count() > 0 {
                <div class="actions">{export("Markdown", ExportFormat::Markdown)}{export("LaTeX", ExportFormat::Latex)}</div>
            } else {
                {muted("This program has no steps yet.")}
            }
            <h3>{"Drafts in this browser"}</h3>
            if drafts.is_empty() { {muted("What you edit is kept here.")} }
            <ul class="drafts">{for drafts.iter().map(|it| draft(ui, it))}</ul>
        </div>
    }
}

fn draft(ui: Ui, draft: &Draft) -> Html {
    let mut lines = draft.project.program.lines().map(str::trim).filter(|line| !line.is_empty());
    let start: String = lines.next().unwrap_or("(empty)").chars().take(60).collect();
    let from = draft
        .project
        .example
        .as_deref()
        .and_then(examples::find)
        .map_or(String::new(), |it| format!(" · from {}", it.title));
    let saved = js_sys::Date::new(&(draft.saved as f64).into())
        .to_locale_string("default", &wasm_bindgen::JsValue::UNDEFINED);
    let json = draft.json.clone();
    let content =
        html! { <><code>{start}</code><span class="muted">{String::from(saved)}{from}</span></> };
    html! { <li>{button("quiet", content, ui.on_click(move || Action::OpenDraft(json.clone())))}</li> }
}
