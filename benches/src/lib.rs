//! The workloads: each is one algorithm in Fun, Rust and OCaml, with checksums that all must reach.

pub mod boundary;
pub mod sample;
pub mod shapes;

/// One algorithm, written three times.
pub struct Workload {
    /// The stem of its files in `workloads/`.
    pub name: &'static str,
    /// The Fun version, from a size to a checksum.
    pub fun: fn(i64) -> i64,
    /// The Rust twin.
    pub rust: fn(i64) -> i64,
    /// The source of the OCaml twin.
    pub ocaml_source: &'static str,
    fun_source: &'static str,
}

/// A size, and the checksum that it must give.
#[derive(Clone, Copy)]
pub struct Case {
    /// The argument of `run`.
    pub size: i64,
    /// Its result.
    pub checksum: i64,
}

impl Workload {
    /// The case that is timed.
    pub fn timed(&self) -> Case {
        Case { size: self.number("//args:", 0), checksum: self.number("//out:", 0) }
    }

    /// A case that ends at once.
    pub fn small(&self) -> Case {
        Case { size: self.number("//small:", 0), checksum: self.number("//small:", 1) }
    }

    /// Whether it keeps to integers, data, codata and labels.
    pub fn is_base(&self) -> bool {
        self.header("//full").is_none()
    }

    /// Whether it is a whole program rather than a kernel.
    pub fn is_large(&self) -> bool {
        self.header("//large").is_some()
    }

    fn header(&self, key: &str) -> Option<&'static str> {
        self.fun_source.lines().find_map(|line| line.strip_prefix(key))
    }

    fn number(&self, key: &str, position: usize) -> i64 {
        let number = self.header(key).and_then(|line| line.split_whitespace().nth(position)?.parse().ok());
        number.unwrap_or_else(|| panic!("{}.fun has no well-formed `{key}` line", self.name))
    }
}

// Each `include_fun!` is spelled out at the call, because the build script reads its path from the source.
macro_rules! workloads {
    ($($name:ident: $fun:item)*) => {
        $(mod $name {
            pub mod fun {
                $fun
            }

            // The twins are fixed, so neither the formatter nor a new lint may ask to change them.
            #[allow(warnings, clippy::all)]
            pub mod rust {
                include!(concat!("../workloads/", stringify!($name), ".rs"));
            }
        })*

        /// Every workload, by name.
        pub const WORKLOADS: &[Workload] = &[$(Workload {
            name: stringify!($name),
            fun: $name::fun::run,
            rust: $name::rust::run,
            ocaml_source: include_str!(concat!("../workloads/", stringify!($name), ".ml")),
            fun_source: include_str!(concat!("../workloads/", stringify!($name), ".fun")),
        }),*];
    };
}

workloads! {
    closures: fun_runtime::include_fun!("workloads/closures.fun");
    collatz: fun_runtime::include_fun!("workloads/collatz.fun");
    edit_distance: fun_runtime::include_fun!("workloads/edit_distance.fun");
    escape: fun_runtime::include_fun!("workloads/escape.fun");
    evaluator: fun_runtime::include_fun!("workloads/evaluator.fun");
    generator: fun_runtime::include_fun!("workloads/generator.fun");
    json: fun_runtime::include_fun!("workloads/json.fun");
    mandelbrot: fun_runtime::include_fun!("workloads/mandelbrot.fun");
    mergesort: fun_runtime::include_fun!("workloads/mergesort.fun");
    parser: fun_runtime::include_fun!("workloads/parser.fun");
    prover: fun_runtime::include_fun!("workloads/prover.fun");
    queens: fun_runtime::include_fun!("workloads/queens.fun");
    rbtree: fun_runtime::include_fun!("workloads/rbtree.fun");
    recursion: fun_runtime::include_fun!("workloads/recursion.fun");
    routes: fun_runtime::include_fun!("workloads/routes.fun");
    sieve: fun_runtime::include_fun!("workloads/sieve.fun");
    simplify: fun_runtime::include_fun!("workloads/simplify.fun");
    streams: fun_runtime::include_fun!("workloads/streams.fun");
    trees: fun_runtime::include_fun!("workloads/trees.fun");
    typecheck: fun_runtime::include_fun!("workloads/typecheck.fun");
}
