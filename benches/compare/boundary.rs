//! Times the probes of the boundary. They are too short for a process of their own.

use crate::{Result, table};
use fun_benches::boundary::{Input, Probe};
use std::hint::black_box;
use std::time::Instant;

/// The slices of one probe fit in a second-level cache.
const SIZE: usize = 16_384;
const ROUNDS: usize = 1_000;

pub fn table(probes: &[&Probe], runs: u32) -> Result<String> {
    let input = Input::new(SIZE);
    let mut lines = vec![["boundary", "per", "Fun ns", "Rust ns", "Fun/Rust"].map(str::to_owned).to_vec()];
    for probe in probes {
        eprintln!("timing {}", probe.name);
        let checksum = (probe.rust)(&input);
        let mut best = [f64::INFINITY; 2];
        for _ in 0..runs {
            for (version, best) in [probe.fun, probe.rust].into_iter().zip(&mut best) {
                let start = Instant::now();
                if !(0..ROUNDS).all(|_| version(black_box(&input)) == checksum) {
                    return Err(format!("the checksums of {} differ", probe.name));
                }
                *best = best.min(start.elapsed().as_secs_f64() * 1e9 / (SIZE * ROUNDS) as f64);
            }
        }
        let [fun, rust] = best;
        let numbers = [fun, rust, fun / rust].map(|number| format!("{number:.2}"));
        lines.push([probe.name, probe.unit].map(str::to_owned).into_iter().chain(numbers).collect());
    }
    Ok(table::align(&lines))
}
