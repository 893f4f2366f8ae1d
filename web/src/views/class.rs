//! A class's answers, marked.

use super::fields::file_button;
use super::icons::Icon;
use super::text::sentence;
use super::{Ui, button, icon_button, muted, paragraph};
use crate::state::{Action, ClassEdit, Download, Effect, HandIn, PASTED, Purpose};
use pyxflow::Mark;
use pyxflow::playground::count;
use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let body = match ui.state.class() {
        Ok(class) if class.is_empty() => Html::default(),
        Ok(class) => table(ui, &class),
        Err(why) => paragraph(
            "complaint",
            ui.rich(&format!(
                "The answers are kept, but they cannot be marked. {}",
                sentence(&why)
            )),
        ),
    };
    let document = ui.state.document();
    html! {
        <div class={classes!("class", document.is_problem_set().then_some("set"))}>
            <h3>
                { if document.is_problem_set() { document.label() } else { document.page().label() } }
            </h3>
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

/// One exercise's points, which open that answer.
fn points_cell(ui: Ui, row: (usize, &HandIn), column: usize, mark: &Mark) -> Html {
    let (class, sign) = if mark.passed { ("passes", '✓') } else { ("fails", '✗') };
    let text = format!("{sign} {}", mark.points);
    let unmet = Vec::from_iter(
        mark.criteria.iter().filter(|it| !it.met).map(|it| it.text.replace('`', "")),
    );
    let open = ClassEdit::Open(row.0, column);
    html! {
        <td {class} title={unmet.join(" ")}>
            if let Some(Ok(_)) = row.1.answers[column] {
                { button("link", text, ui.on_click(move || Action::EditClass(open))) }
            } else {
                { "–" }
            }
        </td>
    }
}

fn table(ui: Ui, class: &[(HandIn, Option<Mark>)]) -> Html {
    let document = ui.state.document();
    let (is_set, columns) = (document.is_problem_set(), document.marked_together());
    let has_points = ui.state.exercise().is_some_and(|it| it.points.is_some());
    let edit = |edit: ClassEdit| ui.on_click(move || Action::EditClass(edit));
    let mut rows_of = std::collections::BTreeMap::new();
    class.iter().for_each(|(it, _)| *rows_of.entry(&it.student).or_insert(0) += 1);
    let row = |(index, (answer, mark)): (usize, &(HandIn, Option<Mark>))| {
        let points = mark.as_ref().map(|it| format!("{} of {}", it.points, it.out_of));
        let result = match mark.as_ref().map(|it| it.passed) {
            Some(_) if is_set => html! { <td class="total">{ points }</td> },
            Some(true) if has_points => {
                html! { <td class="passes">{ Icon::Check.svg() }{ points }</td> }
            }
            Some(false) if has_points => {
                html! { <td class="fails">{ Icon::Close.svg() }{ points }</td> }
            }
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
                    if let [Some(Ok(_))] = answer.answers[..] {
                        { button("link", answer.file.as_str(), edit(ClassEdit::Open(index, 0))) }
                    } else {
                        { &answer.file }
                    }
                </th>
                { result }
                if !is_set {
                    <td class="unmet">
                        { for unmet.map(|it| html! { <div>{ ui.rich(&it.text) }</div> }) }
                    </td>
                } else if let Some(Some(Err(why))) = answer.answers.first().filter(|_| answer.answers.iter().flatten().all(Result::is_err)) {
                    <td colspan={columns.len().to_string()}>
                        { ui.rich(&sentence(&why.to_string())) }
                    </td>
                } else if let Some(mark) = mark {
                    { Html::from_iter(mark.pages.iter().enumerate().map(|(column, it)| points_cell(ui, (index, answer), column, it))) }
                } else {
                    <td colspan={columns.len().to_string()} />
                }
                <td>
                    { icon_button(Icon::Close, &format!("Remove {}", answer.file), true, edit(ClassEdit::Remove(index))) }
                </td>
            </tr>
        }
    };
    let marks = || class.iter().filter_map(|(_, mark)| mark.as_ref());
    let (passed, marked) = (marks().filter(|mark| mark.passed).count(), marks().count());
    let standing = match marked == class.len() {
        true if is_set => {
            let mean = marks().map(|it| it.points).sum::<f64>() / marked as f64;
            format!("Marked {}. The mean is {mean:.1} points.", count(marked, "answer"))
        }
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
                        <th scope="col">{ "Answer" }</th>
                        <th scope="col">{ if is_set { "Points" } else { "Result" } }</th>
                        if is_set {
                            { Html::from_iter(columns.iter().map(|&at| html! { <th scope="col" title={document.pages[at].label()}>{ format!("Page {}", at + 1) }</th> })) }
                        } else {
                            <th scope="col">{ "Not met" }</th>
                        }
                        <td />
                    </tr>
                </thead>
                <tbody>{ for class.iter().enumerate().map(row) }</tbody>
            </table>
        </>
    }
}
