//! The optimiser: passes from CoreR to CoreR.
//!
//! Each assumes and keeps a well-typed program, in which every variable is bound once and every continuation
//! consumes data. A pass that assumes more says so at its top.

mod census;
mod contify;
mod copy;
mod defunctionalise;
mod flatten;
mod flow;
mod harmless;
mod peel;
mod program;
mod simplify;
mod specialise;
mod unbox_parameters;
mod unbox_results;
mod uses;

pub use harmless::harmless_terms;

use crate::core_r::{self, End, Program, Step};
use crate::ir::Stop;
use crate::options::{Options, Pass};

/// Runs the passes that `options` ask for, and shows `verify` the output of each.
pub fn optimise(program: &mut Program, options: &Options, verify: impl Fn(&str, &Program)) {
    remember_sources(program);
    for &(pass, run) in PASSES.iter().filter(|(pass, _)| pass.is_none_or(|pass| options.runs(pass))) {
        run(program);
        verify(pass.map_or("hoist", Pass::name), program);
    }
    // The simplifier leaves no dead code, and the reuse of cells relies on that: a cell that is kept for a join
    // point is only let go on the paths that cannot reach it, so there must be a path that can.
    if !options.runs(Pass::Simplify) {
        for definition in &mut program.definitions {
            census::Census::default().add(&definition.parameters, &mut definition.body, &program.tables);
        }
        verify("census", program);
    }
}

/// A pass, with the name by which it can be skipped.
type Item = (Option<Pass>, fn(&mut Program));

/// In order. Each pass that only sets a rewrite up is followed by the simplifier, which finishes it.
const PASSES: &[Item] = &[
    // Local definitions become top-level ones first, since those are what the other passes work on.
    (None, core_r::hoist_routines),
    (Some(Pass::Simplify), program::simplify_program),
    // Again, now that it is known which definitions have one call left, and for the specialised copies.
    (None, core_r::hoist_routines),
    (Some(Pass::Simplify), program::simplify_program),
    (None, core_r::hoist_routines),
    // Known objects are gone by now; the others become data, so that all that follows applies to them too.
    (Some(Pass::Defunctionalise), defunctionalise::defunctionalise),
    (Some(Pass::Simplify), program::simplify_program),
    (None, core_r::hoist_routines),
    // Before unboxing, which removes the records that this builds again for a call or a return.
    (Some(Pass::Flatten), flatten::flatten),
    (Some(Pass::Simplify), program::simplify_program),
    (None, core_r::hoist_routines),
    // Inlining has removed the cells that it can; these remove those that cross the remaining calls.
    (Some(Pass::UnboxParameters), unbox_parameters::unbox_parameters),
    (Some(Pass::Simplify), program::simplify_program),
    (None, core_r::hoist_routines),
    // Again, for the cell inside a cell: a function is a wrapper around its environment.
    (Some(Pass::UnboxParameters), unbox_parameters::unbox_parameters),
    (Some(Pass::UnboxResults), unbox_results::unbox_results),
    (Some(Pass::Simplify), program::simplify_program),
    (None, core_r::hoist_routines),
    // After unboxing, which works on top-level definitions.
    (Some(Pass::Contify), contify::contify),
    // Last, as it hides the shape of a recursion.
    (Some(Pass::Peel), peel::peel_base_cases),
    (Some(Pass::Simplify), program::simplify_program),
];

/// A trap names the definition that it was written in, wherever that is inlined.
fn remember_sources(program: &mut Program) {
    for definition in &program.definitions {
        definition.body.walk(&mut |statement| {
            let steps = statement
                .steps
                .iter()
                .filter_map(|step| if let Step::Primitive { site, .. } = step { *site } else { None });
            let end =
                if let End::Stop { stop: Stop::Trap(_, site), .. } = statement.end { site } else { None };
            program.tables.sources.extend(steps.chain(end).map(|site| (site, definition.id)));
        });
    }
}
