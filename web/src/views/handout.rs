//! What is on paper in place of the page.

use super::policy_summary;
use super::question::points_in_words;
use super::text::{prose, rich};
use crate::state::Handout;
use pyxflow::playground::{Ask, Form, Printed, Project};
use yew::prelude::*;

pub fn view(handout: &Handout) -> Html {
    let has_exercises = handout.pages.iter().any(|it| it.0.exercise.is_some());
    let is_numbered = handout.pages.len() > 1;
    let pages = handout.pages.iter().zip(1..).map(|((project, printed), number)| {
        page(project, printed, is_numbered.then_some(number), handout.with_key)
    });
    html! {
        <article class="handout">
            <header>
                if let Some(title) = &handout.title { <h1>{ title }</h1> }
                if handout.with_key {
                    <p>{ "With the key" }</p>
                } else if has_exercises {
                    <p>
                        { "Name: " }
                        <span class="line">
                            { handout.pages.iter().map(|it| it.0.student.as_str()).max() }
                        </span>
                    </p>
                }
            </header>
            { for pages }
        </article>
    }
}

fn page(project: &Project, printed: &Printed, number: Option<u32>, with_key: bool) -> Html {
    let (policy, task) = (&project.policy, project.exercise.as_ref());
    let title = match &*project.description.title {
        "" if task.is_some() => "Exercise",
        "" => "Program",
        title => title,
    };
    let given = task.filter(|it| it.ask == Some(Ask::Policy)).map(|it| &*it.fixed);
    let key = printed.key.as_ref().filter(|_| with_key);
    html! {
        <section>
            <h2>
                { number.map(|it| format!("{it}. ")) }
                { title }
                if let Some(task) = task { <small>{ points_in_words(task.worth()) }</small> }
            </h2>
            { for prose(&project.description.note, policy) }
            <ol class="listing">
                { for project.program.trim_end().lines().map(|line| html! { <li>{ line }</li> }) }
            </ol>
            { policy_summary::view(policy, &project.program, given) }
            <ul class="asked">
                { for printed.criteria.iter().chain(&printed.fault).map(|it| html! { <li>{ rich(it, policy) }</li> }) }
            </ul>
            if !printed.criteria.is_empty() && !with_key { <div class="room" /> }
            if let Some(posed) = &printed.question {
                <p>
                    <strong>{ rich(&posed.text, policy) }</strong>
                    { " " }
                    { rich(&posed.given, policy) }
                </p>
                if key.is_none() { <div class="blanks">{ blanks(&posed.form) }</div> }
            }
            if let Some(key) = key {
                <p class="key"><strong>{ "Key. " }</strong>{ rich(key, policy) }</p>
            }
        </section>
    }
}

fn blanks(form: &Form) -> Html {
    let blank = |name: &str| html! { <p>{ name }<span class="line" /></p> };
    match form {
        Form::YesOrNo => html! { <><p>{ "☐ Yes" }</p><p>{ "☐ No" }</p></> },
        Form::Label { .. } => blank("Label: "),
        Form::Inputs(_) => ["Run 1: ", "Run 2: "].into_iter().map(blank).collect(),
        Form::Labels { free, .. } => free.iter().map(|it| blank(&format!("{it}: "))).collect(),
    }
}
