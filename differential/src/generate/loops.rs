//! Counted loops over slices, arrays and strings, in the shapes whose bounds checks may or may not be needed.

use super::scope::Meaning;
use super::types::{Slot, Type};
use super::{Generator, braces, when};
use crate::marked;

type Sequence = (String, Type);

/// How a loop is written.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Local,
    /// It takes the sequences as parameters.
    TopLevel,
    FoldRange,
}

/// What makes a loop leave its bounds, at least for some lengths.
#[derive(Clone, Copy, PartialEq)]
enum Mistake {
    None,
    StartsEarly,
    EndsLate,
    StartsAnywhere,
    EndsAnywhere,
    /// The counter overflows, or goes the wrong way.
    WildStep,
    WildIndex,
    /// It takes the second sequence to be as long as the first.
    OtherLength,
}

/// A loop whose `counter` stays below `length`, and far enough inside it to add `offset`.
struct Loop {
    sequences: [Sequence; 2],
    counter: String,
    total: String,
    length: String,
    offset: i64,
    /// Whether the second sequence can be indexed without a test.
    covers_both: bool,
    mistake: Mistake,
}

impl Generator {
    /// An integer term. One that `may_trap` has a mistake.
    pub(super) fn counted_loop(&mut self, may_trap: bool, size: usize) -> String {
        use Mistake::{
            EndsAnywhere, EndsLate, OtherLength, StartsAnywhere, StartsEarly, WildIndex, WildStep,
        };
        self.uses("counted loops");
        let mistakes =
            [StartsEarly, EndsLate, EndsLate, StartsAnywhere, EndsAnywhere, WildStep, WildIndex, OtherLength];
        let mistake =
            if may_trap && self.uses("loops with a mistake") { self.pick(&mistakes) } else { Mistake::None };
        self.scoped(|this| {
            let mut lines = String::new();
            let first = this.sequence(&mut lines);
            let is_pair = mistake == OtherLength || this.chance(40);
            let second = if is_pair { this.sequence(&mut lines) } else { first.clone() };
            let (xs, ys) = (first.0.clone(), second.0.clone());
            let (mut covers_both, mut guard) = (true, None);
            let mut length = format!("len({xs})");
            match this.random.u32(..4) {
                _ if mistake == EndsAnywhere => length = format!("({} & 31)", this.operand(&Type::Int, 0, 1)),
                _ if xs == ys || mistake == OtherLength => {}
                0 | 1 => length = format!("min({length}, len({ys}))"),
                2 => guard = Some(format!("{length} {} len({ys})", this.pick(&["<=", "<", "=="]))),
                _ => covers_both = false,
            }
            let form = this.weighted(&[(5, Form::Local), (4, Form::TopLevel), (2, Form::FoldRange)]);
            let mut fixed = vec![first.clone()];
            fixed.extend((xs != ys).then(|| second.clone()));
            if mistake == EndsAnywhere || this.chance(40) {
                let name = this.fresh("n");
                lines += &format!("let {name} = {length};\n");
                fixed.push((name.clone(), Type::Int));
                length = name;
            }
            let [counter, total] = ["i", "total"].map(|stem| this.fresh(stem));
            let offset = this.weighted(&[(12, 0), (2, 1), (2, -1), (1, 2)]);
            let plan =
                Loop { sequences: [first, second], counter, total, length, offset, covers_both, mistake };
            let run = this.run_loop(&plan, form, &fixed, size);
            lines += &guard.map_or(run.clone(), |guard| format!("if {guard} {} else {{ 0 }}", braces(&run)));
            this.mark(&Type::Int, &braces(&lines))
        })
    }

    /// A variable that can be indexed, under a name that nothing hides.
    fn sequence(&mut self, lines: &mut String) -> Sequence {
        let known = self.variable(|_, ty| match ty {
            Type::Array(element) => matches!(**element, Type::Int | Type::Float | Type::Bool),
            _ => matches!(ty, Type::Slice { .. } | Type::String),
        });
        let name = self.fresh("xs");
        let ty = match known.filter(|_| self.chance(80)) {
            Some((other, ty)) => {
                *lines += &format!("let {name} = {other};\n");
                ty
            }
            None => {
                self.uses("Array");
                let elements = [Type::Int, Type::Bool, Type::Float];
                let element = &elements[self.weighted(&[(6, 0), (1, 1), (when(self.areas.floats, 4), 2)])];
                let length = match self.random.u32(..20) {
                    0..8 => self.random.u32(4..18).to_string(),
                    8 => format!("{} & 7", self.operand(&Type::Int, 0, 1)),
                    _ => format!("({} & 7) + {}", self.operand(&Type::Int, 0, 1), self.random.u32(4..8)),
                };
                *lines += &format!("let {name} = array({length}, {});\n", self.leaf(element));
                let value = converted(&format!("i * {} - 3", self.random.u32(1..9)), element);
                if self.chance(60) {
                    *lines +=
                        &marked::removable(&format!("for_range(0, len({name}), |i| {name}[i] = {value});\n"));
                }
                Type::Array(element.clone().into())
            }
        };
        self.bind(&name, Meaning::Value(ty.clone()));
        (name, ty)
    }

