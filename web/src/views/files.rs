//! The File panel: open, download, export, and earlier drafts.

use super::fields::NameField;
use super::icons::Icon;
use super::{Ui, button, icon_button, muted};
use crate::examples;
use crate::state::{Download, Draft, Effect};
use pyxflow::playground::ExportFormat;
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let drafts = &ui.state.desk.drafts;
    let download = |text, what| button("", text, ui.on_click(move || Effect::Download(what)));
    let export = |text, format| button("", text, ui.on_click(move || Effect::Export(format)));
    let onchange = ui.link.on_some(|event: Event| {
        Some(Effect::ChooseFiles(event.target_unchecked_into::<HtmlInputElement>().files()?).into())
    });
    html! {
        <div class="files">
            <h3>{ "Open" }</h3>
            <label class="file-button">
                <input type="file" multiple=true {onchange} />
                { "Open files…" }
            </label>
            { muted("A project, a lesson, or a .py program and a .json policy. You can also drop them on the page.") }
            <h3>{ "Download" }</h3>
            <div class="actions">
                { download("Project", Download::Project) }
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
            <h3>{ "Drafts in this browser" }</h3>
            if ui.state.desk.is_storage_broken {
                { muted("This browser is not storing drafts. Download your work to keep it.") }
            } else {
                { muted("What you edit is kept here. Safari deletes it after seven days without a visit, so download what matters.") }
            }
            <ul class="drafts">{ for drafts.iter().map(|it| draft(ui, it)) }</ul>
        </div>
    }
}

fn draft(ui: Ui, draft: &Draft) -> Html {
    let mut lines = draft.project.program.lines().map(str::trim).filter(|line| !line.is_empty());
    let start: String = lines.next().unwrap_or("(empty)").chars().take(60).collect();
    let example = draft.project.example.as_deref().and_then(examples::find).map(|it| &it.title);
    let title = Some(&draft.project.description.title).filter(|it| !it.is_empty()).or(example);
    let from = title.map_or(String::new(), |title| format!(" · {title}"));
    let saved = js_sys::Date::new(&(draft.saved as f64).into())
        .to_locale_string("default", &wasm_bindgen::JsValue::UNDEFINED);
    let json = draft.json.clone();
    let content = html! {
        <><code>{ &start }</code><span class="muted">{ String::from(saved) }{ from }</span></>
    };
    let (key, link) = (draft.key.clone(), ui.link.clone());
    let commit = Callback::from(move |name| {
        link.0.emit(Effect::NameDraft(key.clone(), name).into());
        true
    });
    let (key, title) =
        (draft.key.clone(), if draft.name.is_empty() { &start } else { &draft.name });
    html! {
        <li key={draft.key.as_str()}>
            <NameField
                class={classes!(draft.name.is_empty().then_some("new"))}
                name={format!("Name of the draft {start}")}
                value={draft.name.clone()}
                placeholder="+ name"
                {commit}
            />
            { button("quiet", content, ui.on_click(move || crate::state::Action::OpenDraft(json.clone()))) }
            { icon_button(Icon::Close, &format!("Delete the draft {title}"), true, ui.on_click(move || Effect::DeleteDraft(key.clone()))) }
        </li>
    }
}
