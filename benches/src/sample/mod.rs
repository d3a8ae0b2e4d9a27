//! The program whose compilation is timed, generated in Fun and in OCaml from one description.
//!
//! It is a tree of modules. Each has a random data type and small definitions that build, rewrite and fold its
//! values. `main` reaches every definition, with an argument that no compiler knows.

mod language;

pub use language::Language;
use language::Type::{self, Function, Integer, List, Shape};

/// The Fun version has at least this many lines that are not blank.
pub const LINES: usize = 2000;

/// The source of the program. Both versions compute the same function of one natural number.
pub fn source(language: Language) -> String {
    let is_enough = |&modules: &usize| lines(&program(Language::Fun, modules)) >= LINES;
    program(language, (1..).find(is_enough).expect("the program grows with its modules"))
}

/// How many lines of `source` are not blank.
pub fn lines(source: &str) -> usize {
    source.lines().filter(|line| !line.is_empty()).count()
}

fn program(language: Language, modules: usize) -> String {
    let text: String = (0..modules).rev().map(|number| Module::new(language, number).text(modules)).collect();
    text + &language.main("step_0")
}

const FIELDS: [&str; 4] = ["a", "b", "c", "d"];

struct Module {
    language: Language,
    number: usize,
    seed: u64,
    /// The first field of each is an integer, and so is every field of the first.
    constructors: Vec<(String, Vec<Type>)>,
}

impl Module {
    fn new(language: Language, number: usize) -> Self {
        let mut module =
            Self { language, number, seed: 2024 + 7919 * number as u64, constructors: Vec::new() };
        for index in 0..3 + module.draw(4) {
            let mut fields = vec![Integer];
            if index > 0 {
                fields.push(Shape(number));
            }
            for _ in 0..module.draw(3) {
                fields.push(if index > 0 && module.draw(2) == 0 { Shape(number) } else { Integer });
            }
            module.constructors.push((format!("Case{number}_{index}"), fields));
        }
        module
    }

    fn text(mut self, modules: usize) -> String {
        let data = self.language.data(self.number, &self.constructors);
        let definitions = [
            self.weigh(),
            self.build(),
            self.convert(),
            self.tidy(),
            self.measure(),
            self.collect(),
            self.score(),
            self.step(modules),
        ];
        data + &definitions.concat()
    }

    fn weigh(&mut self) -> String {
        let (test, names) = (format!("z < {}", self.draw(1000)), ["x", "y", "z"]);
        let body = self.language.bind("z", &self.arithmetic(&names[..2]))
            + &self.language.branch(&test, &self.arithmetic(&names), &self.arithmetic(&names));
        self.define("weigh", &[("x", Integer), ("y", Integer)], Integer, &body)
    }

    fn build(&mut self) -> String {
        let (language, count) = (self.language, self.constructors.len());
        let mut clauses = Vec::new();
        for (index, (name, fields)) in self.constructors.clone().iter().enumerate() {
            let parts = fields.iter().map(|&field| {
                let value = self.arithmetic(&["seed", "depth"]);
                if field == Integer { value } else { self.call("build", &["depth - 1", &value]) }
            });
            let pattern = if index + 1 < count { index.to_string() } else { "_".into() };
            clauses.push((pattern, construct(name, parts)));
        }
        let body = language
            .bind("choice", &language.branch("depth < 1", "0", &language.remainder("seed", count)))
            + &language.case("choice", &clauses);
        self.define("build", &[("depth", Integer), ("seed", Integer)], Shape(self.number), &body)
    }

    fn convert(&mut self) -> String {
        let body = self.each_constructor(|module, name, fields| {
            let parts = fields.iter().map(|&(field, of)| match of {
                Integer => module.language.call("f", &[field]),
                _ => module.call("convert", &["f", field]),
            });
            construct(name, parts)
        });
        self.define("convert", &[("f", Function), ("shape", Shape(self.number))], Shape(self.number), &body)
    }

    /// Nested patterns and guards.
    fn tidy(&mut self) -> String {
        let mut clauses = Vec::new();
        for (name, fields) in &self.constructors.clone()[1..] {
            let choice = self.draw(self.constructors.len());
            let (inner, inner_fields) = &self.constructors[choice];
            let padded = |parts: &[&str], count| {
                parts
                    .iter()
                    .copied()
                    .chain(std::iter::repeat("_"))
                    .take(count)
                    .map(str::to_owned)
                    .collect::<Vec<_>>()
            };
            let nested = construct(inner, padded(&["y"], inner_fields.len()));
            let pattern = construct(name, padded(&["x", &nested], fields.len()));
            let weight = self.call("weigh", &["x", "y"]);
            clauses.push((self.language.guard(&pattern, "x < y"), self.call("build", &["1", &weight])));
            let pattern = construct(name, padded(&["0", "inner"], fields.len()));
            clauses.push((pattern, self.call("tidy", &["inner"])));
        }
        clauses.push(("_".into(), "shape".into()));
        let body = self.language.case("shape", &clauses);
        self.define("tidy", &[("shape", Shape(self.number))], Shape(self.number), &body)
    }

