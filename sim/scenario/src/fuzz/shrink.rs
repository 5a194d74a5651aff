//! Taking things out of a scenario for as long as it still fails.

use crate::format::{Action, JobSource, Scenario};

/// Offers ever smaller scenarios to `still_fails`, and goes on from each that does.
pub(super) fn shrink(mut scenario: Scenario, mut still_fails: impl FnMut(&Scenario) -> bool) {
    while let Some(smaller) = smaller_ones(&scenario).into_iter().find(&mut still_fails) {
        scenario = smaller;
    }
}

/// Each has less in it than `scenario`, so shrinking ends. The larger cuts come first.
fn smaller_ones(scenario: &Scenario) -> Vec<Scenario> {
    let mut all = Vec::new();
    let mut offer = |change: &dyn Fn(&mut Scenario)| {
        let mut smaller = scenario.clone();
        change(&mut smaller);
        if smaller != *scenario {
            all.push(smaller);
        }
    };
    for events in with_parts_cut(&scenario.events) {
        offer(&|smaller| smaller.events = events.clone());
    }
    if let JobSource::Gcode(text) = &scenario.job {
        for shorter in with_lines_cut(text) {
            offer(&|smaller| smaller.job = JobSource::Gcode(shorter.clone()));
        }
    }
    for path in scenario.machine_overrides.keys() {
        offer(&|smaller| _ = smaller.machine_overrides.remove(path));
    }
    offer(&|smaller| smaller.clamps.clear());
    offer(&|smaller| smaller.origin_mm = None);
    offer(&|smaller| smaller.seed = 0);
    for (index, event) in scenario.events.iter().enumerate() {
        offer(&|smaller| smaller.events[index].for_s = None);
        let actions: Vec<Action> = match &event.action {
            Action::Bytes(bytes) => with_parts_cut(bytes).into_iter().map(Action::Bytes).collect(),
            Action::Send(text) => with_lines_cut(text).into_iter().map(Action::Send).collect(),
            _ => Vec::new(),
        };
        actions.iter().for_each(|action| offer(&|smaller| smaller.events[index].action = action.clone()));
    }
    all
}

/// The list without each half, then without each quarter, and so on down to each item.
fn with_parts_cut<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let sizes =
        std::iter::successors(Some(items.len().div_ceil(2).max(1)), |&size| (size > 1).then_some(size / 2));
    let cuts = sizes.flat_map(|size| (0..items.len()).step_by(size).map(move |start| (start, start + size)));
    cuts.map(|(start, end)| [&items[..start], &items[end.min(items.len())..]].concat()).collect()
}

fn with_lines_cut(text: &str) -> Vec<String> {
    with_parts_cut(&text.lines().collect::<Vec<_>>()).iter().map(|lines| lines.join("\n")).collect()
}
