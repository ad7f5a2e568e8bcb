use netland_network::{Network, NumberUnit};

use super::*;
use crate::map::fixtures::Planted;
use crate::model::{Change, FitParams, History};

/// Nodes 0 to 2 are in landmark 0, and 3 to 5 in landmark 1. Node 2 is absent in 2021 and has moved
/// by 2022. The link from 3 to 4 lasts throughout, and that from 0 to 1 is given twice in 2020.
fn three_years() -> Planted {
    let once = [
        (0, 1, 2020),
        (0, 1, 2020),
        (1, 2, 2020),
        (2, 3, 2020),
        (0, 1, 2021),
        (2, 4, 2022),
        (2, 5, 2022),
    ];
    let spells = once.map(|(a, b, year)| (a, b, f64::from(year), f64::from(year)));
    let mut planted = Planted::new(vec![0, 0, 0, 1, 1, 1], false, |_, _| 0.5);
    let spells = [&spells[..], &[(3, 4, 2020.0, 2022.0)]].concat();
    planted.network = Network::from_spells(6, false, NumberUnit::Plain, &spells);
    let params = FitParams { period: "1".parse().ok(), ..FitParams::default() };
    planted.fitted.history = Some(History {
        calendar: params.cut(&planted.network).unwrap().unwrap().calendar,
        offsets: vec![0, 2, 4, 6, 9, 12, 13],
        periods: vec![0, 1, 0, 1, 0, 2, 0, 1, 2, 0, 1, 2, 2],
        landmarks: vec![0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1],
        changes: vec![Change { node: 2, appearance: 5, log_doubt: 0.25_f32.ln() }],
        change_rate: 0.1,
    });
    planted
}

#[test]
fn a_period_counts_its_members_links_and_flows() {
    let periods: Vec<Period> = three_years().ask(|mapped| {
        (0..3)
            .map(periods(mapped, mapped.fitted.history.as_ref().unwrap(), None).unwrap())
            .collect()
    });
    let each = |part: fn(&Period) -> Vec<usize>| periods.iter().map(part).collect::<Vec<_>>();
    assert_eq!(each(|period| period.sizes.clone()), [[3, 2], [2, 2], [0, 4]]);
    assert_eq!(each(|period| period.absent.clone()), [[0, 0], [1, 0], [0, 0]]);
    let flows = |index: usize| {
        periods[index].flows.iter().map(|f| (f.from, f.to, f.nodes)).collect::<Vec<_>>()
    };
    assert_eq!(
        [0, 1, 2].map(flows),
        [vec![], vec![(0, 0, 3), (1, 1, 2)], vec![(0, 1, 1), (1, 1, 2)]]
    );
    let roads = |index: usize| {
        periods[index]
            .roads
            .iter()
            .map(|r| (r.source, r.target, r.links, r.weight))
            .collect::<Vec<_>>()
    };
    assert_eq!(roads(0), [(0, 0, 2, 3.0), (0, 1, 1, 1.0), (1, 1, 1, 1.0)]);
    assert_eq!(roads(2), [(1, 1, 3, 3.0)]);
    let widths = [0, 1, 2].map(|index| periods[index].roads[0].drawing.width);
    assert_eq!(widths, [1.0, f64::sqrt(1.0 / 3.0), 1.0], "all periods share one scale of weight");
}

#[test]
fn a_change_is_explained_by_the_links_before_and_after() {
    three_years().ask(|mapped| {
        let history = mapped.fitted.history.as_ref().unwrap();
        let change = explain_change(mapped, history, &history.changes[0]);
        assert_eq!((&*change.id, change.period, change.from, change.to), ("2", 2, 0, 1));
        assert!((change.confidence - 0.75).abs() < 1e-6);
        let name = &mapped.view.landmarks[1].name;
        let sentence = format!(
            "In 2022, 2 of its 2 neighbours were in “{name}” (4, 5), against 1 of 2 in 2020."
        );
        assert_eq!(change.explanation, sentence);
    });
}

#[test]
fn an_explanation_cites_the_landmark_that_was_left_or_joined() {
    // Node 0 leaves landmark 0 for 1, and the part of its neighbours in landmark 2 rises most.
    let mut planted = Planted::new(vec![0, 0, 0, 1, 2, 2], false, |_, _| 0.5);
    let links = [(1, 0.0), (2, 0.0), (3, 1.0), (4, 1.0), (5, 1.0), (4, 2.0)];
    planted.network = Network::from_spells(
        6,
        false,
        NumberUnit::Plain,
        &links.map(|(other, time)| (0, other, time, time)),
    );
    let params = FitParams { period: "1".parse().ok(), ..FitParams::default() };
    planted.fitted.history = Some(History {
        calendar: params.cut(&planted.network).unwrap().unwrap().calendar,
        offsets: vec![0, 3, 4, 5, 6, 8, 9],
        periods: vec![0, 1, 2, 0, 0, 1, 1, 2, 1],
        landmarks: vec![0, 1, 1, 0, 0, 1, 2, 2, 2],
        changes: vec![Change { node: 0, appearance: 1, log_doubt: -1.0 }],
        change_rate: 0.1,
    });
    planted.ask(|mapped| {
        let history = mapped.fitted.history.as_ref().unwrap();
        let left = &mapped.view.landmarks[0].name;
        assert_eq!(
            explain_change(mapped, history, &history.changes[0]).explanation,
            format!("In 1–2, none of its 3 neighbours were in “{left}”, against 2 of 2 in 0.")
        );
    });
}
