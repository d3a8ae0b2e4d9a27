//! A small interpreter: read-only walks over a tree with shared parts, in environments that keep parts of it.

use super::scope::{First, Meaning, Signature};
use super::types::{Slot, Type};
use super::{Generator, braces};
use crate::marked;

/// Its names are used nowhere else. `$V` is the type of its values, and each other `$` marks a part that varies.
const TEMPLATE: [&str; 6] = [
    "data Expr {
    Number(n: i64), Name(index: i64), Pair(left: Expr, right: Expr), Let(bound: Expr, body: Expr),
    Defer(bound: Expr, body: Expr), Choose(test: Expr, then: Expr, otherwise: Expr),
}
data Scope { Outermost, Known(value: $V, outer: Scope), Deferred(code: Expr, saved: Scope, outer: Scope) }",
    "def grow(depth: i64, seed: i64): Expr {
    if depth < 1 { if seed & 2 == 0 { Number(seed) } else { Name(seed >> 2 & 1) } } else {
        let shared = grow(depth - 1, seed * 5 + 1);
        ((seed & 0xffff) % 5).case {
            0 => Pair(shared, shared),
            1 => Let(grow(depth - 1, seed + 7), shared),
            2 => Defer(shared, grow(depth - 1, seed * 3)),
            3 => Choose(Name(0), grow(depth - 1, seed + 3), shared),
            _ => Pair(Name(1), shared),
        }
    }
}",
    "def look_up(n: i64, scope: Scope): $V {
    scope.case {
        Outermost => $missing,
        Known(value, outer) => if n == 0 { value } else { look_up(n - 1, outer) },
        Deferred(code, saved, outer) => if n == 0 { evaluate(code, $saved) } else { look_up(n - 1, outer) },
    }
}",
    "def evaluate(code: Expr, scope: Scope): $V {
    code.case {
        Number(n) => $number,
        Name(n) => look_up(n, scope),
        Pair(left, right) => {
            let first = evaluate(left, scope);
            let second = evaluate(right, $scope);
            $pair
        },
        Let(bound, body) => evaluate(body, Known(evaluate(bound, scope), $scope)),
        Defer(bound, body) => evaluate(body, Deferred(bound, scope, $scope)),
        Choose(test, then, otherwise) => {
            let first = evaluate(test, scope);
            $choice
        },
    }
}",
    "def rewrite(code: Expr): Expr {
    code.case {
        Pair(Number(_), right) => $rewritten,
        Pair(left, right) => Pair(rewrite(right), $left),
        Defer(bound, body) => Let($bound, rewrite(body)),
        other => other,
    }
}",
    "def interpret(depth: i64, n: i64, first: $V): $V {
    let code = grow(min(depth + 1, 4), n);
    let scope = Known(first, $base);
    let first = evaluate($code, scope);
    let second = evaluate($code, $scope);
    $result
}",
];

/// The parts that vary among a few texts.
const CHOICES: [(&str, &[&str]); 7] = [
    ("$saved", &["saved", "saved", "outer"]),
    ("$scope", &["scope", "scope", "Outermost", "scope.case { Known(_, outer) => outer, other => other }"]),
    ("$rewritten", &["right", "rewrite(right)", "code"]),
    ("$left", &["left", "rewrite(left)"]),
    ("$bound", &["bound", "rewrite(bound)", "body"]),
    ("$base", &["Outermost", "Deferred(code, Outermost, Outermost)"]),
    ("$code", &["code", "code", "rewrite(code)"]),
];

impl Generator {
    pub(super) fn define_evaluator(&mut self) {
        self.uses("walks over shared trees");
        let ty = self.some_type();
        for template in TEMPLATE {
            let (mut text, mut rest) = (String::new(), template);
            while let Some(start) = rest.find('$') {
                let length = 1 + rest[start + 1..].bytes().take_while(u8::is_ascii_alphabetic).count();
                text += &rest[..start];
                text += &self.scoped(|this| this.fill(&rest[start..start + length], &ty));
                rest = &rest[start + length..];
            }
            self.emit(&(text + rest));
        }
        let parameters = [Type::Int, Type::Int, ty.clone()].map(Slot::value).into();
        let signature = Signature { is_generic: false, parameters, result: ty, first: First::SmallNumber };
        self.bind("interpret", Meaning::Definition(signature));
    }

    fn fill(&mut self, part: &str, ty: &Type) -> String {
        if let Some((_, texts)) = CHOICES.iter().find(|(name, _)| *name == part) {
            return self.pick(texts).to_owned();
        }
        // These run many times, so they call none of the definitions in scope.
        self.at_top_level(|this| match part {
            "$V" => this.written(ty),
            "$missing" | "$number" => {
                this.bind("n", Meaning::Value(Type::Int));
                this.part(ty, 3, 1)
            }
            "$choice" => {
                let test = format!("({}) & 1 == 0", this.digest("first", ty));
                if this.chance(50) {
                    format!("evaluate(if {test} {{ then }} else {{ otherwise }}, scope)")
                } else {
                    format!("if {test} {{ evaluate(then, scope) }} else {{ evaluate(otherwise, Known(first, scope)) }}")
                }
            }
            "$pair" | "$result" => {
                let values = ["first", "second"].map(|name| (name.to_owned(), ty.clone()));
                values.iter().for_each(|(name, ty)| this.bind(name, Meaning::Value(ty.clone())));
                let digest = this.digest_of_all(&values);
                match part {
                    "$result" => marked::removable(&format!("println_i64({digest}); ")) + &this.leaf(ty),
                    _ if *ty == Type::Int && this.chance(60) => digest,
                    _ => braces(&this.body(ty, 4)),
                }
            }
            _ => unreachable!("the template has no part `{part}`"),
        })
    }
}
