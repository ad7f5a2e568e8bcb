//! How far a refinement sweep is from the limit that memory sets.
//!
//!     cargo bench -p netland-engine --features internals --bench sweep

fn main() {
    println!(
        "| Links | Bare gather, ns a link | Newton sweep | Times the gather | Second sweep | Times the gather |"
    );
    println!("|---|---|---|---|---|---|");
    for nodes in [100_000, 1_000_000] {
        let cost = netland_engine::fit::sweep_cost::sweep_cost(nodes);
        let [gather, first, second] = [cost.gather, cost.sweep, cost.second_sweep]
            .map(|time| time.as_secs_f64() * 1e9 / cost.links as f64);
        let [first, second] = [first, second].map(|own| format!("{own:.1} | {:.1}", own / gather));
        println!("| {} | {gather:.1} | {first} | {second} |", cost.links);
    }
}
