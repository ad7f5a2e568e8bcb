//! How far one refinement sweep is from the limit that memory sets.
//!
//!     cargo bench --features internals --bench sweep

fn main() {
    println!(
        "| Links | Bare gather, ns a link | Newton sweep | Times the gather |\n|---|---|---|---|"
    );
    for nodes in [100_000, 1_000_000] {
        let cost = netland::internals::sweep_cost(nodes);
        let [gather, sweep] =
            [cost.gather, cost.sweep].map(|time| time.as_secs_f64() * 1e9 / cost.links as f64);
        println!("| {} | {gather:.1} | {sweep:.1} | {:.1} |", cost.links, sweep / gather);
    }
}
