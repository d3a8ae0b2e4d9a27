//! How each construct of the sample is spelled in Fun and in OCaml.

/// A language that the sample is written in.
#[derive(Clone, Copy)]
pub enum Language {
    /// Fun, in its block spelling.
    Fun,
    /// OCaml.
    Ocaml,
}
use Language::{Fun, Ocaml};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Integer,
    List,
    Function,
    /// The data type of the module with this number.
    Shape(usize),
}

impl Language {
    pub(super) fn data(self, module: usize, constructors: &[(String, Vec<Type>)]) -> String {
        let name = self.type_name(Type::Shape(module));
        let lines = constructors.iter().map(|(constructor, fields)| {
            let types = fields.iter().map(|&field| self.type_name(field));
            match self {
                Fun => {
                    let fields: Vec<_> =
                        types.enumerate().map(|(at, name)| format!("f{at}: {name}")).collect();
                    format!("    {constructor}({}),\n", fields.join(", "))
                }
                Ocaml => format!("    | {constructor} of {}\n", types.collect::<Vec<_>>().join(" * ")),
            }
        });
        match self {
            Fun => format!("data {name} {{\n{}}}\n\n", lines.collect::<String>()),
            Ocaml => format!("type {name} =\n{}\n", lines.collect::<String>()),
        }
    }

    pub(super) fn define(self, name: &str, parameters: &[(&str, Type)], result: Type, body: &str) -> String {
        let parameters: Vec<_> =
            parameters.iter().map(|&(name, of)| format!("{name}: {}", self.type_name(of))).collect();
        let (result, indented) = (self.type_name(result), indent(body));
        match self {
            Fun => format!("def {name}({}): {result} {{\n{indented}}}\n\n", parameters.join(", ")),
            Ocaml => {
                let keyword = if body.contains(&format!("{name} (")) { "let rec" } else { "let" };
                format!("{keyword} {name} ({}) : {result} =\n{indented}\n", parameters.join(") ("))
            }
        }
    }

    /// The only export: `main`, which returns what `entry` does.
    pub(super) fn main(self, entry: &str) -> String {
        match self {
            Fun => format!("pub def main(n: i64): i64 {{ {entry}(n) }}\n"),
            Ocaml => format!("let () = print_int ({entry} (int_of_string Sys.argv.(1)))\n"),
        }
    }

    pub(super) fn call(self, function: &str, arguments: &[&str]) -> String {
        match (self, function) {
            (Fun, _) => format!("{function}({})", arguments.join(", ")),
            (Ocaml, "map" | "filter") => self.call(&format!("List.{function}"), arguments),
            (Ocaml, "fold") => self.call("List.fold_left", arguments),
            (Ocaml, _) => format!("{function} ({})", arguments.join(") (")),
        }
    }

    pub(super) fn closure(self, parameters: &[&str], body: &str) -> String {
        match self {
            Fun => format!("|{}| {body}", parameters.join(", ")),
            Ocaml => format!("fun {} -> {body}", parameters.join(" ")),
        }
    }

    pub(super) fn bind(self, name: &str, value: &str) -> String {
        match self {
            Fun => format!("let {name} = {value};\n"),
            Ocaml => format!("let {name} = {value} in\n"),
        }
    }

    pub(super) fn branch(self, test: &str, yes: &str, no: &str) -> String {
        match self {
            Fun => format!("if {test} {{ {yes} }} else {{ {no} }}"),
            Ocaml => format!("if {test} then {yes} else {no}"),
        }
    }

    pub(super) fn case(self, subject: &str, clauses: &[(String, String)]) -> String {
        let lines = clauses.iter().map(|(pattern, body)| match self {
            Fun => format!("    {pattern} => {body},\n"),
            Ocaml => format!("| {pattern} -> {body}\n"),
        });
        match self {
            Fun => format!("{subject}.case {{\n{}}}", lines.collect::<String>()),
            Ocaml => format!("match {subject} with\n{}", lines.collect::<String>()),
        }
    }

    pub(super) fn guard(self, pattern: &str, test: &str) -> String {
        match self {
            Fun => format!("{pattern} if {test}"),
            Ocaml => format!("{pattern} when {test}"),
        }
    }

    pub(super) fn remainder(self, dividend: &str, divisor: usize) -> String {
        match self {
            Fun => format!("({dividend}) % {divisor}"),
            Ocaml => format!("({dividend}) mod {divisor}"),
        }
    }

    pub(super) fn nil(self) -> &'static str {
        match self {
            Fun => "Nil",
            Ocaml => "[]",
        }
    }

    pub(super) fn cons(self, head: &str, tail: &str) -> String {
        match self {
            Fun => format!("Cons({head}, {tail})"),
            Ocaml => format!("{head} :: {tail}"),
        }
    }

    fn type_name(self, of: Type) -> String {
        match (self, of) {
            (Fun, Type::Integer) => "i64".into(),
            (Fun, Type::List) => "List[i64]".into(),
            (Fun, Type::Function) => "fn(i64) -> i64".into(),
            (Fun, Type::Shape(module)) => format!("Shape{module}"),
            (Ocaml, Type::Integer) => "int".into(),
            (Ocaml, Type::List) => "int list".into(),
            (Ocaml, Type::Function) => "int -> int".into(),
            (Ocaml, Type::Shape(module)) => format!("shape{module}"),
        }
    }
}

fn indent(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}
