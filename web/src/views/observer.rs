//! Who observes, for Runs and Knowledge.

use super::Ui;
use super::assumptions::sight_in_words;
use super::fields::Menu;
use crate::state::{Action, RunEdit};
use pyxflow::Monitor;
use yew::prelude::*;

pub fn view(ui: Ui, chosen: &str, label: &str, all: &[String], choose: Callback<String>) -> Html {
    let options: Vec<_> = all.iter().map(|name| (name.clone(), name.clone())).collect();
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
            <span>
                { "at " }
                { ui.label(label) }
                { format!(" sees {}.", sight_in_words(ui.state.subject.sees)) }
            </span>
        </div>
    }
}

/// How many ticks each thread gets in its turn.
pub fn quantum_menu(ui: Ui, quantum: u32, choose: impl Fn(u32) -> Action + 'static) -> Html {
    let all = std::collections::BTreeSet::from([1, 2, 3, 4, 5, 10, 20, 100, quantum]);
    let options: Vec<_> = all
        .iter()
        .map(|&it| (it.to_string(), pyxflow::playground::count(it as usize, "tick")))
        .collect();
    let choose = ui.link.on_some(move |ticks: String| Some(choose(ticks.parse().ok()?)));
    html! {
        <div class="observer">
            <span>{ "Each thread's turn lasts" }</span>
            <Menu name="Quantum" value={quantum.to_string()} {options} {choose} />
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
