//! Who observes and what they see, for Runs and Knowledge.

use super::Ui;
use super::fields::Menu;
use crate::state::{Action, RunEdit};
use pyxflow::{Monitor, Sees};
use yew::prelude::*;

pub fn sight_in_words(sees: Sees) -> &'static str {
    match sees {
        Sees::Final => "only the final values",
        Sees::Ending => "also whether it ends",
        Sees::Time => "also the time",
        _ => "its writes",
    }
}

pub fn view(ui: Ui, chosen: &str, label: &str, all: &[String], choose: Callback<String>) -> Html {
    let options: Vec<_> = all.iter().map(|name| (name.clone(), name.clone())).collect();
    let sights: Vec<_> =
        Sees::ALL.iter().map(|&it| (it.name().to_owned(), sight_in_words(it).to_owned())).collect();
    let choose_sight =
        ui.link.on_some(|name: String| Some(Action::EditRuns(RunEdit::Sees(name.parse().ok()?))));
    html! {
        <div class="observer">
            <span>{ "The observer of" }</span>
            <Menu
                class="name"
                name="Observer"
                value={chosen.to_owned()}
                {options}
                {choose}
                hint="It sees each global whose label can flow to this one's"
            />
            <span>{ "at " }{ ui.label(label) }{ " sees" }</span>
            <Menu
                name="The observer sees"
                value={ui.state.settings().sees.name()}
                options={sights}
                choose={choose_sight}
            />
        </div>
    }
}

pub fn monitor_menu(ui: Ui) -> Html {
    let names = ["none"].into_iter().chain(Monitor::ALL.iter().map(|it| it.name()));
    let options: Vec<_> = names.map(|name| (name.to_owned(), name.to_owned())).collect();
    let choose = ui.link.on(|name: String| Action::EditRuns(RunEdit::Monitor(name.parse().ok())));
    let monitor = ui.state.settings().monitor;
    html! {
        <div class="observer monitor" data-tip={super::glossary::about_monitor(monitor)}>
            <span>{ "Monitor" }</span>
            <Menu name="Monitor" value={monitor.map_or("none", Monitor::name)} {options} {choose} />
        </div>
    }
}
