//! Finds the calls of a definition by itself that can be jumps although they are no tail calls.
//!
//! What is left to do after such a call is to add to its result, to multiply it, or to put it in a
//! cell. Wrapping `+` and `*` are associative, and a cell can be made first and filled in later; so the
//! pending work of all those frames folds into one *context*, which each return applies.
//!
//! ```text
//! def sum(xs) := … x + sum(rest)
//! def sum(xs) := loop(xs, 0) where loop(xs, context) := … loop(rest, context + x)
//! ```

use super::routines::{Class, Routine, Routines, call_of, walk};
use crate::core_s::{Callee, Clause, End, Program, Step, Transfer};
use crate::ir::{DefId, Primitive, Var};
use crate::machine::layout::{Form, Layout};
use crate::support::{IdSet, Map};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Sum,
    Product,
    /// The address of the field that the result goes in. The outermost cell waits in the frame.
    Cell,
}

#[derive(Default)]
pub struct Loops {
    pub contexts: Map<DefId, Context>,
    /// The calls that become jumps, by the label of their one exit.
    pub calls: IdSet<Var>,
}

pub fn find_loops(program: &Program, layout: &Layout, routines: &Routines) -> Loops {
    let mut loops = Loops::default();
    for routine in &routines.all {
        let (Class::Definition(id), Some(result)) = (routine.class, routine.result) else { continue };
        let (mut found, mut is_possible, mut ways_out) = (Vec::new(), true, 0);
        walk(routine.body, &mut |statement| {
            is_possible &= allows_context(&statement.end, routine, result, program, routines);
            is_possible &= !statement
                .steps
                .iter()
                .any(|step| matches!(step, Step::Let { arguments, .. } if arguments.contains(&result)));
            ways_out += usize::from(match &statement.end {
                End::Transfer(call) => call.callee != Callee::Definition(id),
                end => matches!(end, End::Stop { .. }),
            });
            if let End::Push { call, exits } = &statement.end
                && let ([exit], true) = (&exits[..], call.callee == Callee::Definition(id))
                && let [clause] = &exit.clauses[..]
                && !call.arguments[..call.arguments.len() - 1].contains(&exit.label)
            {
                found
                    .extend(context_of(clause, result, program, layout).map(|context| (context, exit.label)));
            }
        });
        // A recursion that lacks a base case had better overflow the stack than spin.
        is_possible &= ways_out > found.len();
        let count = |context: &Context| found.iter().filter(|call| call.0 == *context).count();
        if let Some(context) = found.iter().map(|call| call.0).max_by_key(count).filter(|_| is_possible) {
            loops.contexts.insert(id, context);
            loops.calls.extend(found.iter().filter(|call| call.0 == context).map(|call| call.1));
        }
    }
    loops
}

/// A jump to the return label would skip the context. A tail call of another routine gets a frame
/// that applies it, so that call must not lead back here.
fn allows_context(end: &End, routine: &Routine, result: Var, program: &Program, routines: &Routines) -> bool {
    let Some(Transfer { callee, arguments }) = call_of(end) else { return true };
    let Some((&last, others)) = arguments.split_last() else { return true };
    let class = Class::of(*callee, program);
    !others.contains(&result)
        && (last != result || class == routine.class || !routines.is_recursive(routine.class, class))
}

/// Follows the call's result through `clause`, in which it must be used once at each step, up to the return.
fn context_of(clause: &Clause, result: Var, program: &Program, layout: &Layout) -> Option<Context> {
    let [mut carrier] = clause.parameters[..] else { return None };
    let (mut context, mut spent) = (None, IdSet::default());
    for step in &clause.body.steps {
        let (var, arguments, needs) = match step {
            Step::Literal { .. } => continue,
            Step::Substitute { copies, drops }
                if drops.is_empty() && copies.iter().all(|copy| copy.1 != carrier) =>
            {
                continue;
            }
            Step::Let { var, symbol, arguments } => {
                let is_cell = matches!(layout.forms(program.tables.slot(*var).ty)[*symbol], Form::Cell(_));
                (var, arguments, is_cell.then_some(Context::Cell))
            }
            // These run before the call now, so they may neither trap nor look at what it changes.
            Step::Primitive { var, primitive, arguments, .. }
                if primitive.is_arithmetic() && !primitive.has_effect() =>
            {
                let needs = match primitive {
                    Primitive::Add => Some(Context::Sum),
                    Primitive::Subtract if arguments[0] == carrier => Some(Context::Sum),
                    Primitive::Multiply => Some(Context::Product),
                    _ => None,
                };
                (var, arguments, needs)
            }
            Step::Substitute { .. } | Step::Primitive { .. } | Step::New { .. } | Step::Join { .. } => {
                return None;
            }
        };
        match arguments.iter().filter(|&&argument| argument == carrier).count() {
            _ if arguments.iter().any(|&argument| spent.contains(argument)) => return None,
            0 => {}
            1 if needs.is_some() && context.is_none_or(|context| Some(context) == needs) => {
                spent.insert(std::mem::replace(&mut carrier, *var));
                context = needs;
            }
            _ => return None,
        }
    }
    let returns = matches!(&clause.body.end, End::Transfer(Transfer { callee: Callee::Invoke { var, .. }, arguments }) if *var == result && *arguments == [carrier]);
    context.filter(|_| returns && program.tables.signature(result).symbols.len() == 1)
}
