//! Keeps the hosts that cannot reach a gateway current while cables fail and are mended.
//!
//! The network is a grid, and a storm cuts and restores its cables one at a time. Each `run` does work
//! only for the hosts whose routes change.
//!
//! ```sh
//! cargo run --release --features dataflow --example outages
//! ```

use std::collections::VecDeque;

datalog::datalog! {
    #[datalog(engine = "dataflow")]
    struct Network;

    .decl cable(from: u32, to: u32)
    .decl host, gateway(host: u32)
    .input cable, host, gateway
    .decl online, offline(host: u32)
    .output offline

    online(h) :- gateway(h).
    online(b) :- online(a), (cable(a, b) ; cable(b, a)).
    offline(h) :- host(h), !online(h).
}

/// The hosts along each side of the grid.
const SIDE: u32 = if cfg!(test) { 12 } else { 500 };

/// The storm keeps to a square this wide, in the corner farthest from the gateway.
const STORM: u32 = 6;

/// Repairs start once this many cables are down.
const MOST_DOWN: usize = 24;

fn grid() -> Network {
    let (mut network, hosts) = (Network::default(), 0..SIDE * SIDE);
    network.host.extend(hosts.clone().map(|host| (host,)));
    network.gateway.insert((0,));
    network.cable.extend(hosts.clone().filter(|host| host % SIDE > 0).map(|host| (host - 1, host)));
    network.cable.extend(hosts.filter(|&host| host >= SIDE).map(|host| (host - SIDE, host)));
    network
}

/// Cuts cables and mends them, and calls `show` after each change.
fn storm(
    network: &mut Network,
    mut show: impl FnMut(&Network, &datalog::Report),
) -> Result<(), datalog::Error> {
    let (mut rng, mut down) = (fastrand::Rng::with_seed(1), VecDeque::new());
    for _ in 0..100 {
        let host = rng.u32(SIDE - STORM..SIDE) * SIDE + rng.u32(SIDE - STORM..SIDE);
        let cable = (host - if rng.bool() { 1 } else { SIDE }, host);
        if network.cable.remove(cable) {
            down.push_back(cable);
        }
        if down.len() > MOST_DOWN {
            network.cable.extend(down.pop_front());
        }
        let report = network.run()?;
        show(network, &report);
    }
    Ok(())
}

fn main() -> Result<(), datalog::Error> {
    let mut network = grid();
    println!("{:>10.1?}  first run, {} hosts", network.run()?.time(), network.host.len());
    let mut known = Vec::new();
    storm(&mut network, |network, report| {
        let offline: Vec<_> =
            network.offline.to_sorted_vec().into_iter().map(|(host,)| host).collect();
        if offline != known {
            println!("{:>10.1?}  offline: {offline:?}", report.time());
            known = offline;
        }
    })
}

#[test]
fn each_update_gives_what_a_first_run_would() {
    let mut outages = 0;
    let check = |network: &Network, _: &_| {
        let mut fresh = grid();
        fresh.cable = network.cable.clone();
        fresh.run().unwrap();
        assert_eq!(network.offline.to_sorted_vec(), fresh.offline.to_sorted_vec());
        outages += usize::from(!fresh.offline.is_empty());
    };
    storm(&mut grid(), check).unwrap();
    assert!(outages > 0);
}
