//! The chart, drawn from ratios that are made up.

#[path = "../compare/chart.rs"]
mod chart;

use chart::{Ratios, draw};

#[test]
fn a_bar_leads_from_one_to_its_ratio() {
    let svg = draw(&[
        Ratios { name: "slow", rust: 4.0, ocaml: Some(2.0) },
        Ratios { name: "fast", rust: 0.125, ocaml: Some(0.5) },
    ]);
    let tick =
        |label: &str| number(svg.lines().find(|line| line.contains(&format!(">{label}<"))).unwrap(), "x");
    let expected = [("0.125", "1"), ("0.5", "1"), ("1", "4"), ("1", "2")];
    assert_eq!(bars(&svg), expected.map(|(from, to)| (tick(from), tick(to))));
    assert_eq!(tick("1") - tick("0.5"), tick("4") - tick("2"));
    assert!(svg.find(">fast<").unwrap() < svg.find(">slow<").unwrap());
}

#[test]
fn a_rival_that_did_not_run_is_left_out() {
    let svg = draw(&[Ratios { name: "level", rust: 1.004, ocaml: None }]);
    assert_eq!(bars(&svg).len(), 1);
    assert!(svg.contains(">1.00<") && !svg.contains("OCaml"), "{svg}");
}

/// The left and right end of each bar, from the top down.
fn bars(svg: &str) -> Vec<(f64, f64)> {
    let bars = svg.lines().filter(|line| line.starts_with("<rect x="));
    bars.map(|bar| (number(bar, "x"), number(bar, "x") + number(bar, "width"))).collect()
}

fn number(element: &str, attribute: &str) -> f64 {
    let (_, rest) = element.split_once(&format!(" {attribute}=\"")).unwrap();
    rest.split('"').next().unwrap().parse().unwrap()
}