    /// `fixed` are the variables that the loop needs.
    fn run_loop(&mut self, plan: &Loop, form: Form, fixed: &[Sequence], size: usize) -> String {
        let Loop { counter, total, length, offset, mistake, .. } = plan;
        let low = (-offset).max(0) + i64::from(self.chance(10)) - i64::from(*mistake == Mistake::StartsEarly);
        let slack = (*offset).max(0) - i64::from(*mistake == Mistake::EndsLate);
        let is_upward = form == Form::FoldRange || self.chance(65);
        let start = match mistake {
            Mistake::StartsAnywhere => self.operand(&Type::Int, 1, 1),
            _ if is_upward && self.chance(15) => {
                plus(&format!("({} & 3)", self.operand(&Type::Int, 0, 1)), low)
            }
            _ if is_upward => low.to_string(),
            _ => plus(length, -slack - 1),
        };
        let initial = self.leaf(&Type::Int);
        if form == Form::FoldRange {
            let (lines, next) = self.suspended(|this| this.iteration(plan, size));
            let (end, body) = (plus(length, -slack), braces(&(lines + &next)));
            return format!("fold_range({start}, {end}, {initial}, |{total}, {counter}| {body})");
        }
        let step = match mistake {
            Mistake::WildStep => self.pick(&[i64::MAX, i64::MAX - 2, 1 << 62, -1]),
            _ => self.weighted(&[(12, 1), (2, 2), (1, 3)]),
        };
        let onward = plus(counter, if is_upward { step } else { -step });
        let strict = if step == 1 && self.chance(20) {
            "!="
        } else if is_upward {
            "<"
        } else {
            ">"
        };
        let test = match (is_upward, self.random.u32(..4)) {
            (true, 0) => [counter.clone(), "<=".to_owned(), plus(length, -slack - 1)],
            (true, 1) => [plus(counter, slack), strict.to_owned(), length.clone()],
            (true, _) => [counter.clone(), strict.to_owned(), plus(length, -slack)],
            (false, 0) => [counter.clone(), strict.to_owned(), (low - 1).to_string()],
            (false, _) => [counter.clone(), ">=".to_owned(), low.to_string()],
        };
        let name = self.fresh("go");
        let passed = if form == Form::TopLevel { fixed } else { &[] };
        let mut names: Vec<_> = passed.iter().map(|(name, _)| format!("{name}, ")).collect();
        let call = format!("{name}({}{start}, {initial})", names.concat());
        // The sequences change places, so neither is the same throughout.
        let can_swap = *mistake == Mistake::OtherLength || !plan.covers_both && fixed.len() == 2;
        if can_swap && passed.len() >= 2 && passed[0].1 == passed[1].1 && self.chance(50) {
            names.swap(0, 1);
        }
        let define = |this: &mut Self| {
            let mut parameters = String::new();
            for (name, ty) in passed {
                this.bind(name, Meaning::Value(ty.clone()));
                parameters += &format!("{name}{}, ", this.annotation(&Slot::value(ty.clone())));
            }
            let (lines, next) = this.iteration(plan, size);
            let again = |total: &str| format!("{name}({}{onward}, {total})", names.concat());
            let rest = match this.random.u32(..10) {
                0 => format!("({next}) + {}", again(total)),
                1 => format!("if {} {{ {counter} }} else {}", this.condition(1), braces(&again(&next))),
                2 => format!(
                    "if {} {} else {}",
                    this.condition(1),
                    braces(&again(total)),
                    braces(&again(&next))
                ),
                _ => again(&next),
            };
            let body = this.loop_test(test, &braces(&(lines + &rest)), &braces(total));
            format!("def {name}({parameters}{counter}: i64, {total}: i64): i64 {}", braces(&body))
        };
        if form == Form::TopLevel {
            let definition = self.at_top_level(define);
            self.emit(&definition);
            call
        } else {
            format!("{}\n{call}", self.scoped(define))
        }
    }

