//! A class's answers, marked.

use super::fields::file_button;
use super::icons::Icon;
use super::text::sentence;
use super::{Ui, button, icon_button, muted, paragraph};
use crate::state::{Action, ClassEdit, Download, Effect, PASTED, Purpose};
use pyxflow::playground::count;
use pyxflow::{Answer, Mark};
use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let body = match ui.state.class() {
        Ok(class) if class.is_empty() => Html::default(),
        Ok(class) => table(ui, &class),
        Err(why) => paragraph(
            "complaint",
            ui.rich(&format!(
                "The answers are kept, but this exercise cannot be marked. {}",
                sentence(why)
            )),
        ),
    };
    html! {
        <div class="class">
            <h3>{ ui.state.document().page().label() }</h3>
            { intake(ui) }
            <div>{ body }</div>
        </div>
    }
}

fn intake(ui: Ui) -> Html {
    let pasted = ui.state.settings().fields.get(PASTED).cloned().unwrap_or_default();
    let oninput = ui.link.on(|event: InputEvent| {
        let text = event.target_unchecked_into::<HtmlTextAreaElement>().value();
        Action::TypeInField(PASTED.into(), Some(text).filter(|it| !it.is_empty()))
    });
    html! {
        <>
            { muted("Drop what your course system gave you here: a zip, a folder or single files. Each drop adds to the table.") }
            <div class="intake">
                { file_button(ui.link, "Add files…", Purpose::Mark, false) }
                { file_button(ui.link, "Add a folder…", Purpose::Mark, true) }
                <textarea
                    rows="1"
                    aria-label={PASTED}
                    placeholder="Or paste links, or rows of a spreadsheet"
                    value={pasted}
                    {oninput}
                />
                { button("", "Mark the links", ui.on_click(|| Action::EditClass(ClassEdit::AddPasted))) }
            </div>
        </>
    }
}

fn table(ui: Ui, class: &[(&Answer, Option<Mark>)]) -> Html {
    let edit = |edit: ClassEdit| ui.on_click(move || Action::EditClass(edit));
    let mut rows_of = std::collections::BTreeMap::new();
    class.iter().for_each(|(it, _)| *rows_of.entry(&it.student).or_insert(0) += 1);
    let row = |(index, (answer, mark)): (usize, &(&Answer, Option<Mark>))| {
        let result = match mark.as_ref().map(|it| it.passed) {
            Some(true) => html! { <td class="passes">{ Icon::Check.svg() }{ "Pass" }</td> },
            Some(false) => html! { <td class="fails">{ Icon::Close.svg() }{ "Fail" }</td> },
            None => html! { <td class="muted">{ "Waiting" }</td> },
        };
        let unmet = mark.iter().flat_map(|it| &it.criteria).filter(|it| !it.met);
        html! {
            <tr>
                <th scope="row">
                    <div class="student">{ &answer.student }</div>
                    if !answer.student.is_empty() && rows_of[&answer.student] > 1 {
                        { muted("Another row has this name too.") }
                    }
                    if answer.program.is_ok() {
                        { button("link", answer.file.as_str(), edit(ClassEdit::Open(index))) }
                    } else {
                        { &answer.file }
                    }
                </th>
                { result }
                <td class="unmet">
                    { for unmet.map(|it| html! { <div>{ ui.rich(&it.text) }</div> }) }
                </td>
                <td>
                    { icon_button(Icon::Close, &format!("Remove {}", answer.file), true, edit(ClassEdit::Remove(index))) }
                </td>
            </tr>
        }
    };
    let marks = || class.iter().filter_map(|(_, mark)| mark.as_ref());
    let (passed, marked) = (marks().filter(|mark| mark.passed).count(), marks().count());
    let standing = match marked == class.len() {
        true => format!("{passed} of {} passed", count(class.len(), "answer")),
        false if ui.state.results.has_lost_runner => "Marking has stopped".into(),
        false => format!("Marking {} of {}…", marked + 1, class.len()),
    };
    html! {
        <>
            <div class="actions">
                <strong role="status" aria-label="Marking">{ standing }</strong>
                if marked == class.len() {
                    { button("", "Download as CSV", ui.on_click(|| Effect::Download(Download::Marks))) }
                } else if ui.state.results.has_lost_runner {
                    { button("", "Try again", ui.on_click(|| Action::Retry)) }
                }
                { button("quiet", "Remove all", edit(ClassEdit::Clear)) }
            </div>
            <table aria-label="Marks">
                <thead>
                    <tr>
                        { for ["Answer", "Result", "Not met"].into_iter().map(|it| html! { <th scope="col">{it}</th> }) }
                        <td />
                    </tr>
                </thead>
                <tbody>{ for class.iter().enumerate().map(row) }</tbody>
            </table>
        </>
    }
}