    fn measure(&mut self) -> String {
        let body = self.each_constructor(|module, _, fields| {
            fields[1..].iter().fold(module.arithmetic(&["a"]), |sum, &(field, of)| match of {
                Integer => module.call("weigh", &[&sum, field]),
                _ => format!("{sum} + {}", module.call("measure", &[field])),
            })
        });
        self.define("measure", &[("shape", Shape(self.number))], Integer, &body)
    }

    fn collect(&mut self) -> String {
        let body = self.each_constructor(|module, _, fields| {
            fields.iter().fold("found".to_owned(), |found, &(field, of)| match of {
                Integer => module.language.cons(field, &found),
                _ => module.call("collect", &[field, &found]),
            })
        });
        self.define("collect", &[("shape", Shape(self.number)), ("found", List)], List, &body)
    }

    /// Closures, passed to the standard library.
    fn score(&mut self) -> String {
        let language = self.language;
        let keep = language.closure(&["x"], &format!("{} < limit", self.arithmetic(&["x"])));
        let scale = language.closure(&["x"], &self.arithmetic(&["x", "limit"]));
        let add = language.closure(&["sum", "x"], &self.call("weigh", &["sum", "x"]));
        let body = language.bind("kept", &language.call("filter", &[&keep, "values"]))
            + &language.bind("scaled", &language.call("map", &[&scale, "kept"]))
            + &language.call("fold", &[&add, "limit", "scaled"]);
        self.define("score", &[("values", List), ("limit", Integer)], Integer, &body)
    }

    /// Uses the whole module, then the two below it.
    fn step(&mut self, modules: usize) -> String {
        let language = self.language;
        let shift = language.closure(&["x"], &self.arithmetic(&["x", "seed"]));
        let mut body = language.bind("shape", &self.call("build", &["4", "seed"]))
            + &language.bind("shifted", &self.call("tidy", &[&self.call("convert", &[&shift, "shape"])]))
            + &language.bind("values", &self.call("collect", &["shifted", language.nil()]))
            + &language.bind("total", &self.call("score", &["values", &self.call("measure", &["shape"])]));
        for below in (2 * self.number + 1..modules).take(2) {
            body += &language
                .bind("total", &format!("total + {}", language.call(&format!("step_{below}"), &["total"])));
        }
        self.define("step", &[("seed", Integer)], Integer, &(body + "total"))
    }

    /// A match on `shape`, with a clause for each constructor and its named fields.
    fn each_constructor(&mut self, body: impl Fn(&mut Self, &str, &[(&str, Type)]) -> String) -> String {
        let mut clauses = Vec::new();
        for (name, types) in self.constructors.clone() {
            let fields: Vec<_> = FIELDS.into_iter().zip(types).collect();
            let pattern = construct(&name, fields.iter().map(|&(field, _)| field.to_owned()));
            clauses.push((pattern, body(self, &name, &fields)));
        }
        self.language.case("shape", &clauses)
    }

    /// A small natural number that depends on all of `names`.
    fn arithmetic(&mut self, names: &[&str]) -> String {
        let terms: Vec<_> = names
            .iter()
            .map(|name| match self.draw(3) {
                0 => format!("{name} * {}", 2 + self.draw(30)),
                1 => format!("{name} + {}", 1 + self.draw(100)),
                _ => format!("{name} / 2"),
            })
            .collect();
        self.language.remainder(&terms.join(" + "), 100 + self.draw(900))
    }

    fn define(&self, name: &str, parameters: &[(&str, Type)], result: Type, body: &str) -> String {
        self.language.define(&format!("{name}_{}", self.number), parameters, result, body)
    }

    fn call(&self, name: &str, arguments: &[&str]) -> String {
        self.language.call(&format!("{name}_{}", self.number), arguments)
    }

    fn draw(&mut self, bound: usize) -> usize {
        self.seed = (self.seed * 48271 + 11) % 2147483647;
        self.seed as usize % bound
    }
}

/// A constructor's term or pattern, which both languages spell alike.
fn construct(name: &str, parts: impl IntoIterator<Item = String>) -> String {
    format!("{name}({})", parts.into_iter().collect::<Vec<_>>().join(", "))
}
