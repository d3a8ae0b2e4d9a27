//! What the boundary costs: loops over slices beside indexed Rust, and calls beside `extern "C"` calls.

use std::hint::black_box;

/// One piece of work in both languages. Each version handles every element of the input once, or makes
/// as many calls, and returns a checksum.
pub struct Probe {
    /// What it is called in the table, and on the command line.
    pub name: &'static str,
    /// What is counted: an element or a call.
    pub unit: &'static str,
    /// The version that crosses to Fun.
    pub fun: fn(&Input) -> i64,
    /// The version that stays in Rust.
    pub rust: fn(&Input) -> i64,
}

/// Slices of one length.
pub struct Input {
    text: Vec<u8>,
    left: Vec<f64>,
    right: Vec<f64>,
}

/// Every probe, in the order of the table.
pub const PROBES: &[Probe] = &[
    Probe {
        name: "byte_scan",
        unit: "element",
        fun: |input| fun::count_lines(&input.text),
        rust: |input| rust::count_lines(&input.text),
    },
    Probe {
        name: "dot_product",
        unit: "element",
        fun: |input| fun::dot(&input.left, &input.right) as i64,
        rust: |input| rust::dot(&input.left, &input.right) as i64,
    },
    Probe {
        name: "histogram",
        unit: "element",
        fun: |input| sum_of_bytes(input, fun::histogram),
        rust: |input| sum_of_bytes(input, rust::histogram),
    },
    Probe {
        name: "leaf_export",
        unit: "call",
        fun: |input| input.calls(fun::leaf),
        rust: |input| input.calls_to_c(rust::leaf),
    },
    Probe {
        name: "least_with_heap",
        unit: "call",
        fun: |input| input.calls(fun::one_cell),
        rust: |input| input.calls_to_c(rust::leaf),
    },
    Probe {
        name: "export_with_heap",
        unit: "call",
        fun: |input| input.calls(fun::small_tree),
        rust: |input| input.calls_to_c(rust::small_tree),
    },
    Probe {
        name: "extern_callback",
        unit: "call",
        fun: |input| fun::call_extern(input.size()),
        rust: |input| input.calls_to_c(rust::leaf),
    },
    Probe {
        name: "closure_callback",
        unit: "call",
        fun: |input| fun::call_closure(input.size(), |sum, i| sum + i),
        rust: |input| input.calls_to_c(rust::leaf),
    },
];

impl Input {
    /// `size` bytes that are spread evenly and in no order, and two vectors of small whole numbers.
    pub fn new(size: usize) -> Self {
        let mut state = 1_u64;
        let mut next_byte = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 56) as u8
        };
        let text = (0..size).map(|_| next_byte()).collect();
        let [left, right] = [(); 2].map(|()| (0..size).map(|_| f64::from(next_byte())).collect());
        Self { text, left, right }
    }

    fn size(&self) -> i64 {
        self.text.len() as i64
    }

    fn calls(&self, step: impl Fn(i64, i64) -> i64) -> i64 {
        (0..self.size()).fold(0, step)
    }

    /// The optimiser cannot see which function this calls, as it could not one in another library.
    fn calls_to_c(&self, step: extern "C" fn(i64, i64) -> i64) -> i64 {
        let step = black_box(step);
        self.calls(|sum, i| step(sum, i))
    }
}

fn sum_of_bytes(input: &Input, histogram: fn(&[u8], &mut [u32])) -> i64 {
    let mut counts = [0; 256];
    histogram(&input.text, &mut counts);
    (0..).zip(counts).map(|(byte, count)| byte * i64::from(count)).sum()
}

mod fun {
    fun_runtime::include_fun!("src/boundary.fun");

    fn add(sum: i64, i: i64) -> i64 {
        sum + i
    }
}

#[allow(clippy::needless_range_loop, reason = "the loops index as Fun's do")]
mod rust {
    pub fn count_lines(text: &[u8]) -> i64 {
        let mut count = 0;
        for i in 0..text.len() {
            if text[i] == b'\n' {
                count += 1;
            }
        }
        count
    }

    pub fn dot(left: &[f64], right: &[f64]) -> f64 {
        let mut sum = 0.0;
        for i in 0..left.len() {
            sum += left[i] * right[i];
        }
        sum
    }

    pub fn histogram(text: &[u8], counts: &mut [u32]) {
        for i in 0..text.len() {
            counts[usize::from(text[i])] += 1;
        }
    }

    pub extern "C" fn leaf(sum: i64, i: i64) -> i64 {
        sum + i
    }

    pub extern "C" fn small_tree(sum: i64, i: i64) -> i64 {
        sum + tips(&grow(1 + (i & 1)))
    }

    struct Tree(Option<Box<(Tree, Tree)>>);

    fn grow(depth: i64) -> Tree {
        Tree((depth != 0).then(|| Box::new((grow(depth - 1), grow(depth - 1)))))
    }

    fn tips(tree: &Tree) -> i64 {
        tree.0.as_ref().map_or(1, |fork| tips(&fork.0) + tips(&fork.1))
    }
}
