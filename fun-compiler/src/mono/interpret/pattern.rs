//! Matching. Arms are tried in order. As in Rust, a guard runs once for each *way* in which the
//! alternatives of its pattern match, until it holds; the leftmost choice changes last.

use super::{Frame, Machine, Next, State};
use crate::interpret::environment::Environment;
use crate::interpret::heap::Value;
use crate::interpret::{Halt, stuck};
use crate::ir::Var;
use crate::mono::{Arm, Literal, Pattern};

/// How far the search for an arm has come.
#[derive(Clone, Copy)]
pub struct Search<'p> {
    pub value: Value,
    pub environment: Environment,
    /// The arm being tried, and those after it.
    arms: &'p [Arm],
    way: u64,
    /// Whether these are the clauses of a `catch`.
    is_catch: bool,
}

impl<'p> Machine<'p, '_> {
    pub(super) fn search(&mut self, arms: &'p [Arm], value: Value, is_catch: bool) -> Next<'p> {
        self.try_arms(Search { value, environment: self.environment, arms, way: 0, is_catch })
    }

    /// Goes on after the guard of the arm being tried has run in the environment `inside`.
    pub(super) fn guarded(&mut self, search: Search<'p>, inside: Environment, holds: bool) -> Next<'p> {
        self.environment = inside;
        if holds {
            Ok(State::Evaluate(&search.arms[0].body))
        } else {
            self.try_arms(Search { way: search.way + 1, ..search })
        }
    }

    /// Binds the variables of `pattern`, which matches `value` in more than `way` ways.
    pub(super) fn bind_pattern(&mut self, pattern: &Pattern, value: Value, way: u64) -> Result<(), Halt> {
        let mut bindings = Vec::new();
        self.collect(pattern, value, way, &mut bindings);
        // Environments need one order, whichever alternative matched.
        bindings.sort_unstable_by_key(|binding| binding.0);
        for (var, value) in bindings {
            self.names.bind(&mut self.world.heap, &mut self.environment, var, value)?;
        }
        Ok(())
    }

    fn try_arms(&mut self, mut search: Search<'p>) -> Next<'p> {
        self.environment = search.environment;
        while let [arm, later @ ..] = search.arms {
            if search.way < self.ways(&arm.pattern, search.value) {
                self.bind_pattern(&arm.pattern, search.value, search.way)?;
                let Some(guard) = &arm.guard else { return Ok(State::Evaluate(&arm.body)) };
                self.push(Frame::Guard { search: Box::new(search), inside: self.environment })?;
                return Ok(State::Evaluate(guard));
            }
            (search.arms, search.way) = (later, 0);
        }
        if search.is_catch { Ok(State::Raise(search.value)) } else { stuck("no arm matches") }
    }

    /// In how many ways `pattern` matches `value`.
    fn ways(&self, pattern: &Pattern, value: Value) -> u64 {
        let all = |patterns: &[Pattern], values: &[Value]| {
            patterns
                .iter()
                .zip(values)
                .map(|(pattern, &value)| self.ways(pattern, value))
                .fold(1, u64::saturating_mul)
        };
        match pattern {
            Pattern::Wildcard | Pattern::Bind(_) => 1,
            Pattern::Literal(literal) => u64::from(match literal {
                Literal::Int(number) => value.int() == *number,
                Literal::Float(number) => value.float() == *number,
                Literal::Bool(truth) => value.int() == i64::from(*truth),
                Literal::Char(character) => value.int() == *character as i64,
                Literal::String(text) => self.world.heap.string(value) == text,
            }),
            Pattern::Tuple(elements) => all(elements, self.world.heap.record(value).1),
            Pattern::Construct { constructor, fields } => match self.world.heap.record(value) {
                (symbol, values) if symbol == *constructor => all(fields, values),
                _ => 0,
            },
            Pattern::Or(alternatives) => {
                alternatives.iter().map(|one| self.ways(one, value)).fold(0, u64::saturating_add)
            }
        }
    }

    fn collect(&self, pattern: &Pattern, value: Value, mut way: u64, bindings: &mut Vec<(Var, Value)>) {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(_) => {}
            Pattern::Bind(var) => bindings.push((*var, value)),
            Pattern::Tuple(parts) | Pattern::Construct { fields: parts, .. } => {
                for (part, &value) in parts.iter().zip(self.world.heap.record(value).1).rev() {
                    let ways = if way == 0 { 1 } else { self.ways(part, value) };
                    self.collect(part, value, way % ways, bindings);
                    way /= ways;
                }
            }
            Pattern::Or(alternatives) => {
                for alternative in alternatives {
                    match way.checked_sub(self.ways(alternative, value)) {
                        Some(later) => way = later,
                        None => return self.collect(alternative, value, way, bindings),
                    }
                }
            }
        }
    }
}