    /// An `if` on the comparison, perhaps mirrored or negated.
    fn loop_test(&mut self, [left, operator, right]: [String; 3], then: &str, otherwise: &str) -> String {
        let forms =
            [["<", ">", ">=", "<="], ["<=", ">=", ">", "<"], [">", "<", "<=", ">="], [">=", "<=", "<", ">"]];
        let forms = forms.into_iter().find(|forms| forms[0] == operator).unwrap_or(["!=", "!=", "==", "=="]);
        let (is_mirrored, is_negated) = (self.chance(20), self.chance(30));
        let operator = forms[usize::from(is_mirrored) + 2 * usize::from(is_negated)];
        let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
        let (then, otherwise) = if is_negated { (otherwise, then) } else { (then, otherwise) };
        format!("if {left} {operator} {right} {then} else {otherwise}")
    }

    /// The statements of a loop's body, and the next total.
    fn iteration(&mut self, plan: &Loop, size: usize) -> (String, String) {
        let Loop { counter, total, .. } = plan;
        for name in [counter, total] {
            self.bind(name, Meaning::Value(Type::Int));
        }
        let mut lines = String::new();
        for _ in 0..self.weighted(&[(4, 0), (4, 1), (2, 2)]) {
            if size > 0 && self.chance(30) {
                lines += &self.statement(size / 2);
                continue;
            }
            let value = format!("{} + {}", self.element(plan), self.operand(&Type::Int, size / 2, 2));
            let write = self.access(plan, "()", |this, place, ty| match (ty, &this.yields(ty)[..]) {
                (Type::Slice { is_mutable: false, .. }, _) | (_, []) => format!("{{ let _ = {place}; }}"),
                (_, [element, ..]) => {
                    this.uses("loops that write");
                    format!("{place} = {}", converted(&value, element))
                }
            });
            lines += &marked::removable(&format!("{write};\n"));
        }
        let element = self.element(plan);
        let next = match self.random.u32(..10) {
            0..3 => format!("{total} + {element}"),
            3 => format!("max({total}, {element})"),
            4 | 5 => format!("{total} + {element} * {}", self.element(plan)),
            6 if self.uses("nested loops") => {
                let inner = Loop {
                    sequences: plan.sequences.clone(),
                    counter: self.fresh("j"),
                    total: self.fresh("total"),
                    length: counter.clone(),
                    mistake: if plan.mistake == Mistake::EndsLate { plan.mistake } else { Mistake::None },
                    ..*plan
                };
                format!("{total} + {element} + {}", braces(&self.run_loop(&inner, Form::Local, &[], 0)))
            }
            _ => format!("{total} * 3 + {element}"),
        };
        (lines, self.mark(&Type::Int, &next))
    }

    /// An integer operand that reads an element.
    fn element(&mut self, plan: &Loop) -> String {
        let read = self.access(plan, "1", |this, place, ty| {
            let element = this.yields(ty).pop().unwrap_or(Type::Int);
            this.digest(&place, &element)
        });
        self.enclosed(&Type::Int, read)
    }

    /// What `make` does with an element of either sequence, or `otherwise` if the second one is too short.
    fn access(
        &mut self,
        plan: &Loop,
        otherwise: &str,
        make: impl FnOnce(&mut Self, String, &Type) -> String,
    ) -> String {
        let Loop { counter, length, .. } = plan;
        let index = match self.random.u32(..10) {
            0..5 if plan.mistake == Mistake::WildIndex => {
                let choices =
                    ["# * 2", "# + 1", "# - 1", "-#", "# | 1", "# % 32 - 1", "(# - 2) / 2", "@ - #"];
                self.pick(&choices).replace('#', counter).replace('@', length)
            }
            0..5 if plan.offset != 0 => plus(counter, plan.offset),
            5 => format!("{length} - 1 - {counter}"),
            6 => format!("{counter} {}", self.pick(&["/ 2", ">> 1", "& 3", "% 3"])),
            _ => counter.clone(),
        };
        let is_second = self.chance(50);
        let (name, ty) = &plan.sequences[usize::from(is_second)];
        let used = make(self, format!("{name}[{index}]"), ty);
        if is_second && !plan.covers_both {
            format!("if ({index}) < len({name}) {{ {used} }} else {{ {otherwise} }}")
        } else {
            used
        }
    }
}

fn plus(term: &str, number: i64) -> String {
    match number {
        0 => term.to_owned(),
        1.. => format!("{term} + {number}"),
        _ => format!("{term} - {}", -number),
    }
}

/// An integer term as an element of this type.
fn converted(term: &str, element: &Type) -> String {
    match element {
        Type::Float => format!("to_f64({term}) / 3.0"),
        Type::Bool => format!("({term}) & 1 == 0"),
        _ => term.to_owned(),
    }
}
