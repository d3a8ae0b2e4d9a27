//! Each shape gives its result, and its code grows in step with it. `cargo bench` checks the full sizes.

#[path = "../compare/native.rs"]
mod native;

use fun_benches::shapes::{MOST_CODE_GROWTH, SHAPES};
use native::Build;

const SIZES: [i64; 2] = [40, 400];

#[test]
fn optimised_code_is_right_and_grows_linearly() {
    check_shapes(true);
}

#[test]
fn unoptimised_code_is_right_and_grows_linearly() {
    check_shapes(false);
}

fn check_shapes(optimize: bool) {
    for shape in SHAPES {
        let [small, large] = SIZES.map(|size| {
            let (build, generated) = (Build { shape, size, optimize }, (shape.generate)(size));
            let compiled = build.compile(&generated, size == SIZES[0]).unwrap();
            native::check(build, &generated, &compiled).unwrap() as f64
        });
        // A shape that hardly grew would have been folded away.
        assert!((2.0..=MOST_CODE_GROWTH).contains(&(large / small)), "{}: {small} to {large}", shape.name);
    }
}
