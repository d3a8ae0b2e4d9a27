//! Makes random, well-typed programs, as source text.
//!
//! Each program draws on a random subset of the language's [`Areas`], so that no feature always hides
//! another: a program with a stored label has few stack frames, for example. Recursion is on a smaller
//! value or counter. Only a stored label or closure can make a program loop, and the tester drops those that do.

mod boundary;
mod calls;
mod control;
mod declarations;
mod definitions;
mod digest;
mod entry;
mod evaluator;
mod lazies;
mod loops;
mod makers;
mod patterns;
mod scalars;
mod scope;
mod statements;
mod tail_calls;
mod terms;
mod traversals;
mod types;

use crate::marked;
use fastrand::Rng;
use scope::Binding;
use std::collections::BTreeSet;
use types::{Declaration, Member, Type};

/// A program whose one export takes two integers. It is `main`, unless it takes slices too.
#[derive(Clone, Debug)]
pub struct Program {
    /// What it was generated from.
    pub seed: u64,
    /// The integers for each call.
    pub calls: Vec<[i64; 2]>,
    /// Whether it might tie a reference cycle, and so leak.
    pub may_cycle: bool,
    /// The element type of each slice, as the host numbers them.
    pub(crate) slices: Vec<usize>,
    pub(crate) marked: String,
    pub(crate) features: BTreeSet<&'static str>,
}

impl Program {
    /// The program for a seed.
    pub fn generate(seed: u64) -> Self {
        let mut generator = Generator::new(seed);
        generator.declare_types();
        generator.define_makers();
        let Areas { externs, traversals, helpers, evaluator, .. } = generator.areas;
        if externs {
            generator.declare_externs();
        }
        if traversals {
            generator.define_traversal();
        }
        for _ in 0..generator.random.usize(1..=3) {
            generator.define();
        }
        if helpers {
            generator.define_with_helpers();
        }
        if evaluator {
            generator.define_evaluator();
        }
        generator.define_main();
        let mut calls = vec![[generator.random.i64(1..6), generator.random.i64(-3..10)]];
        calls.push([generator.random.i64(-1..4), generator.random.i64(0..4)]);
        calls.extend([(); 2].map(|()| [generator.integer(), generator.integer()]));
        let Generator { text, features, may_cycle, slices, .. } = generator;
        Self { seed, calls, may_cycle, slices, marked: text, features }
    }

    /// Its text.
    pub fn source(&self) -> String {
        marked::plain(&self.marked)
    }
}

/// The parts of the language that a program may use.
#[derive(Clone, Copy)]
struct Areas {
    floats: bool,
    text: bool,
    codata: bool,
    closures: bool,
    generics: bool,
    labels: bool,
    /// Labels in fields, and captured by closures and by-name terms.
    stored_labels: bool,
    exceptions: bool,
    mutation: bool,
    lazies: bool,
    traps: bool,
    /// Output from anywhere, rather than from `main` alone.
    output: bool,
    /// Output from most operands and arguments, which shows their order.
    order: bool,
    /// Long lists of fields, parameters and live variables.
    width: bool,
    slices: bool,
    /// Counted loops, over slices if there are any and over arrays.
    loops: bool,
    externs: bool,
    traversals: bool,
    /// Top-level definitions that are only tail-called.
    helpers: bool,
    evaluator: bool,
}

struct Generator {
    random: Rng,
    areas: Areas,
    /// How often, in percent, to use the paper's spelling, and to leave out an annotation.
    paper_spelling: u32,
    inference: u32,
    declarations: Vec<Declaration>,
    exceptions: Vec<Member>,
    /// The types that the program favours. Few, so that what one term makes another can use.
    palette: Vec<Type>,
    scope: Vec<Binding>,
    /// The labels before this position in the scope may not be used.
    first_label: usize,
    /// Whether a `try` encloses the term, or may enclose a call of it.
    may_be_caught: bool,
    /// Whether recursive calls are to be tail calls.
    only_tail_calls: bool,
    /// The label, and its type, to which the closures among the next call's arguments jump.
    way_out: Option<(String, Type)>,
    slices: Vec<usize>,
    /// The data types that have a digest, and its name.
    digests: Vec<(Type, String)>,
    /// The recursive types that have a maker, and its name.
    makers: Vec<(Type, String)>,
    names: usize,
    may_cycle: bool,
    features: BTreeSet<&'static str>,
    text: String,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut chance = |percent| random.u32(..100) < percent;
        let (labels, closures, slices) = (chance(55), chance(45), chance(14));
        let areas = Areas {
            floats: chance(25),
            text: chance(25),
            codata: chance(40),
            closures,
            generics: chance(35),
            labels,
            stored_labels: labels && chance(55),
            exceptions: chance(35),
            mutation: chance(30),
            lazies: chance(25),
            traps: chance(45),
            output: chance(65),
            order: chance(12),
            width: chance(12),
            slices,
            loops: slices || chance(12),
            externs: chance(10),
            traversals: labels && closures && chance(50),
            helpers: chance(12),
            evaluator: chance(7),
        };
        Self {
            areas,
            paper_spelling: [0, 0, 30, 100][random.usize(..4)],
            inference: [0, 50, 100][random.usize(..3)],
            random,
            declarations: Vec::new(),
            exceptions: Vec::new(),
            palette: vec![Type::Int],
            scope: Vec::new(),
            first_label: 0,
            may_be_caught: false,
            only_tail_calls: false,
            way_out: None,
            slices: Vec::new(),
            digests: Vec::new(),
            makers: Vec::new(),
            names: 0,
            may_cycle: false,
            features: BTreeSet::new(),
            text: String::new(),
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        self.pick_any(choices).expect("there is a choice")
    }

    fn pick_any<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.random.choice(choices).cloned()
    }

    fn weighted<T: Copy>(&mut self, choices: &[(u32, T)]) -> T {
        let mut left = self.random.u32(..choices.iter().map(|choice| choice.0).sum::<u32>());
        for &(weight, choice) in choices {
            if left < weight {
                return choice;
            }
            left -= weight;
        }
        unreachable!("the number is below the sum of the weights")
    }

    /// The size of one of the `count` parts of a term of size `size`.
    fn share(&mut self, size: usize, count: usize) -> usize {
        let size = size.saturating_sub(1);
        self.random.usize(..=2 * size / count.max(1)).min(size)
    }

    fn in_paper_spelling(&mut self) -> bool {
        self.chance(self.paper_spelling) && self.uses("the paper's spelling")
    }

    /// Records a feature for the statistics. It is always true, so that it can end a condition.
    fn uses(&mut self, feature: &'static str) -> bool {
        self.features.insert(feature);
        true
    }

    /// A name that nothing hides.
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Adds a declaration to the program.
    fn emit(&mut self, declaration: &str) {
        self.text += &marked::removable(&format!("{declaration}\n"));
    }
}

/// `weight` if an area is in use.
fn when(condition: bool, weight: u32) -> u32 {
    if condition { weight } else { 0 }
}

/// `name(items)`, or just the name if there are none.
fn applied(name: &str, items: &[String]) -> String {
    if items.is_empty() { name.to_owned() } else { format!("{name}({})", items.join(", ")) }
}

fn tuple(items: &[String]) -> String {
    format!("({})", items.join(", "))
}

/// `{ lines }`, indented, or on one line if that is short.
fn braces(lines: &str) -> String {
    if lines.contains('\n') || marked::plain(lines).len() > 60 {
        format!("{{\n    {}\n}}", lines.replace('\n', "\n    "))
    } else {
        format!("{{ {lines} }}")
    }
}
