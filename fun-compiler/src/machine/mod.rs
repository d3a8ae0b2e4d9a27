//! From AxCut to assembly. All of this is the same for every target.

mod allocate;
mod bounds;
mod builder;
mod check;
mod combine;
mod emit;
mod frame_table;
mod gate;
mod invariants;
mod ir;
mod layout;
mod lower;
mod operands;
mod plan;
mod registers;
mod select;
mod sink;
mod stack;
mod support;
mod tidy;
mod unfold;
mod writer;

pub use gate::Gate;
pub use ir::*;
pub use registers::{Constraints, PReg, PRegSet, RegClass, VReg};
pub use writer::Writer;

use crate::axcut;
use crate::ir::TypeId;
use crate::options::{Options, Pass};
use crate::support::IdVec;
use crate::target::Isa;

struct Module {
    routines: IdVec<RoutineId, Routine>,
    data: IdVec<DataId, Data>,
    /// The routine and the parameters of each of the program's entries.
    entries: Vec<(RoutineId, Vec<TypeId>)>,
}

type Item = (Pass, fn(RoutineId, &mut Routine, &dyn Isa));

/// Each takes and leaves a tidy routine. Checks go first, since they keep code from being moved.
const PASSES: &[Item] = &[
    (Pass::Bounds, |_, routine, _| bounds::remove_implied_checks(routine)),
    (Pass::Select, |_, routine, _| select::use_conditional_moves(routine)),
    (Pass::Invariants, |_, routine, isa| invariants::hoist_invariants(routine, isa.registers())),
    (Pass::Sink, |_, routine, _| sink::sink_steps(routine)),
    (Pass::Combine, |_, routine, isa| {
        if isa.combines() {
            combine::combine(routine)
        }
    }),
    (Pass::Unfold, |id, routine, isa| unfold::unfold(id, routine, isa.registers())),
];

/// Position-independent GNU assembly for `program`.
pub fn assemble(program: &axcut::Program, options: &Options) -> String {
    let isa = options.isa();
    let Module { mut routines, data, entries } = lower::lower(program, options);
    for (id, routine) in routines.ids().zip(routines.values_mut()) {
        tidy::tidy(routine);
        verify("lower", routine, options);
        for &(pass, run) in PASSES.iter().filter(|(pass, _)| options.runs(*pass)) {
            run(id, routine, isa);
            verify(pass.name(), routine, options);
        }
    }
    // Checks keep their values alive, so the needless ones go before registers are allocated.
    let calls = stack::CallGraph::of(&routines);
    routines.values_mut().for_each(|routine| calls.remove_needless_checks(routine));
    let allocate = |routine: &Routine| allocate::allocate(routine, options);
    let mut allocated: IdVec<RoutineId, _> = routines.values().map(allocate).collect();

    // How an export is entered depends on the frames and registers of all that it can reach.
    let needs = calls.needs(&allocated);
    let gates = program.0.entries.iter().zip(entries).map(|(entry, (target, parameters))| {
        let mut routine =
            gate::routine(entry, &parameters, (target, &routines[target]), &needs, isa.registers());
        tidy::tidy(&mut routine);
        let id = allocated.push(allocate(&routine));
        Gate::new(entry, id, &allocated[id], (needs.of(target), needs.features), options)
    });
    let gates: Vec<Gate> = gates.collect();
    emit::emit(&allocated, &gates, &data, calls.has_support(), isa)
}

fn verify(pass: &str, routine: &Routine, options: &Options) {
    if let Some(Err(fault)) = options.verify.then(|| check::check(routine, options.isa())) {
        panic!("the pass `{pass}` broke `{}`: {fault}", routine.name);
    }
}
