use netland_engine::fit::{self, Unwatched};
use netland_engine::map::fixtures::Planted;
use netland_engine::model::TrustParams;
use netland_import::Report;
use netland_network::{Graph, Link, NodeIds};

use super::*;
use crate::store::LabelChange;

#[tokio::test]
async fn a_job_stores_what_the_engine_gives_on_any_number_of_threads() {
    let expected = fit::fit(&Planted::ward().network, &three_landmarks(), &Unwatched).unwrap();
    for threads in [1, 3] {
        let config = JobsConfig { threads: Some(threads), ..JobsConfig::default() };
        let (mut store, network, jobs) = setup(config).await;
        let map = jobs.fit(network).await;
        jobs.stop().await;
        store.reopen().await;
        assert!(store.open_map(map).await.unwrap().stored.fitted == expected);
    }
}

#[tokio::test]
async fn bad_requests_are_refused_before_they_are_queued() {
    let (_store, network, jobs) = setup(JobsConfig::default()).await;
    let map = jobs.fit(network).await;
    let unknown = FitParams { ignore: vec!["height".into()], ..three_landmarks() };
    let five = FitParams { landmarks: LandmarkCount::Fixed(5), ..FitParams::default() };
    let refusals = [
        jobs.submit_fit(network, unknown, None).await.unwrap_err(),
        jobs.submit_fit(network, five, Some(map)).await.unwrap_err(),
        jobs.submit_zoom(map, halves(3)).await.unwrap_err(),
        jobs.submit_trust(map, TrustParams { runs: 0 }).await.unwrap_err(),
    ];
    assert_eq!(refusals.map(|refusal| refusal.code), [FailureCode::InvalidParameter; 4]);
    let absent = jobs.submit_fit(network, three_landmarks(), Some(network)).await.unwrap_err();
    assert_eq!(absent.code, FailureCode::NotFound);
    assert_eq!(jobs.list(ALL).await.unwrap().total, 1);
}

#[tokio::test]
async fn a_trust_check_is_shared_and_its_result_stays_with_the_map() {
    let (store, network, jobs) = setup(JobsConfig::default()).await;
    let map = jobs.fit(network).await;
    let before = store.map(map).await.unwrap();
    let ask = async || jobs.submit_trust(map, TrustParams { runs: 2 }).await.unwrap().id;
    let job = ask().await;
    assert_eq!(ask().await, job);
    assert_eq!(jobs.finish(job).await, map);
    let after = store.map(map).await.unwrap();
    let trust = after.trust.as_ref().unwrap();
    assert_eq!((trust.runs, trust.stability.len()), (2, 3));
    assert!(before.trust.is_none() && before.version != after.version);
}

#[tokio::test]
async fn a_warm_start_keeps_names_and_lists_the_nodes_that_moved() {
    let (store, network, jobs) = setup(JobsConfig::default()).await;
    let ignore = vec!["status".into(), "on_call".into(), "age".into()];
    let params = FitParams { ignore, ..three_landmarks() };
    let map = jobs.finish(jobs.submit_fit(network, params.clone(), None).await.unwrap().id).await;
    let name = LabelChange { name: Some(Some("Kept".into())), note: None };
    let labels = store.relabel(map, 1, name, None).await.unwrap().labels.clone();

    // A doctor and a patient trade their links, and one node has a new id.
    let mut next = Planted::ward().network;
    let trade = |node| if node == 40 || node == 60 { 100 - node } else { node };
    let traded =
        |link: Link| Link { source: trade(link.source), target: trade(link.target), ..link };
    next.graph = Graph::from_links(120, false, next.graph.links().map(traded).collect());
    let ids = next.ids.texts().iter().map(|id| if id == "0" { "newcomer" } else { id });
    next.ids = NodeIds::from_texts(ids.collect());
    let next = store.add_network("next".into(), next, Report::default()).await.unwrap().id;

    let params = FitParams { landmarks: LandmarkCount::Auto, ..params };
    let job = jobs.submit_fit(next, params, Some(map)).await.unwrap().id;
    let warm = store.open_map(jobs.finish(job).await).await.unwrap();
    let moves = warm.stored.moves.as_ref().unwrap();
    let moved: Vec<_> = moves.moved.iter().map(|step| step.node).collect();
    assert!(moved.contains(&40) && moved.contains(&60) && moved.len() < 8, "{moved:?}");
    assert_eq!((moves.matched, &warm.record.labels), (119, &labels));
}
